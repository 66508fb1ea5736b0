"""The small models that every `auto` builds and solves."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from flmodels.core.arrays import Floats, Ints
from flmodels.core.findings import AnyPlan, Findings
from flmodels.core.plan_variables import Values
from flmodels.core.run import Run
from flmodels.core.status import Stage, Status
from flmodels.dispatch.algorithms.separation import solve_separating
from flmodels.dispatch.algorithms.stages import solve_in_stages
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.compiler import build_in_time
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.solve import solve_model


class Encoding(Protocol):
    """A builder's data, which know how a search's choice and a model's variables stand for each other."""

    def values(self, choice: Ints) -> Values: ...

    def read(self, values: Values) -> Ints: ...


def solve_subproblem(
    builder: Callable[[Any], Any],
    data: Encoding,
    start: Ints | None,
    run: Run,
    *,
    stages: Sequence[Stage] = (),
    limits: Mapping[str, float] | None = None,
    by_cores: bool = False,
    takes_refused: bool = False,
    more_rows: Callable[[Compiled], Rows] | None = None,
) -> Findings[Ints]:
    """Build a MIP and solve it. With `takes_refused`, the solver's best counts even if it breaks a row once rounded.

    `more_rows` are added to its matrix, which for very many rows is far quicker than Pyomo is.
    """
    if (model := build_in_time("mip", builder, data, run)) is None:
        return Findings(None)
    if more_rows:
        model = model.having(model.matrix.with_rows(model.matrix.constraints + more_rows(model)))

    def restate(values: Floats) -> Floats:
        return model.start_vector(data.values(data.read(model.families(values))))

    first = None if start is None else model.start_vector(data.values(start))
    if stages:
        solution = solve_in_stages(model, stages, run, first, restate, limits)
    elif model.separator is not None:
        solution = solve_separating(model, run, first)
    else:
        solution = solve_model(model, run, first, by_cores=by_cores)
    values = solution.refused if takes_refused and solution.refused is not None else solution.values
    return findings_of(solution, None if values is None else data.read(model.families(values)))


def findings_of(solution: Solution, plan: AnyPlan | None) -> Findings[AnyPlan]:
    bound = None if solution.goals else solution.bound
    return Findings(plan, bound, solution.status == Status.INFEASIBLE, solution.finished, solution.stage_bounds)
