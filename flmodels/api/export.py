"""The function `export`."""

import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

import flmodels
from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.errors import InputError
from flmodels.core.registry import Kind
from flmodels.dispatch.model.compiler import CompiledCp, CompiledMip
from flmodels.dispatch.model.cp_file import BINARY, TEXT, cp_file
from flmodels.dispatch.model.names import Names
from flmodels.dispatch.model.writers import WRITERS
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.files import format_suffix
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, whole_file
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.model import build_model
from flmodels.run.settings import settings_for

_SUFFIXES: dict[Kind, tuple[str, ...]] = {"mip": tuple(WRITERS), "cp": (BINARY, *TEXT)}
_NEGATED = "The problem maximises. This file minimises, so its objective is negated."


@with_keywords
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
    _began: float | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Path:
    """Write a formulation as a file for another solver. The file always minimises.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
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
    began = _began or time.monotonic()
    entry = registry().problem(problem)
    case = Case(problem, instance, parameters, colours)
    path = checked_output(out)
    name = path.name.lower().removesuffix(".gz")
    kinds = tuple(kind for kind, suffixes in _SUFFIXES.items() if name.endswith(suffixes))
    advice = f"the name must end in .mps or .lp for a MIP, or in {BINARY} or {TEXT[0]} for a CP model, and may add .gz"
    if not kinds:
        raise InputError(f"{path}: {advice}")
    if method != "auto" and (kind := entry.formulation(method).kind) not in kinds:
        raise InputError(f"{path}: {method} is a {kind.upper()} model, and {advice}")
    chosen = entry.formulation(method, kinds)
    settings = settings_for(chosen, solver=solver, reduce=reduce, time_limit=time_limit)
    day = case.problem.instance
    checked_output(path, day.sources)
    header = [f"flmodels {flmodels.__version__}: {entry.name}, {chosen.name} formulation", f"instance: {day.name}"]
    model, notes = build_model(case, chosen, settings, began)
    (write_cp if chosen.kind == "cp" else write_mip)(model, path, header + notes)
    return path


@no_collecting()
def write_mip(built: Any, path: Path, header: Sequence[str]) -> None:
    model = CompiledMip(built)
    names = Names.of_model(model.linear)
    legend = [f"In names, {label} stands for '{text}'." for label, text in names.legend.items()]
    with whole_file(path) as stream:
        WRITERS[format_suffix(path)](stream, model.payload, names, [*header, *[_NEGATED] * (model.sign < 0), *legend])


def write_cp(built: Any, path: Path, header: Sequence[str]) -> None:
    model = CompiledCp(built)
    content = cp_file(model, [*header, *[_NEGATED] * (model.sign < 0)], binary=format_suffix(path) == BINARY)
    with whole_file(path) as stream:
        stream.buffer.write(content)
