"""The command `export`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import flmodels
from flmodels.commands.formulating import formulate, options_for_rounds
from flmodels.commands.posing import pose
from flmodels.core.errors import InputError
from flmodels.core.reading import reads_files
from flmodels.core.registry import Kind
from flmodels.dispatch.compiler import CompiledCp, CompiledMip
from flmodels.dispatch.cp_file import BINARY, TEXT, cp_file
from flmodels.dispatch.deadline import no_collecting
from flmodels.dispatch.names import Names
from flmodels.dispatch.writers import WRITERS
from flmodels.formats.files import format_suffix
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, whole_file
from flmodels.problems import registry

_SUFFIXES: dict[Kind, tuple[str, ...]] = {"mip": tuple(WRITERS), "cp": (BINARY, *TEXT)}
_NEGATED = "The problem maximises. This file minimises, so its objective is negated."


@reads_files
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
    """Write a MIP as .mps or .lp, or a CP model as CP-SAT's .pb or .pbtxt. Add .gz to compress it. The file minimises.

    Here the method `auto` is the problem's first formulation of that kind.
    `cuts` is solved first, by `solver` within `time_limit`, and the model of its last round is written.
    """
    entry = registry().problem(problem)
    path = checked_output(out)
    name = path.name.lower().removesuffix(".gz")
    kinds = tuple(kind for kind, suffixes in _SUFFIXES.items() if name.endswith(suffixes))
    advice = f"the name must end in .mps or .lp for a MIP, or in {BINARY} or {TEXT[0]} for a CP model, and may add .gz"
    if not kinds:
        raise InputError(f"{path}: {advice}")
    if method != "auto" and (kind := entry.formulation(method).kind) not in kinds:
        raise InputError(f"{path}: {method} is a {kind.upper()} model, and {advice}")
    chosen = entry.formulation(method, kinds)
    options = options_for_rounds(chosen, solver, time_limit)
    posed = pose(entry, instance, colours, parameters)
    checked_output(path, posed.instance.sources)
    header = [
        f"flmodels {flmodels.__version__}: {entry.name}, {chosen.name} formulation",
        f"instance: {posed.instance.name}",
    ]
    formulated = formulate(posed, chosen, reduce, options)
    (write_cp if chosen.kind == "cp" else write_mip)(formulated.model, path, header + formulated.notes)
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
