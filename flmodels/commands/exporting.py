"""The command `export`, and the model behind it."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

import flmodels
from flmodels.commands.setting import model_data, pose
from flmodels.core.errors import InputError
from flmodels.dispatch.compiler import CompiledMip
from flmodels.dispatch.writers import WRITERS, Names
from flmodels.formats.loader import Source
from flmodels.formats.output import checked_output, whole_file
from flmodels.formats.text import format_suffix
from flmodels.problems import registry


def build(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    colours: int | None = None,
    **parameters: Any,
) -> Any:
    """A formulation's Pyomo or CP-SAT model, to read or to use with other tools."""
    entry = registry().problem(problem)
    chosen = entry.formulation(method)
    posed = pose(entry, instance, colours, parameters)
    return chosen.function(model_data(posed, posed.data(), chosen, reduce))


def export(
    instance: Source,
    problem: str = "colouring",
    *,
    out: str | os.PathLike[str],
    method: str = "auto",
    reduce: bool = False,
    colours: int | None = None,
    **parameters: Any,
) -> Path:
    """Write a MIP formulation as an .mps or .lp file, gzipped if the name ends in .gz. The file minimises."""
    entry = registry().problem(problem)
    chosen = entry.formulation(method, ("mip",))
    path = checked_output(out)
    if format_suffix(path) not in WRITERS:
        raise InputError(f"{path}: the name must end in {' or '.join(WRITERS)}, and may add .gz")
    posed = pose(entry, instance, colours, parameters)
    checked_output(path, posed.instance.sources)
    model = CompiledMip(chosen.function(model_data(posed, posed.data(), chosen, reduce)))

    settings = {**asdict(posed.parameters), "reduce": reduce}
    header = [
        f"flmodels {flmodels.__version__}: {entry.name}, {chosen.name} formulation",
        f"instance: {posed.instance.name}",
        f"parameters: {', '.join(f'{name}={value}' for name, value in settings.items())}",
        *posed.objective_notes(),
    ]
    if model.sign < 0:
        header.append("The problem maximises. This file minimises, so its objective is negated.")
    with whole_file(path) as stream:
        WRITERS[format_suffix(path)](
            stream, model.payload, Names.of_components(model.variables, model.constraints), header
        )
    return path
