"""Tell a student whether an answer is right, and if not, where it fails."""

from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any, TypeVar

import pyomo.environ as pyo

import flmodels as fl
from course.tools import quietly

Check = Callable[[Any], None]
Day = TypeVar("Day")

CHECKS: dict[str, Check] = {}

_SEEDS = (101, 102, 103)  # no lesson uses these
_SECONDS = 30


class Wrong(Exception):
    """Its text is the hint."""


def mark(exercise: str, answer: Any) -> None:
    """An answer of `...`, or a function that raises NotImplementedError, is not given yet."""
    if exercise not in CHECKS:
        raise LookupError(f"no exercise is named {exercise!r}; a new check must be imported in checks/__init__.py")
    try:
        if answer is ...:
            raise NotImplementedError
        with quietly():
            CHECKS[exercise](answer)
    except NotImplementedError:
        print(f"Exercise {exercise} is not answered yet.")
    except (Wrong, fl.FlmodelsError) as fault:
        print(f"Exercise {exercise} is not right yet: {fault}" + "." * (not str(fault).endswith("?")))
    else:
        print(f"Exercise {exercise} is right.")


def exercise(*names: str) -> Callable[[Check], Check]:
    """A name such as "2.1" is the one that the course's first edition uses."""

    def register(check: Check) -> Check:
        CHECKS.update(dict.fromkeys(names, check))
        return check

    return register


def unseen(make: Callable[..., Day], seeds: Iterable[int] = _SEEDS, **sizes: Any) -> Iterator[tuple[str, Day]]:
    """Random days, each with the words that tell a student how to make it again."""
    for seed in seeds:
        arguments = ", ".join([str(seed), *(f"{name}={size}" for name, size in sizes.items())])
        yield f"on {make.__name__}({arguments})", make(seed, **sizes)


def require(holds: object, hint: str) -> None:
    if not holds:
        raise Wrong(hint)


def number(answer: Any) -> float:
    require(isinstance(answer, Real), f"the answer must be a number, not {answer!r}")
    return float(answer)


def several(answer: Any, *names: str) -> tuple[Any, ...]:
    fits = isinstance(answer, tuple | list) and len(answer) == len(names)
    require(fits, f"the answer must be ({', '.join(names)}), not {answer!r}")
    return tuple(answer)


def require_near(answer: Any, wanted: float, case: str, within: float = 1e-6) -> None:
    given = number(answer)
    require(abs(given - wanted) <= within, f"{case}, {given:g} is too {'high' if given > wanted else 'low'}")


def pyomo_model(answer: Any, *variables: str) -> pyo.ConcreteModel:
    require(isinstance(answer, pyo.ConcreteModel), f"return a Pyomo model, not {answer!r}")
    for name in variables:
        require(isinstance(answer.component(name), pyo.Var), f"the model needs variables named {name}")
    return answer


def require_optimum(answer: Any, wanted: float | None, case: str) -> None:
    """With `wanted` None, the model must be infeasible. Afterwards its variables hold its solution."""
    solved = fl.solve(pyomo_model(answer), time_limit=_SECONDS).model
    if wanted is None:
        require(solved.status == "infeasible", f"{case}, your model has a solution, but it should have none")
        return
    require(solved.status != "infeasible", f"{case}, your model is infeasible, but the optimum is {wanted:g}")
    require(solved.status == "optimal", f"{case}, your model was not solved in {_SECONDS} seconds")
    hint = f"{case}, the optimum of your model is {solved.objective:g}, but it should be {wanted:g}"
    require(abs(solved.objective - wanted) <= 1e-4, hint)


def require_lp_bound(answer: Any, wanted: float, case: str) -> None:
    """A stronger bound is right too."""
    model = pyomo_model(answer)
    bound, sense = fl.relax(model).bound, next(model.component_data_objects(pyo.Objective, active=True)).sense
    hint = f"{case}, the optimum is right, but the LP bound is {bound:.4g}, and it can be {wanted:.4g}"
    require((bound - wanted) * (1 if sense == pyo.minimize else -1) >= -1e-5, hint)
