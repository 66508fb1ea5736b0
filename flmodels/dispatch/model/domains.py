"""The bounds of Pyomo variables, and whether they are integers."""

import math
from functools import cache
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np
import pyomo.core as pyo

from flmodels.core.arrays import Bools, Floats
from flmodels.core.errors import InputError
from flmodels.dispatch.model.mistakes import MISTAKES, as_number, cause_of

_ROUNDING, _SOLVER_ROUNDING = 1e-9, 1e-6
DOMAIN_SLOTS = ("_domain", "_lb", "_ub", "_fixed", "_value")


def domains(variables: list[Any]) -> Floats:
    """A row for each variable: its bounds, and 1 if it is an integer."""
    # Pyomo is slow to work these out, so it is asked once for each run of variables that hold the same objects.
    new = _differs(variables, DOMAIN_SLOTS) if slots_tell_domains(DOMAIN_SLOTS) else np.ones(len(variables), bool)
    runs = np.array([domain_of(variable) for variable in compress(variables, new.tolist())], float).reshape(-1, 3)
    # GLPK refuses an integer variable with a fractional bound.
    whole = runs[:, 2] > 0
    runs[whole, 0], runs[whole, 1] = np.ceil(runs[whole, 0] - _ROUNDING), np.floor(runs[whole, 1] + _ROUNDING)
    return runs[np.cumsum(new) - 1]


def _differs(variables: list[Any], slots: tuple[str, ...]) -> Bools:
    """Whether each variable's private fields hold other objects than those of the one before it."""
    new = np.arange(len(variables)) == 0
    for slot in slots:
        new[1:] |= np.diff(np.fromiter(map(id, map(attrgetter(slot), variables)), np.int64, len(variables))) != 0
    return new


@cache
def slots_tell_domains(slots: tuple[str, ...]) -> bool:
    """Whether, in this version of Pyomo, every change to a variable shows in those fields."""
    changes = {"domain": pyo.Integers, "lb": 0, "ub": 1, "fixed": True, "value": 1}
    model = pyo.ConcreteModel()
    model.v = pyo.Var(list(changes), [0, 1])
    for name, value in changes.items():
        setattr(model.v[name, 1], name, value)
    try:
        return bool(_differs(list(model.v.values()), slots).all())
    except AttributeError:
        return False


def domain_of(variable: Any) -> tuple[float, float, bool]:
    integer = variable.is_integer()
    if not (integer or variable.is_continuous()):
        raise InputError(
            f"variable {variable.name} is neither integer nor continuous; use a binary for each of its values"
        )
    if variable.fixed and variable.value is None:
        raise InputError(f"variable {variable.name} is fixed, but has no value")
    try:
        least, most = (variable.value, variable.value) if variable.fixed else (variable.lower, variable.upper)
        lower, upper = -math.inf if least is None else as_number(least), math.inf if most is None else as_number(most)
    except MISTAKES as error:
        raise InputError(f"variable {variable.name} has a bound that is not a number: {cause_of(error)}") from None
    if not (lower < math.inf and upper > -math.inf):
        raise InputError(f"variable {variable.name} has a bound or a fixed value that is not a finite number")
    # It may have been fixed at what a solver gave.
    if variable.fixed and integer and abs(lower - round(lower)) <= _SOLVER_ROUNDING:
        lower = upper = round(lower)
    return lower, upper, integer
