"""What the backends share when they check a user's options."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from flmodels.core.errors import SolverError
from flmodels.core.tuning import as_switch


def unknown_option(name: str, known: Iterable[str]) -> SolverError:
    known = list(known)
    similar = get_close_matches(name, known) or [one for one in known if name.lower() in one.lower()][:3]
    return SolverError(f"there is no option {name!r}" + f"; similar names are: {', '.join(similar)}" * bool(similar))


def refused_value(name: str, value: Any, cause: str = "") -> SolverError:
    return SolverError(f"option {name} does not take the value {value!r}" + f": {cause}" * bool(cause))


def as_type(name: str, value: Any, kind: type) -> Any:
    """The command line gives some numbers as text, and people write true, on and 1 for each other."""
    switch = as_switch(value)
    if kind is str and isinstance(value, bool):
        return "on" if value else "off"
    if kind is bool:
        if switch is None:
            raise refused_value(name, value, "it must be true or false")
        return switch
    try:
        number = float(value if switch is None else switch) if kind in (int, float) else None
    except (TypeError, ValueError):
        raise refused_value(name, value, "it must be a number") from None
    if kind is int and number is not None and not number.is_integer():
        raise refused_value(name, value, "it must be an integer")
    return kind(value if number is None or type(value) is int else number)
