"""A formulation's model, for the commands that do not solve it: `build`, `describe`, and those on files."""

import math
import time
from dataclasses import asdict, dataclass
from typing import Any

from flmodels.commands.posing import model_data, pose, solver_for
from flmodels.core.errors import require_number
from flmodels.core.options import Options, command_began
from flmodels.core.problem import Problem
from flmodels.core.reading import reads_files
from flmodels.core.registry import Method
from flmodels.core.status import meets
from flmodels.core.wording import assignments
from flmodels.dispatch.building import compile_model
from flmodels.dispatch.deadline import within
from flmodels.dispatch.outline import model_size, outline
from flmodels.formats.loader import Source
from flmodels.problems import registry
from flmodels.problems.running import require_room, solve_in_rounds
from flmodels.study.description import Description


@dataclass(frozen=True)
class Formulated:
    model: Any
    notes: list[str]  # what its reader must know


@reads_files
def build(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    **parameters: Any,
) -> Any:
    """A formulation's Pyomo or CP-SAT model, to read or to use with other tools.

    Here the method `auto` is the problem's first formulation.
    `cuts` is solved first, by `solver` within `time_limit`, and gives the model of its last round.
    """
    entry = registry().problem(problem)
    chosen = entry.formulation(method)
    options = options_for_rounds(chosen, solver, time_limit)
    return formulate(pose(entry, instance, colours, parameters), chosen, reduce, options).model


@reads_files
def describe(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    **parameters: Any,
) -> Description:
    """The sets, variables and constraint families of the model that `build` gives, with their sizes and equations."""
    entry = registry().problem(problem)
    chosen = entry.formulation(method)
    options = options_for_rounds(chosen, solver, time_limit)
    posed = pose(entry, instance, colours, parameters)
    formulated = formulate(posed, chosen, reduce, options)
    model = compile_model(chosen.kind, formulated.model)
    title = f"{entry.name}, {chosen.name} formulation, on {posed.instance.name}"
    return Description(title, tuple(formulated.notes), model_size(model), outline(model))


def options_for_rounds(method: Method, solver: str | None, time_limit: float) -> Options:
    require_number("time_limit", time_limit, 0, 10**9)
    began = command_began.get() or time.monotonic()
    # The rest is for building the last model again, and writing it.
    return Options(deadline=began + 0.9 * time_limit, solver=solver_for(method, solver) or "")


def formulate(problem: Problem, method: Method, reduce: bool, options: Options) -> Formulated:
    notes = [f"parameters: {assignments({**asdict(problem.parameters), 'reduce': reduce})}"]
    data = model_data(problem, problem.data(), method, reduce)
    notes += problem.objective_notes()
    require_room(problem, method, data)
    model = within(math.inf, lambda: method.function(data))
    if not getattr(model, "in_rounds", False):
        return Formulated(model, notes)
    outcome, data = solve_in_rounds(problem, method, data, options, None)
    reached = None if outcome.plan is None else problem.score(outcome.plan).objective
    if outcome.infeasible:
        ending = "Like the problem, it has no solution."
    elif reached is not None and meets(reached, outcome.bound, problem.objective_step()):
        ending = "It has the problem's optimum, but not all of its optimal solutions need be plans: check them."
    else:
        ending = "The time limit ended the rounds, so its optimum is only a bound on the problem's."
    about_rounds = [f"This is the last round's model of {method.name}, and a relaxation of the problem.", ending]
    options.warn(" ".join(about_rounds))
    return Formulated(method.function(data), notes + about_rounds)
