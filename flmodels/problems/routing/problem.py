"""Give each flight a route, a level and a slot, so that the cells of the time-expanded network hold few conflicts."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.decimals import common_step
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values, options_taken
from flmodels.core.problem import Problem, Score
from flmodels.core.run import Run
from flmodels.core.status import Stage
from flmodels.problems.routing import parameters as declared
from flmodels.problems.routing.auto.search import RoutingSearch
from flmodels.problems.routing.data import CLUSTER, EXCESS, AnyRoutingData, EquitableData, RouteLevelData
from flmodels.problems.routing.expansion import Expansion, expand, take_off_cells
from flmodels.problems.routing.occupancy import Occupancy
from flmodels.problems.routing.reduce import reduced
from flmodels.problems.routing.score import Scorer, score_plan
from flmodels.problems.routing.tables import Tables
from flmodels.problems.spread import refuse_tiny_spread

_NOISE = 1e-8  # in the cost, from the rounding of lengths


class Routing(Problem[AnyRoutingData]):
    """What `route-level` and `equitable` share: all but the objective."""

    Parameters: TypeAlias = declared.Routing

    def __init__(self, instance: Instance, parameters: Parameters) -> None:
        super().__init__(instance, parameters)
        self.tables = Tables.of(instance, parameters)
        self.scorer, self.notes = Scorer(self.tables), self.tables.day.notes

    @abstractmethod
    def _objective(self, metrics: dict[str, Any]) -> float: ...

    @cached_property
    def _expanded(self) -> tuple[Expansion, Occupancy]:
        tables = self.tables
        expanded = expand(tables.day, tables.lists, tables.period, tables.widen, tables.slots)
        _ = self.scorer.before  # now, and not in the moment that is left after Ctrl-C
        return expanded

    def score(self, plan: Plan) -> Score:
        return score_plan(self.scorer, plan, self._objective)

    def read_plan(self, data: AnyRoutingData, values: Values) -> Plan:
        options_taken(values, "flight", "route", "level", "slot")  # for its checks
        return data.plan(data.read(values))

    def start_values(self, data: AnyRoutingData, plan: Plan) -> Values:
        return data.values(data.choice(plan))

    def reduce(self, data: AnyRoutingData, start: Plan | None) -> AnyRoutingData:
        return reduced(data, None if start is None else data.choice(start))

    def model_entries(self, data: AnyRoutingData) -> int:
        return len(data.occupancy.option) + data.occupancy.reach.nnz

    def first_plan(self, options: Run) -> Plan:
        data = reduced(self.data(), None)
        search = RoutingSearch(data, options.seed)
        search.find_first(options)
        return data.plan(search.best)


class RouteLevel(Routing[RouteLevelData]):
    Parameters: TypeAlias = declared.RouteLevel

    def stages(self) -> tuple[Stage, ...]:
        return (CLUSTER, EXCESS, Stage("cost", common_step(self._costs))) if self.parameters.alpha is None else ()

    def objective_step(self) -> float | None:
        alpha, beta = self.parameters.alpha, self.parameters.beta
        return 1 if alpha is None else common_step(np.append(beta * self._costs, alpha))

    @cached_property
    def _costs(self) -> Floats:
        """Every option's cost is a sum of these."""
        return np.unique(np.concatenate([self.tables.day.routes["cost"], self.tables.lists["cost"], [1.0]]))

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

    def _stage_weights(self) -> tuple[float, ...]:
        return self._weights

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


class Equitable(Routing[EquitableData]):
    Parameters: TypeAlias = declared.Equitable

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
