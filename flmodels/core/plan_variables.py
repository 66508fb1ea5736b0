"""Read which option each flight takes from a model's binaries `x`."""

from collections.abc import Mapping
from typing import Any

from flmodels.core.errors import InputError

# A family of variables, by its name on the model -> index -> value.
Values = Mapping[str, Mapping[Any, float]]

_NOT_ZERO = 0.01
_REMEDY = "x may also be an Expression; or set model.read_plan to a function from the model to a Plan"


class NoPlanVariables(InputError):
    """The model lacks the variables that a plan is read from, whatever their values are."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; {_REMEDY}")


def options_taken(values: Values, *shape: str) -> dict[Any, Any]:
    """Flight -> the rest of the index at which x is 1. `shape` names the parts of an index, the flight first."""
    wanted = f"x[{', '.join(shape)}]"
    if "x" not in values:
        raise NoPlanVariables(f"the model has no variables {wanted} to read a plan from")
    taken: dict[Any, Any] = {}
    partly: dict[Any, str] = {}
    for index, value in values["x"].items():
        if not isinstance(index, tuple) or len(index) != len(shape):
            raise NoPlanVariables(f"a plan is read from {wanted}, but the model's x has the index {index!r}")
        if value > 0.5:
            flight, option = index[0], index[1:] if len(shape) > 2 else index[1]
            if flight in taken:
                raise InputError(
                    f"the solution gives {flight!r} more than one level or option: {taken[flight]} and {option};"
                    " the model needs a constraint that allows each flight only one"
                )
            taken[flight] = option
        elif value > _NOT_ZERO:
            partly[index[0]] = f"x{list(index)} is {value:.4g}"
    if split := [text for flight, text in partly.items() if flight not in taken]:
        raise InputError(
            f"the solution is not a plan, since {split[0]}; make x binary, or use relax for the LP relaxation"
        )
    return taken
