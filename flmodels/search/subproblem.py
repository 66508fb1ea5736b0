"""Solve a model for a plan: the step that a named formulation and the subproblems of every `auto` share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from flmodels.core.arrays import Floats, Ints
from flmodels.core.outcome import AnyPlan, Outcome
from flmodels.core.problem import Values
from flmodels.core.run import Run
from flmodels.core.status import Stage, Status
from flmodels.dispatch.algorithms.stages import solve_in_stages
from flmodels.dispatch.model.compiler import Compiled, build_in_time
from flmodels.dispatch.solve import solve_model


class Encoding(Protocol):
    """A builder's data, which know how a search's choice and a model's variables stand for each other."""

    def values(self, choice: Ints) -> Values: ...

    def read(self, values: Values) -> Ints: ...


def solve_subproblem(
    builder: Callable[[Any], Any], data: Encoding, start: Ints | None, run: Run, **keywords: Any
) -> Outcome[Ints]:
    """Build a MIP and solve it. The keywords are those of `solve_for_plan`."""
    model = build_in_time("mip", builder, data, run)
    return Outcome(None) if model is None else solve_for_plan(model, data.values, data.read, start, run, **keywords)


def solve_for_plan(
    model: Compiled,
    encode: Callable[[AnyPlan], Values],
    decode: Callable[[Values], AnyPlan],
    start: AnyPlan | None,
    run: Run,
    *,
    stages: Sequence[Stage] = (),
    limits: Mapping[str, float] | None = None,
    by_cores: bool = False,
    is_of_use: Callable[[AnyPlan], bool] | None = None,
) -> Outcome[AnyPlan]:
    """`is_of_use` may take the solver's own best solution, even though it breaks a row once it is rounded."""

    def vector(plan: AnyPlan) -> Floats:
        return model.start_vector(encode(plan))

    def read(values: Floats) -> AnyPlan:
        return decode(model.families(values))

    first = None if start is None else vector(start)
    if stages:
        solution = solve_in_stages(model, stages, run, first, lambda values: vector(read(values)), limits)
    else:
        solution = solve_model(model, run, first, by_cores=by_cores)
    values = solution.values
    if solution.refused is not None and is_of_use and is_of_use(read(solution.refused)):
        values = solution.refused
    plan = None if values is None else read(values)
    return Outcome(plan, solution.bound, solution.status == Status.INFEASIBLE, solution.finished, solution.stage_bounds)


def in_batches(components: Iterable[int], sizes: Ints, most: int) -> Iterator[list[int]]:
    """The smallest first. Small components share a model of about `most`, since each call of a solver takes time."""
    batch: list[int] = []
    filled = 0
    for number in sorted(components, key=lambda number: sizes[number]):
        if filled and filled + sizes[number] > most:
            yield batch
            batch, filled = [], 0
        batch.append(number)
        filled += sizes[number]
    if batch:
        yield batch
