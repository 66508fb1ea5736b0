"""The function `read-solution`."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.problem import Values
from flmodels.core.result import Result
from flmodels.core.run import History
from flmodels.core.wording import count, examples, warn
from flmodels.dispatch.model.compiler import Compiled, CompiledMip, compile_model
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.names import Names
from flmodels.dispatch.model.writers import CONSTANT_COLUMN, has_constant_column
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.readers.solutions import SolutionFile, read_solution_file
from flmodels.formats.writers import check_plan_output, write_table
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.result import checked_result, in_flight_order
from flmodels.run.settings import require_reducible

_WHOLE = 1e-4  # the loosest that solvers take for an integer, and some print only six digits
_SAME_FLAGS = "give the instance, --problem, --method, --reduce and parameters that the model was exported with"


@with_keywords
def read_solution(
    instance: Source,
    solution: str | os.PathLike[str],
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Result:
    """Read another solver's solution of an exported model as a plan, and `check` it.

    Give the arguments that the model was exported with.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    solution : path
        The solution file, as the solver wrote it.
    problem : str, default "colouring"
        The name of a problem. `list` has them all.
    method : str, default "auto"
        The name of a formulation. Here "auto" is the problem's first one.
    reduce : bool, default False
        Whether to shrink the data before the model is built. The optimum stays the same.
    out : path, optional
        A CSV file for the plan, which is written if it passes.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        As from `check`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> import subprocess
    >>> _ = fl.export("wheel", method="clique", out="wheel.mps")
    >>> _ = subprocess.run(["cbc", "wheel.mps", "-solve", "-solution", "wheel.sol"], capture_output=True)
    >>> fl.read_solution("wheel", "wheel.sol", method="clique").objective
    5
    """
    history = History.since(_began)
    entry = registry().problem(problem)
    source, path = Path(os.path.expanduser(solution)), None if out is None else table_output(out)
    found = read_solution_file(source)
    chosen = entry.formulation(method, (found.kind,))
    require_reducible(chosen, reduce)
    case = Case(entry.name, instance, parameters, colours)
    loaded = case.problem
    if path:
        check_plan_output(path, instance, loaded.instance, solution)
    data = loaded.reduce(loaded.data(), None) if reduce else loaded.data()
    with no_collecting():
        model = compile_model(chosen.kind, chosen.function(data))
    warning = None
    values = _vector(source, found, model)
    if isinstance(model, CompiledMip):
        values = _whole(source, model.payload, values)
        if warning := _disagreement(found, model.payload, values):
            warn(warning)
    if entry.is_built_in:
        _refuse_two_options(source, model.families(values))
    plan = in_flight_order(loaded.read_plan(data, model.families(values)), loaded)
    result = checked_result(case, plan, history)
    if path and not result.faults:
        write_table(plan.to_frame(), path)
    return replace(result, messages=(*result.messages, warning)) if warning else result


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


def _disagreement(found: SolutionFile, matrix: Matrix, values: Floats) -> str | None:
    """A plan can pass its check though the file was cut short, or was made for other costs."""
    objective = matrix.objective(values)
    room = _WHOLE * max(1.0, float(np.abs(matrix.cost) @ np.abs(values)) / 10, abs(matrix.offset) / 10)
    if found.objective is not None and abs(found.objective - objective) > room:
        return (
            f"the file states the objective {found.objective:,.10g}, but its values give {objective:,.10g}"
            f" in this model; it may be cut short, or else {_SAME_FLAGS}"
        )
    if not matrix.holds(values):
        return f"the file's values break a row of this model; it may be cut short, or else {_SAME_FLAGS}"
    return None
