"""A case is a problem with its parameters, on one instance."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, TypeVar

from flmodels.core.errors import InputError
from flmodels.core.problem import Problem
from flmodels.core.reading import reading
from flmodels.core.wording import warn_of
from flmodels.formats.library import Entry, entry_of, parameters_for, problem_for
from flmodels.formats.loader import Source, read_instance
from flmodels.problems import registry

_Kind = TypeVar("_Kind", bound=Problem)


class Case:
    """The parameters are checked at once. The instance is loaded at first use, since that can take a while."""

    def __init__(
        self, problem: str | None, source: Source, parameters: Mapping[str, Any], colours: int | None = None
    ) -> None:
        self.entry, self.source, self.colours = registry().problem(problem_for(source, problem)), source, colours
        parse, own = self.entry.problem_class.parse_parameters, parameters_for(source, self.entry)
        self.parameters = parse({**own, **parameters})
        # What the library knows holds only for the entry's own problem and parameters.
        self.library_entry: Entry | None = None
        self.differs_from_library = False
        if (listed := entry_of(source)) and listed.problem == self.entry.name and self.entry.is_built_in:
            self.differs_from_library = self.parameters != parse(own)
            self.library_entry = None if self.differs_from_library else listed
        self.loaded: Problem | None = None
        self._reading = reading().given()

    @property
    def problem(self) -> Problem:
        if self.loaded is None:
            self.loaded = load_problem(self)
        return self.loaded

    def problem_as(self, kind: type[_Kind]) -> _Kind:
        """For a command that works only on one of our own problems."""
        if not isinstance(problem := self.problem, kind):
            raise InputError(f"this command needs the built-in problem {self.entry.name}, which has been replaced")
        return problem

    def recorded(self) -> dict[str, Any]:
        """All that it takes to make the same case again from the same source."""
        colours = {} if self.colours is None else {"colours": self.colours}
        return asdict(self.parameters) | colours | self._reading


def load_problem(case: Case) -> Problem:
    problem = case.entry.problem_class(read_instance(case.source, case.colours), case.parameters)
    if not problem.keeps_frozen and problem.instance.flights.filter(["frozen"]).any(axis=None):
        note = f"{case.entry.name} does not read the column frozen, so it may move those flights"
        problem.notes = (*problem.notes, note)
    warn_of(problem.instance.name, problem.notes)
    return problem
