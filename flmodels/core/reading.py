"""What a user says of their files, where the files themselves leave it open.

A command reads several files, deep in its work, so these options hold for the whole call and are not handed down.
"""

import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, fields, replace
from functools import wraps
from typing import Any, TypeVar, cast

from flmodels.core.errors import InputError, require_number, unknown_choice

_CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "altitude_unit": ("feet", "metres", "levels"),
}
_SPELLINGS = {".": "point", ",": "comma", "ft": "feet", "m": "metres", "meters": "metres", "fl": "levels"}

_Command = TypeVar("_Command", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Reading:
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    altitude_unit: str | None = None
    local_times: bool = False
    split_gap: float | None = None  # minutes

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) is not None:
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


KEYWORDS = tuple(field.name for field in fields(Reading))
_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


def reading() -> Reading:
    return _current.get() or Reading()


def reading_with(**options: Any) -> AbstractContextManager[None]:
    """An option that is None stays as it is."""
    return _in_force(replace(reading(), **{name: value for name, value in options.items() if value is not None}))


def reading_plainly() -> AbstractContextManager[None]:
    return _in_force(Reading())


@contextmanager
def _in_force(options: Reading) -> Iterator[None]:
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)


def reads_files(command: _Command) -> _Command:
    """Give a command the fields of `Reading` as keywords."""

    @wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> Any:
        with reading_with(**{name: keywords.pop(name, None) for name in KEYWORDS}):
            return command(*arguments, **keywords)

    signature = inspect.signature(command)
    added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in KEYWORDS]
    listed = sorted([*signature.parameters.values(), *added], key=lambda parameter: parameter.kind)
    with_options.__signature__ = signature.replace(parameters=listed)  # type: ignore[attr-defined]
    return cast(_Command, with_options)
