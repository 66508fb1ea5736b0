"""The parameters of `route-level` and `equitable`."""

from dataclasses import dataclass

from flmodels.airspace.defaults import USUAL_OVERLAP, USUAL_ROUTES
from flmodels.core import parameters as common
from flmodels.core.errors import InputError
from flmodels.core.parameters import parameter

_LEAST_WEIGHT = 1e-5


@dataclass(frozen=True, kw_only=True)
class Routing(common.Parameters):
    max_shift: int = 1
    level_step: int = 20
    period: float = parameter(5.0, "MIN", "The length of a period, in minutes.", 0.01, 1_440)
    routes: int = parameter(USUAL_ROUTES, "K", "The number of candidate routes for each city pair.", 1, 100)
    overlap: float = parameter(
        USUAL_OVERLAP, "SHARE", "The maximum overlap between two candidate routes, as a share.", 0, 1
    )
    widen: int = parameter(
        0, "N", "The number of extra periods that a flight occupies, both before and after its own.", 0, 100
    )
    slots: int = parameter(0, "N", "The maximum departure delay, in periods.", 0, 100)


@dataclass(frozen=True, kw_only=True)
class RouteLevel(Routing):
    alpha: float | None = parameter(
        None,
        "A",
        "Minimise max_cluster + alpha * excess + beta * cost. By default the three are minimised in that order.",
        0,
        10**6,
    )
    beta: float | None = parameter(None, "B", "The weight of the cost. Give it together with alpha.", 0, 10**6)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.alpha is None) != (self.beta is None):
            raise InputError("give both alpha and beta for a weighted sum, or neither to solve in stages")
        for name, weight in (("alpha", self.alpha), ("beta", self.beta)):
            if weight and weight < _LEAST_WEIGHT:
                raise InputError(
                    f"{name} is below {_LEAST_WEIGHT:g}, which solvers cannot distinguish from 0;"
                    " to rank the goals, give neither alpha nor beta"
                )


@dataclass(frozen=True, kw_only=True)
class Equitable(Routing):
    count: str = parameter(
        "flown",
        "flown|printed",
        "How a route's conflicts are counted: 'flown' counts those that the flight meets,"
        " and 'printed' uses constraint (9) as printed by Nace et al.",
    )


class Keywords(common.Keywords, total=False):
    period: float
    routes: int
    overlap: float
    widen: int
    slots: int
    alpha: float | None
    beta: float | None
    count: str
