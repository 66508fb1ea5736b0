"""Read the values of flags. Each function is given the flag, for its messages, and what was typed."""

import csv
import json
import re
from collections.abc import Iterator
from typing import Any

from flmodels.core.errors import InputError


def flight_level(flag: str, text: str) -> int:
    if not (level := text.upper().removeprefix("FL").strip()).isdecimal():
        raise InputError(f"{flag} takes a flight level, such as 350 or FL350, not {text!r}")
    return int(level)


def numbers(flag: str, text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}") from None


def names(flag: str, texts: list[str]) -> list[str]:
    """As a row of a CSV file, so that a name with a comma can be quoted."""
    row = next(csv.reader([",".join(texts).replace("\n", ",")], skipinitialspace=True))
    return [name.strip() for name in row if name.strip()]


def one_or_several(flag: str, texts: list[str]) -> str | list[str]:
    return texts[0] if len(texts) == 1 else texts


def parameter_values(flag: str, texts: list[str]) -> dict[str, Any]:
    return {name: _value(text) for name, text in _assignments(flag, "VALUE", texts)}


def varied(flag: str, texts: list[str]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for name, text in _assignments(flag, "A,B,...", texts):
        values.setdefault(name, []).extend(_value(part.strip()) for part in text.split(","))
    return values


def _assignments(flag: str, shape: str, texts: list[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} takes NAME={shape}, not {text!r}")
        # A solver's option keeps its spelling.
        is_option = flag == "--option" or name.strip().startswith("option.")
        yield name.strip() if is_option else name.strip().replace("-", "_"), value


def _value(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else re.sub(r"^\.", "0.", text))
    except ValueError:
        return text
