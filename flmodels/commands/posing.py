"""The steps that the commands share."""

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method, ProblemEntry
from flmodels.core.wording import warn_of
from flmodels.dispatch.profiles import usable_profile
from flmodels.formats.folder import instance_files, refuse_as_table
from flmodels.formats.loader import Source, load
from flmodels.formats.output import checked_folder, checked_output


def pose(entry: ProblemEntry, source: Source, colours: int | None, parameters: Mapping[str, Any]) -> Problem:
    """The parameters are checked first, since loading can take a while."""
    parsed = entry.problem_class.parse_parameters(parameters)
    posed = entry.problem_class(load(source, colours=colours), parsed)
    if not posed.keeps_frozen and posed.instance.flights.filter(["frozen"]).any(axis=None):
        posed.notes = (*posed.notes, f"{entry.name} does not read the column frozen, so it may move those flights")
    warn_of(posed.instance.name, posed.notes)
    return posed


def model_data(problem: Problem, data: Any, method: Method, reduce: bool, start: Plan | None = None) -> Any:
    if reduce not in (True, False):
        raise unknown_choice("reduce", reduce, (True, False))
    require_reducible(method, reduce)
    return problem.reduce(data, start) if reduce else data


def require_reducible(method: Method, reduce: bool) -> None:
    if reduce and not method.same_problem:
        raise InputError(f"reductions need a formulation registered with same_problem=True, and {method.name!r} is not")


def solver_for(method: Method, solver: str | None) -> str | None:
    if method.default_solver is None:
        if solver is not None and method.kind == "heuristic":
            raise InputError(f"the heuristic {method.name} takes no solver")
        if solver is not None:
            # Other problems' auto takes one, so a script may well name it for all.
            logging.getLogger("flmodels").warning("%s uses no solver here, not even %r", method.name, solver)
        return None
    return usable_profile(solver or method.default_solver, "cp" if method.kind == "cp" else "mip").name


def files_among(*given: object) -> list[Path]:
    """Those of a command's inputs that are files, and so must not be written over."""
    return [Path(source).expanduser() for source in given if isinstance(source, str | os.PathLike)]


def plan_output(path: Path, source: Source, instance: Instance, *inputs: object) -> None:
    checked_output(path, [*instance.sources, *files_among(*inputs)])
    refuse_as_table(path, source)


def instance_output(out: str | os.PathLike[str], inputs: Sequence[Path]) -> None:
    """Saving an instance replaces the one in its folder, which must then not be an input."""
    if (folder := checked_folder(out)).is_dir():
        for path in instance_files(folder):
            checked_output(path, inputs)


def load_for_saving(
    source: Source, out: str | os.PathLike[str] | None, colours: int | None = None, *inputs: object
) -> Instance:
    """Load an instance, from which another is to be made and saved in `out`."""
    if out is not None:
        checked_folder(out)
    day = load(source, colours=colours)
    if out is not None:
        instance_output(out, [*day.sources, *files_among(*inputs)])
    return day


@contextmanager
def said_once(said: set[str], label: str = "") -> Iterator[None]:
    """For a command that solves many times: show only the warnings that are not in `said` yet, after a label."""
    logger = logging.getLogger("flmodels")

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        record.msg, record.args = label + record.getMessage(), ()
        return new

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)
