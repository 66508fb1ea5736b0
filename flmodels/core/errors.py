"""The errors that flmodels raises on purpose, and the checks that raise them."""

import math
from collections.abc import Iterable
from numbers import Real


class FlmodelsError(Exception):
    """The base of all our errors. Its text is meant for the user."""


class InputError(FlmodelsError, ValueError):
    """A file, table or argument cannot be used."""


class SolverError(FlmodelsError, RuntimeError):
    """A solver or a method failed, or gave an answer that did not pass its check."""


def unknown_choice(what: str, given: object, choices: Iterable[object]) -> InputError:
    return InputError(f"unknown {what} {given!r}; choose from: {', '.join(map(str, choices))}")


def require_number(name: str, value: object, least: float, most: float = math.inf, *, whole: bool = False) -> None:
    """Refuse an argument that is not a finite number from `least` to `most`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and least <= number <= most and (not whole or number.is_integer()):
            return
    kind = "a whole number" if whole else "a number"
    span = f"of {least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be {kind} {span}, not {value!r}")


def require_seed(name: str, value: object) -> None:
    """A seed in the range that every solver accepts."""
    require_number(name, value, 0, 2_000_000_000, whole=True)
