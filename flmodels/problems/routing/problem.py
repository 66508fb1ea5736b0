"""Give each flight a route, a level and a slot, so that the cells of the time-expanded network hold few conflicts."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flmodels.airspace.routes import USUAL_OVERLAP, USUAL_ROUTES
from flmodels.core.arrays import Floats
from flmodels.core.decimals import common_step
from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score, Values
from flmodels.core.status import Stage
from flmodels.problems.routing.data import CLUSTER, EXCESS, EquitableData, RouteLevelData, RoutingData
from flmodels.problems.routing.expansion import Expansion, expand, take_off_cells
from flmodels.problems.routing.occupancy import Occupancy
from flmodels.problems.routing.reduce import reduced
from flmodels.problems.routing.score import Judge, score_plan
from flmodels.problems.routing.search import Search
from flmodels.problems.routing.terms import Terms
from flmodels.problems.spread import refuse_tiny_spread

_COUNTS = ("flown", "printed")
_LEAST_WEIGHT = 1e-5
_NOISE = 1e-8  # in the cost, from the rounding of lengths


class Routing(Problem):
    """What `route-level` and `equitable` share: all but the objective."""

    @dataclass(frozen=True, kw_only=True)
    class Parameters(Problem.Parameters):
        max_shift: int = 1
        level_step: int = 20
        period: float = 5.0  # minutes
        routes: int = USUAL_ROUTES
        overlap: float = USUAL_OVERLAP
        widen: int = 0
        slots: int = 0

        def __post_init__(self) -> None:
            super().__post_init__()
            require_number("period", self.period, 0.01, 1_440)
            require_number("routes", self.routes, 1, 100, whole=True)
            require_number("overlap", self.overlap, 0, 1)
            require_number("widen", self.widen, 0, 100, whole=True)
            require_number("slots", self.slots, 0, 100, whole=True)

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        self.terms = Terms.of(instance, parameters)
        self.judge, self.notes = Judge(self.terms), self.terms.day.notes

    @abstractmethod
    def _objective(self, metrics: dict[str, Any]) -> float: ...

    @cached_property
    def _expanded(self) -> tuple[Expansion, Occupancy]:
        terms = self.terms
        expanded = expand(terms.day, terms.lists, terms.period, terms.widen, terms.slots)
        _ = self.judge.before  # now, and not in the moment that is left after Ctrl-C
        return expanded

    def score(self, plan: Plan) -> Score:
        return score_plan(self.judge, plan, self._objective)

    def read_plan(self, data: RoutingData, values: Values) -> Plan:
        return data.plan(data.read(values))

    def start_values(self, data: RoutingData, plan: Plan) -> Values:
        return data.values(data.choice(plan))

    def reduce(self, data: RoutingData, start: Plan | None) -> RoutingData:
        return reduced(data, None if start is None else data.choice(start))

    def model_entries(self, data: RoutingData) -> int:
        return len(data.occupancy.option) + data.occupancy.reach.nnz

    def first_plan(self, options: Options) -> Plan:
        data = reduced(self.data(), None)
        search = Search(data, options.seed)
        search.first(options)
        return data.plan(search.best)


class RouteLevel(Routing):
    @dataclass(frozen=True, kw_only=True)
    class Parameters(Routing.Parameters):
        alpha: float | None = None
        beta: float | None = None

        def __post_init__(self) -> None:
            super().__post_init__()
            if (self.alpha is None) != (self.beta is None):
                raise InputError("give both alpha and beta for a weighted sum, or neither to solve in stages")
            for name, weight in (("alpha", self.alpha), ("beta", self.beta)) if self.alpha is not None else ():
                require_number(name, weight, 0, 10**6)
                if weight is not None and 0 < weight < _LEAST_WEIGHT:
                    raise InputError(
                        f"{name} is below {_LEAST_WEIGHT:g}, which solvers cannot tell from 0;"
                        " to rank the goals, give neither alpha nor beta"
                    )

    def stages(self) -> tuple[Stage, ...]:
        return (CLUSTER, EXCESS, Stage("cost", common_step(self._costs))) if self.parameters.alpha is None else ()

    def objective_step(self) -> float | None:
        alpha, beta = self.parameters.alpha, self.parameters.beta
        return 1 if alpha is None else common_step(np.append(beta * self._costs, alpha))

    @cached_property
    def _costs(self) -> Floats:
        """Every option's cost is a sum of these."""
        return np.unique(np.concatenate([self.terms.day.routes["cost"], self.terms.lists["cost"], [1.0]]))

    def data(self) -> RouteLevelData:
        expansion, occupancy = self._expanded
        refuse_tiny_spread(self.instance.name, "costs", occupancy.spreads.max(), _NOISE)
        return RouteLevelData(
            expansion=expansion, occupancy=occupancy, goal_weights=self._weights, stages=self.stages()
        )

    @cached_property
    def _weights(self) -> tuple[float, float, float]:
        if not self.stages():
            return 1.0, self.parameters.alpha, self.parameters.beta
        # A unit of each goal outweighs all that the later ones can differ by.
        _, occupancy = self._expanded
        contested = np.maximum.reduceat(occupancy.reach @ (occupancy.rivals > 1), occupancy.starts[:-1])
        most_excess = min(contested.sum(), (occupancy.rivals - 1).sum())
        per_excess = float(int(occupancy.spreads.sum()) + 2)
        return per_excess * float(most_excess + 1), per_excess, 1.0

    def _objective(self, metrics: dict[str, Any]) -> float:
        if self.stages():
            return metrics["excess"]
        alpha, beta = self.parameters.alpha, self.parameters.beta
        return metrics["max_cluster"] + alpha * metrics["excess"] + beta * metrics["cost"]

    def ideal(self) -> float:
        return 0 if self.stages() else 1 + self.parameters.beta * self.data().least_cost

    def objective_notes(self) -> list[str]:
        notes = ["objective = {:.15g} * R + {:.15g} * sum(y) + {:.15g} * cost".format(*self._weights)]
        if self.stages():
            notes.append(
                "These weights rank R, then sum(y), then cost. Solve to a gap of 0, or the later goals are lost."
            )
        return notes


class Equitable(Routing):
    @dataclass(frozen=True, kw_only=True)
    class Parameters(Routing.Parameters):
        count: str = "flown"

        def __post_init__(self) -> None:
            super().__post_init__()
            if self.count not in _COUNTS:
                raise unknown_choice("count", self.count, _COUNTS)

    def data(self) -> EquitableData:
        expansion, occupancy = self._expanded
        take_off = take_off_cells(expansion) if self.parameters.count == "printed" else None
        return EquitableData(expansion=expansion, occupancy=occupancy, take_off=take_off)

    def _objective(self, metrics: dict[str, Any]) -> float:
        return metrics["worst_route"]

    def ideal(self) -> float:
        return 0

    def objective_step(self) -> float:
        return 1

    def objective_notes(self) -> list[str]:
        return ["objective = Z, the most conflict points on one route"]
