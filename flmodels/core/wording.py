"""Small helpers for messages."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from itertools import islice

_FIRST_DATE_S = 1e8  # smaller times are plain seconds, and no date in 1970


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def examples(items: Iterable[object], most: int = 3) -> str:
    """The first few items, quoted so that odd characters show and do no harm."""
    first = [repr(str(item)) for item in islice(items, most + 1)]
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def listed_names(names: Iterable[object]) -> list[str]:
    """Each once. They may also come as one text, with commas between them."""
    parts = names.split(",") if isinstance(names, str) else names
    return [name for name in dict.fromkeys(str(part).strip() for part in parts) if name]


def assignments(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[str]:
    """Rows as lines of columns. `sides` has a "<" or a ">" for each column."""
    forms = [f"{side}{max(map(len, column))}" for side, column in zip(sides, zip(*rows, strict=True), strict=False)]
    return ["  ".join(map(format, row, forms)).rstrip() for row in rows]


def time_text(seconds: float) -> str:
    if seconds < _FIRST_DATE_S:
        return f"{seconds:,.0f} s"
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S UTC")


def date_text(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d")


def harmless(text: str) -> str:
    """Spell out control characters, so that a name from a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def warn(message: str) -> None:
    logging.getLogger("flmodels").warning(message)


def warn_of(name: str, notes: Sequence[str]) -> None:
    """One summary of what was changed in an instance, or assumed about it."""
    if notes:
        warn("\n  - ".join([f"{harmless(name)}:", *notes]))
