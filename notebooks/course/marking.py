"""Tell a student whether an answer is right, and if not, where it fails."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import flmodels as fl
from course.tools import quietly

Check = Callable[[Any], None]

CHECKS: dict[str, Check] = {}


class Wrong(Exception):
    """Its text is the hint."""


def exercise(number: str) -> Callable[[Check], Check]:
    return lambda check: CHECKS.setdefault(number, check)


def require(holds: object, hint: str) -> None:
    if not holds:
        raise Wrong(hint)


def number(answer: Any) -> float:
    require(isinstance(answer, Real), f"the answer must be a number, not {answer!r}")
    return float(answer)


def pair(answer: Any, names: str) -> tuple[Any, Any]:
    require(isinstance(answer, tuple | list) and len(answer) == 2, f"the answer must be {names}, not {answer!r}")
    return answer[0], answer[1]


def require_near(answer: Any, wanted: float, case: str, within: float = 1e-6) -> None:
    given = number(answer)
    require(abs(given - wanted) <= within, f"{case}, {given:g} is too {'high' if given > wanted else 'low'}")


def mark(exercise: str, answer: Any) -> None:
    """An answer of `...`, or a function that raises NotImplementedError, is not given yet."""
    try:
        if answer is ...:
            raise NotImplementedError
        with quietly():
            CHECKS[exercise](answer)
    except NotImplementedError:
        print(f"Exercise {exercise} is not answered yet.")
    except (Wrong, fl.FlmodelsError) as fault:
        print(f"Exercise {exercise} is not right yet: {fault}.")
    else:
        print(f"Exercise {exercise} is right.")
