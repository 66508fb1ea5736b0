"""The command `export`, and the model behind it."""

import os
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

import flmodels
from flmodels.commands.setting import model_data, pose, solver_for
from flmodels.core.errors import InputError, require_number
from flmodels.core.options import Options, command_began
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.status import meets
from flmodels.dispatch.compiler import CompiledMip
from flmodels.dispatch.writers import WRITERS, Names
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, whole_file
from flmodels.formats.text import format_suffix
from flmodels.problems import registry
from flmodels.problems.running import solve_in_rounds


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

    `cuts` is solved first, by `solver` within `time_limit`, and gives the model of its last round.
    """
    began = time.monotonic()
    entry = registry().problem(problem)
    chosen = entry.formulation(method)
    posed = pose(entry, instance, colours, parameters)
    return _model(posed, chosen, reduce, _options(chosen, solver, began, time_limit))[0]


def export(
    instance: Source,
    problem: str = "colouring",
    *,
    out: str | os.PathLike[str],
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    **parameters: Any,
) -> Path:
    """Write a MIP formulation as an .mps or .lp file, gzipped if the name ends in .gz. The file minimises.

    `cuts` is solved first, by `solver` within `time_limit`, and the model of its last round is written.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem(problem)
    chosen = entry.formulation(method, ("mip",))
    path = checked_output(out)
    if format_suffix(path) not in WRITERS:
        raise InputError(f"{path}: the name must end in {' or '.join(WRITERS)}, and may add .gz")
    posed = pose(entry, instance, colours, parameters)
    checked_output(path, posed.instance.sources)
    options = _options(chosen, solver, began, time_limit)
    built, about_rounds = _model(posed, chosen, reduce, options)
    model = CompiledMip(built)

    settings = {**asdict(posed.parameters), "reduce": reduce}
    header = [
        f"flmodels {flmodels.__version__}: {entry.name}, {chosen.name} formulation",
        f"instance: {posed.instance.name}",
        f"parameters: {', '.join(f'{name}={value}' for name, value in settings.items())}",
        *posed.objective_notes(),
        *about_rounds,
    ]
    if model.sign < 0:
        header.append("The problem maximises. This file minimises, so its objective is negated.")
    with whole_file(path) as stream:
        WRITERS[format_suffix(path)](
            stream, model.payload, Names.of_components(model.variables, model.constraints), header
        )
    return path


def _options(method: Method, solver: str | None, began: float, time_limit: float) -> Options:
    require_number("time_limit", time_limit, 0, 10**9)
    # The rest is for building the last model again, and writing it.
    return Options(deadline=began + 0.9 * time_limit, solver=solver_for(method, solver) or "")


def _model(problem: Problem, method: Method, reduce: bool, options: Options) -> tuple[Any, list[str]]:
    """The model, and for one that is solved in rounds, what its reader must know."""
    data = model_data(problem, problem.data(), method, reduce)
    model = method.function(data)
    if not getattr(model, "in_rounds", False):
        return model, []
    outcome, data = solve_in_rounds(problem, method, data, options, None)
    reached = None if outcome.plan is None else problem.score(outcome.plan).objective
    if outcome.infeasible:
        ending = "Like the problem, it has no solution."
    elif reached is not None and meets(reached, outcome.bound, problem.objective_step()):
        ending = "It has the problem's optimum, but not all of its optimal solutions need be plans: check them."
    else:
        ending = "The time limit ended the rounds, so its optimum is only a bound on the problem's."
    notes = [f"This is the last round's model of {method.name}, and a relaxation of the problem.", ending]
    options.warn(" ".join(notes))
    return method.function(data), notes
