"""Minimise several goals in turn on one compiled model. Each stage keeps what the earlier ones reached."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.run import Run, ignore
from flmodels.core.status import TOLERANCE, Stage, Status, up_to_step
from flmodels.dispatch.model.compiler import Compiled, CompiledMip
from flmodels.dispatch.solve import Solution, solve_model

_UNSEEN = 1e-4  # of a scaled goal: solvers overlook smaller costs, so their bounds can be too high by as much


def solve_in_stages(
    model: Compiled,
    stages: Sequence[Stage],
    run: Run,
    start: Floats | None,
    restate: Callable[[Floats], Floats],
    limits: Mapping[str, float] | None = None,
) -> Solution:
    """Minimise the members of the model's Expression `goals` that `stages` name, with others held to `limits`.

    A stage leaves slack in the variables that it does not price. `restate` gives the same plan without it, as a start.
    The run is told the figures of the stage that is the objective.
    """
    if not isinstance(model, CompiledMip):
        raise InputError("only a MIP can be solved in stages")
    goals = {name: model.goal(name) for name in (*(stage.name for stage in stages), *(limits or ()))}
    for stage in stages:
        goals[stage.name] = stage.scale * goals[stage.name][0], stage.scale * goals[stage.name][1]
    matrix, limits = model.payload, dict(limits or {})
    bounds: dict[str, float] = {}
    best = start if start is not None and not np.isnan(start).any() and matrix.holds(start) else None

    def reached(name: str, values: Floats) -> float:
        return float(goals[name][0] @ values + goals[name][1])

    def without_slack(part: CompiledMip, values: Floats) -> Floats:
        restated = restate(values)
        restated = np.where(np.isnan(restated), values, restated)
        return restated if part.payload.holds(restated) else values

    for place, stage in enumerate(stages):
        cost, offset = goals[stage.name]
        used = np.flatnonzero(cost)
        bound = float(cost[used] @ np.where(cost > 0, matrix.lower, matrix.upper)[used] + offset)
        if best is None or not stage.is_proven(reached(stage.name, best) / stage.scale, bound / stage.scale):
            held = [(*goals[name], most) for name, most in limits.items()]
            part = _staged(model, goals[stage.name], held)
            # Later stages keep a share of the time, unless there is no solution to go on from.
            for share in (min(1.0, (place + 1) / len(stages)), 1.0):
                limited = replace(run.for_share(share), on_figures=partial(_report, run, stage))
                first = start if best is None else best
                solution = solve_model(part, limited, first)
                if solution.values is not None or solution.status == Status.INFEASIBLE or share == 1:
                    break
            if solution.values is None:
                return Solution(solution.status if best is None else Status.FEASIBLE, best, stage_bounds=bounds)
            if solution.bound is not None:
                bound = max(bound, solution.bound - _UNSEEN * stage.however_small)
            best = without_slack(part, solution.values)
            if stage.however_small and bound <= 0 < reached(stage.name, best) < 2 * _UNSEEN:
                # The solver cannot tell so little from none, unless the variables that bring it are ruled out.
                part = _staged(model, goals[stage.name], [*held, (cost, offset, 0.0)])
                if (values := solve_model(part, replace(run.for_share(0.5), on_figures=ignore)).values) is not None:
                    best = without_slack(part, values)
        limit = reached(stage.name, best)
        if stage.step:
            limit = stage.step * math.ceil(limit / stage.step - TOLERANCE)
        limits[stage.name] = limit
        if math.isfinite(bound):
            bounds[stage.name] = up_to_step(bound, stage.step) if stage.step else bound
            bounds[stage.name] /= stage.scale
    return Solution(Status.FEASIBLE, best, stage_bounds=bounds)


def _report(run: Run, stage: Stage, *figures: float | None) -> None:
    if stage.is_objective:
        run.on_figures(*(None if figure is None else figure / stage.scale for figure in figures))


def _staged(model: CompiledMip, goal: tuple[Floats, float], limits: list[tuple[Floats, float, float]]) -> CompiledMip:
    """The model with this objective, and with row · x + offset ≤ most for each limit."""
    matrix, part = model.payload, copy.copy(model)
    part.sign, upper = 1, matrix.upper.copy()
    for row, offset, most in limits:
        # A row holds only within a tolerance, and a variable's bound exactly.
        if most == offset and (row >= 0).all() and not matrix.lower[row > 0].any():
            upper[row > 0] = 0
    part.payload = replace(
        matrix,
        cost=goal[0],
        offset=goal[1],
        upper=upper,
        rows=csr_array(vstack([matrix.rows, *(csr_array(row[None]) for row, _, _ in limits)], format="csr")),
        row_lower=np.append(matrix.row_lower, [-np.inf] * len(limits)),
        row_upper=np.append(matrix.row_upper, [most - offset for _, offset, most in limits]),
    )
    return part
