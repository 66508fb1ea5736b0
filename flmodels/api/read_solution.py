"""The function `read-solution`."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

import numpy as np

from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.registry import ProblemEntry
from flmodels.core.result import Result
from flmodels.core.run import History
from flmodels.core.wording import count, examples, warn
from flmodels.dispatch.algorithms.ranking import weighted
from flmodels.dispatch.model.compiler import compile_model
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.mip_file import as_in_file
from flmodels.dispatch.model.writers import CONSTANT_COLUMN, has_constant_column
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.readers.solutions import SolutionFile, read_solution_file
from flmodels.formats.writers import check_plan_output, write_table
from flmodels.run.model_plans import ModelPlans
from flmodels.run.origin import GivenModel
from flmodels.run.request import Model, request_of
from flmodels.run.result import checked_result, in_flight_order
from flmodels.run.settings import require_reducible

_WHOLE = 1e-4  # the loosest that solvers take for an integer, and some print only six digits
_SAME_FLAGS = "give the instance, --problem, --method, --reduce and parameters that the model was exported with"


@with_keywords
def read_solution(
    instance: Source | Model,
    solution: str | os.PathLike[str],
    problem: str | None = None,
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
    instance : Instance, path, DataFrame, graph or model
        An instance, or any source that `load` accepts, such as the name of a bundled instance. You can also give the
        model from `build` that you exported.
    solution : path
        The solution file, as the solver wrote it.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    method : str, default "auto"
        The name of a formulation. "auto" means the problem's first formulation.
    reduce : bool, default False
        Whether to apply reductions before the model is built. They make the data smaller and keep the optimum.
    out : path, optional
        A CSV file for the plan, which is written only if the plan is feasible.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        The checked plan, in the same form as `check` returns it.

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
    source, path = Path(os.path.expanduser(solution)), None if out is None else table_output(out)
    found = read_solution_file(source)
    choose = partial(ProblemEntry.formulation, kinds=(found.kind,))
    request = request_of(instance, problem, method, parameters, colours=colours, reduce=reduce, ours=(), choose=choose)
    case, chosen = request.case, request.method
    if case is None:
        raise InputError("read_solution returns a plan, so it needs an instance or a model from build")
    if chosen.kind != found.kind:
        raise InputError(f"{source}: is the solution of a {found.kind.upper()} model, and {chosen.name} is not one")
    if isinstance(chosen, GivenModel) and chosen.origin:
        loaded, data = case.problem, chosen.origin.data
    else:
        require_reducible(chosen, reduce)
        loaded = case.problem
        data = loaded.reduce(loaded.data(), None) if reduce else loaded.data()
    if path:
        check_plan_output(path, case.source, loaded.instance, solution)
    with no_collecting():
        model = compile_model(chosen.kind, chosen.function(data))
    values, warning = (
        _mip_values(source, found, model)
        if isinstance(model, CompiledMip)
        else (_in_order(source, found, model.width), None)
    )
    if warning:
        warn(warning)
    try:
        plan = in_flight_order(ModelPlans(loaded, data, model).read(values), loaded)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    result = checked_result(case, plan, history)
    if path and not result.faults:
        write_table(plan.to_frame(), path)
    return replace(result, messages=(*result.messages, warning)) if warning else result


def _in_order(source: Path, found: SolutionFile, width: int) -> Floats:
    if len(values := found.in_order or []) != width:
        raise InputError(
            f"{source}: has {count(len(values), 'value')}, and the model {count(width, 'column')}; {_SAME_FLAGS}"
        )
    return np.array(values)


def _mip_values(source: Path, found: SolutionFile, model: CompiledMip) -> tuple[Floats, str | None]:
    """The values of the model's columns, and any warning about them."""
    matrix, names = as_in_file(model.having(weighted(model)[0]) if model.ranking else model)
    if found.in_order is not None:
        values = _in_order(source, found, len(matrix.cost) + has_constant_column(matrix))[: len(matrix.cost)]
    elif unknown := sorted(found.named.keys() - {*names.columns, CONSTANT_COLUMN}):
        raise InputError(f"{source}: the model has no variable {examples(unknown)}; {_SAME_FLAGS}")
    else:
        values = np.array([found.named.get(name, 0.0) for name in names.columns], float)
    values = _whole(source, matrix, values)
    warning, own = _disagreement(found, matrix, values), values[: model.width]
    if model.separator is not None and not model.in_rounds and model.separator.broken_by(own, model.payload):
        warning = warning or "the file's values violate a constraint from the model's separate function"
    return own, warning


def _whole(source: Path, matrix: Matrix, values: Floats) -> Floats:
    rounded = matrix.rounded(values)
    if fractional := int((np.abs(values - rounded) > _WHOLE).sum()):
        raise InputError(
            f"{source}: has fractional values for {count(fractional, 'integer variable')}, so it is not a plan;"
            " the solver may have solved only the LP relaxation"
        )
    return rounded


def _disagreement(found: SolutionFile, matrix: Matrix, values: Floats) -> str | None:
    """A plan can pass its check though the file was cut short, or was made for other costs."""
    objective = matrix.objective(values)
    room = _WHOLE * max(1.0, float(np.abs(matrix.cost) @ np.abs(values)) / 10, abs(matrix.offset) / 10)
    if found.objective is not None and abs(found.objective - objective) > room:
        return (
            f"the file states the objective {found.objective:,.10g}, but its values give {objective:,.10g} in this"
            f" model; the file may be truncated; if it is not, {_SAME_FLAGS}"
        )
    if not matrix.holds(values, were_printed=True):
        return (
            "the file's values violate a constraint of this model; the file may be truncated;"
            f" if it is not, {_SAME_FLAGS}"
        )
    return None
