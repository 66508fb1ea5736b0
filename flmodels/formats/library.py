"""The benchmark library's files. Each entry is a folder with its facts, its instance and its best-known plan."""

import hashlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from flmodels.core.errors import InputError
from flmodels.core.goals import Goal
from flmodels.core.registry import ProblemEntry
from flmodels.core.resources import bundled
from flmodels.core.wording import examples

PREFIX = "lib:"
GRADES = ("tiny", "easy", "hard", "open")
FACTS, INSTANCE, PLAN = "entry.json", "instance.zip", "plan.csv"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Its fields are the keys of entry.json. The name, problem, parameters and digest never change."""

    name: str
    problem: str
    parameters: dict[str, Any]
    digest: str  # SHA-256 of instance.zip
    grade: str
    about: str
    flights: int
    best: float
    bound: float
    goals: dict[str, float]
    goal_bounds: dict[str, float | None]
    model_best: float  # on the one objective of our formulations, which weighs the goals
    model_bound: float | None
    best_by: str
    bound_by: str
    fastest: str | None  # the formulation that gave the grade
    seconds: float | None

    @property
    def set(self) -> str:
        return f"{self.problem}-{self.grade}"

    @property
    def folder(self) -> Path:
        return bundled("library") / self.name

    @property
    def ranked_goals(self) -> list[Goal]:
        return [Goal(name, value, self.goal_bounds[name]) for name, value in self.goals.items()]

    def checked_instance(self) -> Path:
        path = self.folder / INSTANCE
        if not path.is_file() or file_digest(path) != self.digest:
            raise InputError(f"{PREFIX}{self.name}: its instance is missing or was changed; install flmodels again")
        return path


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@cache
def entries() -> dict[str, Entry]:
    """By problem, grade and size."""
    found = [Entry(**json.loads(path.read_bytes())) for path in bundled("library").glob(f"*/{FACTS}")]
    found.sort(key=lambda entry: (entry.problem, GRADES.index(entry.grade), entry.flights, entry.name))
    return {entry.name: entry for entry in found}


def sets() -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for entry in entries().values():
        found.setdefault(entry.set, []).append(entry)
    return found


def entries_named(name: str) -> list[Entry]:
    """Those of a set, or one by its own name."""
    if name in entries():
        return [entries()[name]]
    if name in sets():
        return sets()[name]
    near = get_close_matches(name, [*sets(), *entries()], n=3)
    advice = f"the nearest names are {examples(near)}" if near else "'flmodels library' lists them"
    raise InputError(f"the library has no set or entry {name!r}; {advice}")


def is_in_library(source: object) -> bool:
    """A path that exists comes before a name in the library."""
    return isinstance(source, str) and source.startswith(PREFIX) and not os.path.exists(source)


def entry_of(source: object) -> Entry | None:
    """None for a source that is not in the library."""
    if not is_in_library(source):
        return None
    name = str(source).removeprefix(PREFIX)
    first = entries_named(name)[0]
    if first.name != name:
        raise InputError(f"{source} is a set, which compare and export take; give one entry, as {PREFIX}{first.name}")
    return first


def with_sets_opened(sources: Iterable[Any]) -> list[Any]:
    """Each set gives way to its entries."""
    opened = []
    for source in sources:
        if is_in_library(source):
            opened += [PREFIX + entry.name for entry in entries_named(source.removeprefix(PREFIX))]
        else:
            opened.append(source)
    return opened


def problem_for(source: object, problem: str | None) -> str:
    """The problem that was asked for; or else the entry's own; or else colouring."""
    if problem is not None:
        return problem
    return entries_named(str(source).removeprefix(PREFIX))[0].problem if is_in_library(source) else "colouring"


def parameters_for(source: object, problem: ProblemEntry) -> dict[str, Any]:
    """An entry's parameters are for its own problem only. A user's problem of that name gets those that it has."""
    if (entry := entry_of(source)) is None or entry.problem != problem.name:
        return {}
    taken = {field.name for field in fields(problem.problem_class.Parameters)}
    return {name: value for name, value in entry.parameters.items() if name in taken}
