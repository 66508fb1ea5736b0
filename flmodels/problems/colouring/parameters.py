"""The parameters of list colouring."""

from dataclasses import dataclass

from flmodels.core import parameters as common
from flmodels.core.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class Parameters(common.Parameters):
    window: float = parameter(0.0, "MIN", "Flights conflict if they pass within so many minutes.", 0)
    cost: str = parameter("levels", "levels|fuel|fuel-change", "What a change of level costs.")
    flows: bool = parameter(False, "", "Give one level all day to each city pair and requested level.")
    airline_share: float | None = parameter(
        None, "SHARE", "The most of the cost that one airline may bear, such as 0.1.", 0, 1
    )


class Keywords(common.Keywords, total=False):
    window: float
    cost: str
    flows: bool
    airline_share: float | None
