"""Hand a day, or a part of one, to a solver."""

from collections.abc import Mapping, Sequence

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.core.status import Stage
from flmodels.problems.routing.data import EquitableData, RoutingData
from flmodels.problems.routing.formulations import compact, equitable_compact
from flmodels.search.subproblem import solve_subproblem

OBJECTIVE = "objective"


def solve_part(
    data: RoutingData, start: Ints, run: Run, stages: Sequence[Stage] = (), limits: Mapping[str, float] | None = None
) -> tuple[Ints, dict[str, float]]:
    """The best choice found, and bounds by stage. With no `stages`, the one bound is that of OBJECTIVE."""
    builder = equitable_compact.build if isinstance(data, EquitableData) else compact.build
    solved = solve_subproblem(builder, data, start, run.for_subproblems(), stages=stages, limits=limits)
    bounds = solved.stage_bounds if solved.bound is None else {OBJECTIVE: solved.bound}
    return start if solved.plan is None else solved.plan, bounds
