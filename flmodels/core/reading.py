"""What a user says of their files, where the files themselves leave it open.

A command reads several files, deep in its work, so these choices hold for the whole call and are not handed down.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, fields
from typing import Any, TypedDict

from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.parameters import parameter

_SPELLINGS = {".": "point", ",": "comma", "ft": "feet", "m": "metres", "meters": "metres", "fl": "levels"}


class ReadingKeywords(TypedDict, total=False):
    """The fields of `Reading`, in the form that editors and type checkers can read."""

    encoding: str | None
    decimal: str | None
    date_order: str | None
    altitude_unit: str | None
    local_times: bool | None
    split_gap: float | None


@dataclass(frozen=True, kw_only=True)
class Reading:
    encoding: str | None = parameter(None, "NAME", "The encoding of text that is not Unicode, such as cp1250.")
    decimal: str | None = parameter(None, "point|comma", "The decimal mark, for numbers such as 1.500 and 1,500.")
    date_order: str | None = parameter(
        None, "dmy|mdy|ymd", "The order of day, month and year in dates such as 01/02/2018."
    )
    altitude_unit: str | None = parameter(
        None, "feet|metres|levels", "The unit of altitudes. It overrides a unit in the file's header."
    )
    local_times: bool = parameter(False, "", "Read each departure in the local time of its origin airport.")
    split_gap: float | None = parameter(
        None,
        "MIN",
        "Start a new flight after a gap or stop in a track that is longer than this number of minutes."
        " For state vectors, the default is 15.",
    )

    def __post_init__(self) -> None:
        for one in fields(self):
            name, choices = one.name, one.metadata["metavar"].split("|")
            if len(choices) > 1 and (given := getattr(self, name)) is not None:
                meant = _SPELLINGS.get(str(given).lower(), str(given).lower())
                if meant not in choices:
                    raise unknown_choice(name, given, choices)
                object.__setattr__(self, name, meant)
        if self.encoding is not None:
            try:
                b"\0\0\0\0".decode(self.encoding, "replace")
            except (LookupError, TypeError, ValueError):
                raise InputError(f"unknown encoding {self.encoding!r}; give one such as cp1252 or shift_jis") from None
        if self.local_times not in (True, False):
            raise unknown_choice("local_times", self.local_times, (True, False))
        if self.split_gap is not None:
            require_number("split_gap", self.split_gap, 1)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value}


_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


def reading() -> Reading:
    return _current.get() or Reading()


@contextmanager
def reading_with(**keywords: Any) -> Iterator[None]:
    """Nothing carries over from an outer call, so a user's method reads its own files as it would on its own."""
    token = _current.set(Reading(**{name: value for name, value in keywords.items() if value is not None}))
    try:
        yield
    finally:
        _current.reset(token)
