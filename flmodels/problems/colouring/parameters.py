"""The parameters of list colouring."""

from dataclasses import dataclass

from flmodels.core import parameters as common
from flmodels.core.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class Parameters(common.Parameters):
    window: float = parameter(
        0.0, "MIN", "Two flights conflict if they pass the same place within this number of minutes.", 0
    )
    cost: str = parameter("levels", "levels|fuel|fuel-change", "How the cost of a level change is measured.")
    flows: bool = parameter(
        False, "", "Give the same level to all flights that have the same origin, destination and requested level."
    )
    airline_share: float | None = parameter(
        None, "SHARE", "The maximum share of the total cost that one airline may pay, such as 0.1.", 0, 1
    )


class Keywords(common.Keywords, total=False):
    window: float
    cost: str
    flows: bool
    airline_share: float | None
