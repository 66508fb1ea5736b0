"""The function `export`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import flmodels
from flmodels.api.keywords import ExportKeywords, with_keywords
from flmodels.core.arrays import Bools
from flmodels.core.errors import InputError
from flmodels.core.registry import Kind, Method, ProblemEntry
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.core.tuning import TUNING
from flmodels.core.wording import count, warn
from flmodels.dispatch.algorithms.ranking import weighted
from flmodels.dispatch.model.blocks import linking_rows
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.cp_file import BINARY, TEXT, cp_file
from flmodels.dispatch.model.dec_file import write_dec
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.mip_file import as_in_file
from flmodels.dispatch.model.writers import WRITERS
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.files import format_suffix
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, dec_beside, whole_file
from flmodels.run.cancellation import Cancellation
from flmodels.run.model import compiled_model, run_for_rounds
from flmodels.run.origin import GivenModel
from flmodels.run.request import DEC, SEPARATE, Model, request_of
from flmodels.run.settings import settings_for
from flmodels.run.written import solve_as_written

_SUFFIXES: dict[Kind, tuple[str, ...]] = {"mip": tuple(WRITERS), "cp": (BINARY, *TEXT)}
_NEGATED = "The problem maximises. This file minimises, so its objective is negated."


@with_keywords
def export(
    instance: Source | Model,
    problem: str = "colouring",
    *,
    out: str | os.PathLike[str],
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ExportKeywords],
) -> Path:
    """Write a formulation as a file for another solver. The file always minimises.

    A model that has a `separate` is solved first, and the file has the rows that it gave.

    Parameters
    ----------
    instance : Instance, path, DataFrame, graph or model
        An instance, or anything that `load` takes, such as the name of a bundled day. Or a Pyomo or CP-SAT model, from
        `build` or written from nothing, which then needs no problem, method or parameters.
    problem : str, default "colouring"
        The name of a problem. `list` has them all.
    out : path
        The file: .mps or .lp for a MIP, and .pb or .pbtxt for a CP-SAT model. Add .gz to compress it.
    method : str, default "auto"
        The name of a formulation. Here "auto" is the problem's first one that suits the kind of file.
    reduce : bool, default False
        Whether to shrink the data before the model is built. The optimum stays the same.
    solver : str, optional
        The solver for a model that is found in rounds, such as `cuts`. By default it is HiGHS.
    time_limit : float, default 60
        Seconds for those rounds. The model of the last round is used.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.export("wheel", method="clique", out="wheel.mps").name
    'wheel.mps'
    """
    path = checked_output(out)
    name = path.name.lower().removesuffix(".gz")
    kinds = tuple(kind for kind, suffixes in _SUFFIXES.items() if name.endswith(suffixes))
    advice = f"the name must end in .mps or .lp for a MIP, or in {BINARY} or {TEXT[0]} for a CP model, and may add .gz"
    if not kinds:
        raise InputError(f"{path}: {advice}")

    def choose(entry: ProblemEntry, name: str) -> Method:
        return entry.formulation(name, kinds) if name == "auto" else entry.formulation(name)

    ours = (*TUNING, SEPARATE, DEC)
    request = request_of(
        instance, problem, method, parameters, colours=colours, reduce=reduce, ours=ours, choose=choose
    )
    case, chosen = request.case, request.method
    if chosen.kind not in kinds:
        raise InputError(f"{path}: {chosen.name} is a {chosen.kind.upper()} model, and {advice}")
    if request.dec and chosen.kind != "mip":
        raise InputError(f"a .dec file is for an MPS or LP file, and {chosen.name} is a CP model")
    settings = settings_for(chosen, solver=solver, reduce=reduce, time_limit=time_limit, tuning=request.tuning)
    if request.dec:
        checked_output(dec_beside(path))
    header = [f"flmodels {flmodels.__version__}: {chosen.name}"]
    if case is not None:
        day = case.problem.instance
        checked_output(path, day.sources)
        header = [
            f"flmodels {flmodels.__version__}: {case.entry.name}, {chosen.name} formulation",
            f"instance: {day.name}",
        ]
    run = run_for_rounds(settings, _began)
    model, notes = compiled_model(request, run)
    is_linking = linking_rows(model) if request.dec and isinstance(model, CompiledMip) else None
    # The last round of a model in rounds has its rows already.
    if model.separator is not None and (chosen.separate or isinstance(chosen, GivenModel) or not model.in_rounds):
        notes.append(_separate_rows(model, run))
    if isinstance(model, CompiledMip):
        write_mip(model, path, header + notes, is_linking)
    else:
        write_cp(model, path, header + notes)
    return path


def _separate_rows(model: Compiled, run: Run) -> str:
    """Solve the model, so that its separator holds the rows for the file. Returns what the reader must know."""
    solution = Cancellation(run).guard(lambda: solve_as_written(model, run))
    rows = count(len(model.separator or ()), "row")
    if solution and solution.status in (Status.OPTIMAL, Status.INFEASIBLE):
        ending = "It has the model's optimum, but some of its optimal solutions may break other rows of separate."
    else:
        ending = "The model was not solved to its end, so the file's optimum is only a bound on the model's."
    note = f"This file has the {rows} that separate gave, and is a relaxation. {ending}"
    run.warn(note)
    return note


@no_collecting()
def write_mip(model: CompiledMip, path: Path, header: Sequence[str], is_linking: Bools | None = None) -> None:
    """With `is_linking`, a .dec file is written too."""
    notes = [*header, *[_NEGATED] * (model.sign < 0)]
    if model.ranking:
        matrix, weights = weighted(model)
        model, notes = model.having(matrix), [*notes, weights]
    matrix, names = as_in_file(model)
    notes += [f"In names, {label} stands for '{text}'." for label, text in names.legend.items()]
    with whole_file(path) as stream:
        WRITERS[format_suffix(path)](stream, matrix, names, notes)
    if is_linking is not None:
        with whole_file(dec_beside(path)) as stream:
            blocks = write_dec(stream, matrix, names, is_linking, [f"The blocks of {path.name}"])
        if blocks < 2:
            warn(f"{dec_beside(path).name} has {count(blocks, 'block')}, so it decomposes nothing; see model.linking")


def write_cp(model: Compiled, path: Path, header: Sequence[str]) -> None:
    content = cp_file(model, [*header, *[_NEGATED] * (model.sign < 0)], binary=format_suffix(path) == BINARY)
    with whole_file(path) as stream:
        stream.buffer.write(content)
