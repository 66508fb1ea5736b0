"""The command `read-solution`."""

import os
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from flmodels.commands.attempting import in_flight_order
from flmodels.commands.posing import model_data, plan_output, pose
from flmodels.commands.solving import checked_result
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.options import Options, command_began
from flmodels.core.problem import Values
from flmodels.core.reading import reads_files
from flmodels.core.result import Result
from flmodels.core.wording import count, examples
from flmodels.dispatch.building import compile_model
from flmodels.dispatch.compiler import Compiled, CompiledMip
from flmodels.dispatch.deadline import no_collecting
from flmodels.dispatch.matrix import Matrix
from flmodels.dispatch.names import Names
from flmodels.dispatch.writers import CONSTANT_COLUMN, has_constant_column
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.solutions import SolutionFile, read_solution_file
from flmodels.formats.writers import write_table
from flmodels.problems import registry

_WHOLE = 1e-4  # the loosest that solvers take for an integer, and some print only six digits
_SAME_FLAGS = "give the instance, --problem, --method, --reduce and parameters that the model was exported with"


@reads_files
def read_solution(
    instance: Source,
    solution: str | os.PathLike[str],
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    **parameters: Any,
) -> Result:
    """Read another solver's solution of an exported model as a plan, and `check` it.

    Give the arguments that the model was exported with. The plan is written to `out` if it passes.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem(problem)
    source, path = Path(os.path.expanduser(solution)), None if out is None else table_output(out)
    found = read_solution_file(source)
    chosen = entry.formulation(method, (found.kind,))
    posed = pose(entry, instance, colours, parameters)
    if path:
        plan_output(path, instance, posed.instance, solution)
    data = model_data(posed, posed.data(), chosen, reduce)
    with no_collecting():
        model = compile_model(chosen.kind, chosen.function(data))
    notes = Options(deadline=0.0)
    values = _vector(source, found, model)
    if isinstance(model, CompiledMip):
        values = _whole(source, model.payload, values)
        _compare_with_model(found, model.payload, values, notes)
    if entry.is_built_in:
        _refuse_two_options(source, model.families(values))
    plan = in_flight_order(posed.read_plan(data, model.families(values)), posed)
    result = checked_result(entry.name, posed, plan, colours, began)
    if path and not result.faults:
        write_table(plan.to_frame(), path)
    return replace(result, messages=(*result.messages, *notes.messages))


def _vector(source: Path, found: SolutionFile, model: Compiled) -> Floats:
    if found.in_order is not None:
        constant = isinstance(model, CompiledMip) and has_constant_column(model.payload)
        if len(found.in_order) != model.width + constant:
            sizes = (
                f"has {count(len(found.in_order), 'value')}, and the model {count(model.width + constant, 'column')}"
            )
            raise InputError(f"{source}: {sizes}; {_SAME_FLAGS}")
        return np.array(found.in_order[: model.width])
    assert isinstance(model, CompiledMip)
    names = Names.of_model(model.linear).columns
    if unknown := sorted(found.named.keys() - {*names, CONSTANT_COLUMN}):
        raise InputError(f"{source}: the model has no variable {examples(unknown)}; {_SAME_FLAGS}")
    return np.array([found.named.get(name, 0.0) for name in names], float)


def _whole(source: Path, matrix: Matrix, values: Floats) -> Floats:
    rounded = matrix.rounded(values)
    if fractional := int((np.abs(values - rounded) > _WHOLE).sum()):
        raise InputError(
            f"{source}: gives fractions to {count(fractional, 'integer variable')}, so it is no plan;"
            " the solver may have solved only the LP relaxation"
        )
    return rounded


def _refuse_two_options(source: Path, values: Values) -> None:
    """A plan has room for only one, so the other would be lost unseen. A user's own problem may mean another x."""
    flights = Counter(index[0] for index, taken in values.get("x", {}).items() if taken > 0.5)
    if twice := [flight for flight, levels in flights.items() if levels > 1]:
        raise InputError(f"{source}: gives {examples(twice)} more than one level or option")


def _compare_with_model(found: SolutionFile, matrix: Matrix, values: Floats, notes: Options) -> None:
    """A plan can pass its check though the file was cut short, or was made for other costs."""
    objective = matrix.objective(values)
    room = _WHOLE * max(1.0, float(np.abs(matrix.cost) @ np.abs(values)) / 10, abs(matrix.offset) / 10)
    if found.objective is not None and abs(found.objective - objective) > room:
        notes.warn(
            f"the file states the objective {found.objective:,.10g}, but its values give {objective:,.10g}"
            f" in this model; it may be cut short, or else {_SAME_FLAGS}"
        )
    elif not matrix.holds(values):
        notes.warn(f"the file's values break a row of this model; it may be cut short, or else {_SAME_FLAGS}")
