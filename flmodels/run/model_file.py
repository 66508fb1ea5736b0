"""Write one formulation's model as a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import flmodels
from flmodels.core.arrays import Bools
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.core.wording import count, warn
from flmodels.dispatch.algorithms.ranking import weighted
from flmodels.dispatch.algorithms.relaxation import lp_optimum
from flmodels.dispatch.model.blocks import linking_rows
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.cp_file import BINARY, cp_file
from flmodels.dispatch.model.dec_file import write_dec
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.mip_file import as_in_file
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.model.writers import WRITERS, size_in_file
from flmodels.dispatch.watchdog import no_collecting
from flmodels.formats.files import format_suffix
from flmodels.formats.output import checked_output, dec_beside, whole_file
from flmodels.run.cancellation import Cancellation
from flmodels.run.model import ONLY_A_BOUND, compiled_model
from flmodels.run.origin import GivenModel
from flmodels.run.request import Request
from flmodels.run.written import solve_as_written

_NEGATED = "The problem maximises. This file minimises, so its objective is negated."


@dataclass(frozen=True, kw_only=True)
class ModelFile:
    """Its figures are on the file's own objective, which is minimised."""

    path: Path
    rows: int
    columns: int
    nonzeros: int | None
    lp_bound: float | None = None
    best: float | None = None  # from the library
    bound: float | None = None


@no_collecting()
def write_model(request: Request, path: Path, run: Run, *, title: str | None = None, lp: bool = False) -> ModelFile:
    """The model is named `title`, or else after its instance. With `lp`, the file's LP relaxation is solved too."""
    case, method = request.case, request.method
    header = [f"flmodels {flmodels.__version__}: {method.name}"]
    if case is not None:
        day = case.problem.instance
        checked_output(path, day.sources)
        title = title or day.name
        header = [
            f"flmodels {flmodels.__version__}: {case.entry.name}, {method.name} formulation",
            f"instance: {day.name}",
        ]
    model, notes = compiled_model(request, run)
    is_linking = linking_rows(model) if request.dec and isinstance(model, CompiledMip) else None
    # The last round of a model in rounds has its rows already.
    if model.separator is not None and (method.separate or isinstance(method, GivenModel) or not model.in_rounds):
        notes.append(_separate_rows(model, run))
    known: dict[str, Any] = {}
    # A user's model may weigh the goals otherwise than ours do.
    is_ours = method.is_built_in and method.same_problem and not any(ONLY_A_BOUND in note for note in notes)
    if case and (entry := case.library_entry) and is_ours:
        figures = {"best": entry.model_best, "bound": entry.model_bound}
        known = {name: model.sign * value + 0.0 for name, value in figures.items() if value is not None}
    if not isinstance(model, CompiledMip):
        write_cp(model, path, header + notes)
        return ModelFile(path=path, **model.size(), **known)
    matrix = write_mip(model, path, header + notes, is_linking, title or method.name)
    lp_bound, cause = lp_optimum(Solvable(matrix, 1), run.settings.time_limit) if lp else (None, "")
    if cause:
        warn(f"{path.name} has no LP bound: {cause}")
    return ModelFile(path=path, **size_in_file(matrix), lp_bound=lp_bound, **known)


def _separate_rows(model: Compiled, run: Run) -> str:
    """Solve the model, so that its separator holds the rows for the file. Returns what the reader must know."""
    solution = Cancellation(run).guard(lambda: solve_as_written(model, run))
    rows = count(len(model.separator or ()), "row")
    if solution and solution.status in (Status.OPTIMAL, Status.INFEASIBLE):
        ending = "It has the model's optimum, but some of its optimal solutions may break other rows of separate."
    else:
        ending = f"The model was not solved to its end, so the file's {ONLY_A_BOUND} on the model's."
    note = f"This file has the {rows} that separate gave, and is a relaxation. {ending}"
    run.warn(note)
    return note


@no_collecting()
def write_mip(
    model: CompiledMip, path: Path, header: Sequence[str], is_linking: Bools | None = None, title: str = "flmodels"
) -> Matrix:
    """Returns what the file holds. With `is_linking`, a .dec file is written too."""
    notes = [*header, *[_NEGATED] * (model.sign < 0)]
    if model.ranking:
        matrix, weights = weighted(model)
        model, notes = model.having(matrix), [*notes, weights]
    matrix, names = as_in_file(model)
    notes += [f"In names, {label} stands for '{text}'." for label, text in names.legend.items()]
    with whole_file(path) as stream:
        WRITERS[format_suffix(path)](stream, matrix, names, notes, title)
    if is_linking is not None:
        with whole_file(dec_beside(path)) as stream:
            blocks = write_dec(stream, matrix, names, is_linking, [f"The blocks of {path.name}"])
        if blocks < 2:
            warn(
                f"{dec_beside(path).name} has {count(blocks, 'block')}, so the model is not decomposed;"
                " see model.linking"
            )
    return matrix


def write_cp(model: Compiled, path: Path, header: Sequence[str]) -> None:
    content = cp_file(model, [*header, *[_NEGATED] * (model.sign < 0)], binary=format_suffix(path) == BINARY)
    with whole_file(path) as stream:
        stream.buffer.write(content)
