"""Solve a model as it was written, and record its figures."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from flmodels.core.arrays import Floats
from flmodels.core.by_name import ByName
from flmodels.core.model_result import ModelResult
from flmodels.core.registry import BRANCH_AND_PRICE
from flmodels.core.run import Run
from flmodels.core.status import Stage, Status
from flmodels.dispatch.algorithms.ranking import ranked_stages
from flmodels.dispatch.algorithms.separation import solve_separating
from flmodels.dispatch.algorithms.stages import Solve, solve_in_stages
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solution import Solution

SEE_EXPLAIN = "the model is infeasible; explain lists the constraints and bounds that cause this"


def solve_as_written(
    model: Compiled,
    run: Run,
    start: Floats | None = None,
    stages: Sequence[Stage] = (),
    restate: Callable[[Floats], Floats] = lambda values: values,
    decomposition: str | None = None,
) -> Solution:
    """For the problem's `stages`, or else the goals that the model ranks, or else its objective."""
    if not stages and model.ranking and isinstance(model, CompiledMip):
        # What a plan leaves open may count in a user's goals, so no solution is restated.
        stages, restate = ranked_stages(model), lambda values: values
    run.history.model = ModelResult(**model.size())
    run.progress(f"solving with {run.settings.solver}")
    solve = solve_separating if decomposition is None else _by_blocks(decomposition)
    solution = solve_in_stages(model, stages, run, start, restate, solve=solve) if stages else solve(model, run, start)
    if model.separator:
        run.history.on_built(model)
    record(model, solution, run)
    return solution


def _by_blocks(decomposition: str) -> Solve:
    # Its master needs Numba, which is slow to import.
    from flmodels.dispatch.algorithms.decomposition.tree import solve_by_blocks

    return partial(solve_by_blocks, branching=decomposition == BRANCH_AND_PRICE)


def record(model: Compiled, solution: Solution, run: Run) -> None:
    is_optimal = solution.status == Status.OPTIMAL
    run.history.model = ModelResult(
        status=solution.status,
        objective=solution.objective,
        # The bound was lowered by the solver's tolerance, which would show as a gap in the last digits.
        bound=solution.objective if is_optimal else solution.bound,
        root_bound=solution.root_bound,
        separated=len(model.separator or ()),
        goals=solution.goals,
        values=ByName(None if solution.values is None else model.by_name(solution.values + 0.0)),
        **model.size(),
    )


def model_result(run: Run) -> ModelResult | None:
    """With what the run counted over all its rounds and stages."""
    history = run.history
    return history.model and replace(history.model, nodes=history.nodes, trace=tuple(history.timeline()))
