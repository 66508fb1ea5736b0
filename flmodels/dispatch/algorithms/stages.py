"""Minimise several goals in turn on one compiled model. Each stage keeps what the earlier ones reached."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.run import Run, ignore
from flmodels.core.status import TOLERANCE, Stage, Status, up_to_step
from flmodels.dispatch.algorithms.separation import solve_separating
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.solution import Solution

Solve = Callable[[Any, Run, Floats | None], Solution]  # from a compiled model and a start

_UNSEEN = 1e-4  # of a scaled goal: solvers overlook smaller costs, so their bounds can be too high by as much


def solve_in_stages(
    model: Compiled,
    stages: Sequence[Stage],
    run: Run,
    start: Floats | None,
    restate: Callable[[Floats], Floats],
    limits: Mapping[str, float] | None = None,
    solve: Solve = solve_separating,
) -> Solution:
    """Minimise the members of the model's Expression `goals` that `stages` name, with others held to `limits`.

    A stage leaves slack in the variables that it does not price. `restate` gives the same plan without it, as a start.
    The run is told the figures of the stage that is the objective.
    """
    if not isinstance(model, CompiledMip):
        raise InputError("only a MIP can be solved in stages")
    goals = {name: model.goal(name) for name in (*(stage.name for stage in stages), *(limits or ()))}
    for stage in stages:
        (cost, offset), factor = goals[stage.name], stage.factor * stage.scale
        goals[stage.name] = factor * cost, factor * offset
    matrix, limits = model.payload, dict(limits or {})
    bounds: dict[str, float] = {}
    best = start if start is not None and not np.isnan(start).any() and _holds(model, start) else None
    root_bound, solved = None, set()

    def reached(name: str, values: Floats) -> float:
        return float(goals[name][0] @ values + goals[name][1])

    def without_slack(part: CompiledMip, values: Floats) -> Floats:
        restated = restate(values)
        restated = np.where(np.isnan(restated), values, restated)
        return restated if _holds(part, restated) else values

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
                solution = solve(part, limited, first)
                if solution.values is not None or solution.status == Status.INFEASIBLE or share == 1:
                    break
            if solution.values is None:
                if best is None:
                    return Solution(solution.status)
                break
            if solution.status == Status.OPTIMAL and not stage.however_small:
                solved.add(stage)
            if stage.is_objective and solution.root_bound is not None:
                root_bound = solution.root_bound / stage.scale / stage.factor
            if solution.bound is not None:
                bound = max(bound, solution.bound - _UNSEEN * stage.however_small)
            best = without_slack(part, solution.values)
            if stage.however_small and bound <= 0 < reached(stage.name, best) < 2 * _UNSEEN:
                # The solver cannot tell so little from none, unless the variables that bring it are ruled out.
                part = _staged(model, goals[stage.name], [*held, (cost, offset, 0.0)])
                if (values := solve(part, replace(run.for_share(0.5), on_figures=ignore), None).values) is not None:
                    best = without_slack(part, values)
        limit = reached(stage.name, best)
        if stage.step:
            limit = stage.step * math.ceil(limit / stage.step - TOLERANCE)
        limits[stage.name] = limit
        if math.isfinite(bound):
            bounds[stage.name] = up_to_step(bound, stage.step) if stage.step else bound
            bounds[stage.name] /= stage.scale
    assert best is not None
    ends = {stage: reached(stage.name, best) / stage.scale for stage in stages}
    is_proven = all(stage in solved or stage.is_proven(end, bounds.get(stage.name)) for stage, end in ends.items())
    own_values = {stage.name: end / stage.factor + 0.0 for stage, end in ends.items()}
    own_bounds = {stage.name: bounds[stage.name] / stage.factor + 0.0 for stage in stages if stage.name in bounds}
    shown = next((stage.name for stage in stages if stage.is_objective), stages[0].name)
    figures = own_values[shown], own_bounds.get(shown), root_bound
    status = Status.OPTIMAL if is_proven else Status.FEASIBLE
    return Solution(status, best, *figures, goals=own_values, stage_bounds=own_bounds)


def _holds(model: CompiledMip, values: Floats) -> bool:
    matrix, separator = model.payload, model.separator
    return matrix.holds(values) and (separator is None or not separator.broken_by(values, matrix))


def _report(run: Run, stage: Stage, *figures: float | None) -> None:
    if stage.is_objective:
        run.on_figures(*(None if figure is None else figure / stage.scale / stage.factor for figure in figures))


def _staged(model: CompiledMip, goal: tuple[Floats, float], limits: list[tuple[Floats, float, float]]) -> CompiledMip:
    """The model with this objective, and with row · x + offset ≤ most for each limit."""
    matrix, upper = model.payload, model.payload.upper.copy()
    for row, offset, most in limits:
        # A row holds only within a tolerance, and a variable's bound exactly.
        if most == offset and (row >= 0).all() and not matrix.lower[row > 0].any():
            upper[row > 0] = 0
    held = [Rows.at_most(row[None], np.array([most - offset])) for row, offset, most in limits]
    matrix = matrix.with_rows(Rows.joined([matrix.constraints, *held]))
    return model.having(replace(matrix, cost=goal[0], offset=goal[1], upper=upper), sign=1)
