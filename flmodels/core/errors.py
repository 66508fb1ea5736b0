"""The errors that flmodels raises on purpose, and the checks that raise them."""

import math
from collections.abc import Iterable
from numbers import Real

LARGEST_SEED = 2_000_000_000  # that every solver accepts


class FlmodelsError(Exception):
    """The base class of the errors that flmodels raises. The message is written for the user.

    Examples
    --------
    >>> import flmodels as fl
    >>> issubclass(fl.InputError, fl.FlmodelsError), issubclass(fl.SolverError, fl.FlmodelsError)
    (True, True)
    """


class InputError(FlmodelsError, ValueError):
    """A file, table or argument cannot be used. It is also a ValueError.

    Examples
    --------
    >>> import flmodels as fl
    >>> try:
    ...     fl.solve("wheel", max_shift=-1)
    ... except fl.InputError as error:
    ...     print(error)
    max_shift must be an integer from 0 to 100, not -1
    """


class SolverError(FlmodelsError, RuntimeError):
    """A solver or a method failed, or gave an answer that did not pass its check. It is also a RuntimeError.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.register_heuristic("colouring", "nobody", lambda data, options, start: fl.Plan({}))
    >>> try:
    ...     fl.solve("wheel", method="nobody")
    ... except fl.SolverError as error:
    ...     print(str(error).partition(":")[0])
    method nobody gave a plan that fails its check
    """


def unknown_choice(what: str, given: object, choices: Iterable[object]) -> InputError:
    return InputError(f"unknown {what} {given!r}; choose from: {', '.join(map(str, choices))}")


def require_number(name: str, value: object, least: float, most: float = math.inf, *, whole: bool = False) -> None:
    """Refuse an argument that is not a finite number from `least` to `most`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and least <= number <= most and (not whole or number.is_integer()):
            return
    kind = "an integer" if whole else "a number"
    span = f"of {least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be {kind} {span}, not {value!r}")


def require_seed(name: str, value: object) -> None:
    require_number(name, value, 0, LARGEST_SEED, whole=True)
