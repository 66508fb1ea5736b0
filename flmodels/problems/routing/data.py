"""What the builders of `route-level` and `equitable` are given."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values
from flmodels.core.status import Stage
from flmodels.problems.routing.expansion import Expansion
from flmodels.problems.routing.occupancy import Occupancy

Option = tuple[str, str, int, int]  # flight, route, level, slot
Cell = tuple[str, int, int]  # area, period, level

CLUSTER, EXCESS = Stage("max_cluster", 1), Stage("excess", 1, is_objective=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class RoutingData:
    expansion: Expansion
    occupancy: Occupancy
    # The options, by their numbers in the whole day, of the flights that a reduction has settled.
    settled: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @cached_property
    def cost(self) -> dict[Option, float]:
        """c, for every option."""
        return dict(zip(self.expansion.option_keys(self.occupancy.option), self.occupancy.cost.tolist(), strict=True))

    @cached_property
    def options(self) -> dict[str, list[Option]]:
        """Flight -> its options, the cheapest first."""
        return {flight: list(own) for flight, own in groupby(self.cost, lambda option: option[0])}

    @cached_property
    def weight(self) -> dict[Cell, int]:
        """Cell -> the number of cells that it stands for: 1, unless some were merged."""
        return dict(zip(self.expansion.cell_keys(self.occupancy.cell), self.occupancy.weight.tolist(), strict=True))

    @cached_property
    def occupants(self) -> dict[Cell, list[Option]]:
        """Cell -> the options for which a is 1 there."""
        return _rows(self.occupancy.members, list(self.weight), list(self.cost))

    @cached_property
    def largest_cluster(self) -> int:
        """N: no cell can hold more flights."""
        return int(self.occupancy.rivals.max(initial=1))

    @cached_property
    def settled_cost(self) -> float:
        return float(self.expansion.options["cost"].to_numpy()[self.settled].sum())

    @cached_property
    def least_cost(self) -> float:
        """With every flight on its cheapest option."""
        return float(self.occupancy.cost[self.occupancy.starts[:-1]].sum()) + self.settled_cost

    def compacted(self) -> Self:
        return replace(self, occupancy=self.occupancy.contested().merged())

    def peak(self, choice: Ints) -> int:
        """The maximum that the problem holds down: R or Z."""
        return self.figures(choice)[0]

    def figures(self, choice: Ints) -> tuple[int, int, float]:
        """R, Σy and the cost."""
        occupancy = self.occupancy
        load = occupancy.load(choice)
        cost = float(occupancy.cost[choice].sum()) + self.settled_cost
        return int(load.max(initial=1)), int(occupancy.weight @ np.maximum(0, load - 1)), cost

    def rank(self, choice: Ints) -> tuple[float, ...]:
        """The objective, and then what a search breaks ties by."""
        raise NotImplementedError

    def values(self, choice: Ints) -> dict[str, dict[Any, float]]:
        """A choice as the values of a model's variables."""
        options, excess = list(self.cost), np.maximum(0, self.occupancy.load(choice) - 1)
        x = dict.fromkeys((options[option] for option in choice), 1.0)
        return {"x": x, "y": dict(zip(self.weight, excess.tolist(), strict=True))}

    def read(self, values: Values) -> Ints:
        """The choice that a solved model holds."""
        x = values.get("x", {})
        choice = np.flatnonzero([x.get(option, 0) > 0.5 for option in self.cost])
        if not np.array_equal(self.occupancy.flight[choice], np.arange(self.occupancy.flight_count)):
            raise InputError("the model must set one binary x[flight, route, level, slot] to 1 for each flight")
        return choice

    def plan(self, choice: Ints) -> Plan:
        expansion = self.expansion
        options = expansion.options.iloc[np.sort(np.concatenate([self.settled, self.occupancy.option[choice]]))]
        routes = expansion.day.routes.iloc[options["trip"]]

        def by_flight(column: pd.Series) -> dict[str, Any]:
            return dict(zip(routes["flight"].tolist(), column.tolist(), strict=True))

        delays = by_flight((options["slot"] * expansion.period * 60).round(6)) if expansion.slots else {}
        return Plan(by_flight(options["level"]), routes=by_flight(routes["label"]), delays=delays)

    def choice(self, plan: Plan) -> Ints:
        """The inverse of `plan`, for a plan that passes its check."""
        expansion, occupancy = self.expansion, self.occupancy
        options, routes = expansion.options.iloc[occupancy.option], expansion.day.routes
        trip, flights = options["trip"].to_numpy(), routes["flight"]
        named = flights.map(dict(plan.routes)).astype(object)
        flown = (named.isna() | (named == routes["route"]) | (named == routes["label"])).to_numpy()
        level = flights.map(dict(plan.levels)).to_numpy()
        slot = np.rint(flights.map(dict(plan.delays)).astype(float).fillna(0).to_numpy() / 60 / expansion.period)
        return np.flatnonzero(flown[trip] & (options["level"] == level[trip]) & (options["slot"] == slot[trip]))


AnyRoutingData = TypeVar("AnyRoutingData", bound=RoutingData)


@dataclass(frozen=True, eq=False, kw_only=True)
class RouteLevelData(RoutingData):
    """A model minimises `goal_weights` · (R, Σy, cost), or if `staged` each of the three in turn."""

    goal_weights: tuple[float, float, float]
    stages: tuple[Stage, ...]

    @property
    def staged(self) -> bool:
        return bool(self.stages)

    def rank(self, choice: Ints) -> tuple[float, ...]:
        figures = self.figures(choice)
        return figures if self.staged else (float(np.dot(self.goal_weights, figures)), *figures)

    def values(self, choice: Ints) -> dict[str, dict[Any, float]]:
        return {**super().values(choice), "R": {None: self.figures(choice)[0]}}


@dataclass(frozen=True, eq=False, kw_only=True)
class EquitableData(RoutingData):
    """A model minimises Z."""

    # For `count="printed"`: the day's cells × its trips, 1 where (9) counts that cell for that flight and route.
    take_off: csr_array | None

    @property
    def count(self) -> str:
        return "flown" if self.take_off is None else "printed"

    @cached_property
    def counts(self) -> csr_array:
        """The rows of (9) × the cells. A row is an option if the count is `flown`, and otherwise a trip."""
        return self.occupancy.reach if self.take_off is None else self.take_off[self.occupancy.cell].T.tocsr()

    @cached_property
    def counted(self) -> dict[Any, list[Cell]]:
        """The cells of each row of (9), which is known by its option, or if printed by (flight, route)."""
        routes = self.expansion.day.routes
        rows: list[Any] = list(self.cost)
        if self.take_off is not None:
            rows = list(zip(routes["flight"].tolist(), routes["route"].tolist(), strict=True))
        return _rows(self.counts, rows, list(self.weight))

    def compacted(self) -> Self:
        # Cells with the same options may lie in different periods, and so in different printed rows.
        return super().compacted() if self.take_off is None else replace(self, occupancy=self.occupancy.contested())

    def burdens(self, choice: Ints) -> Ints:
        """The left side of (9) for each flight, or if printed for each trip."""
        burdens = self.counts @ (self.occupancy.weight * (self.occupancy.load(choice) > 1))
        return burdens[choice] if self.take_off is None else burdens

    def peak(self, choice: Ints) -> int:
        return int(self.burdens(choice).max(initial=0))

    def rank(self, choice: Ints) -> tuple[float, ...]:
        return self.peak(choice), *self.figures(choice)[1:]

    def values(self, choice: Ints) -> dict[str, dict[Any, float]]:
        values = super().values(choice)
        z = {cell: min(1.0, excess) for cell, excess in values["y"].items()}
        return {**values, "z": z, "Z": {None: self.peak(choice)}}


def _rows(matrix: csr_array, rows: list[Any], columns: list[Any]) -> dict[Any, list[Any]]:
    """The rows that are not empty."""
    entries, starts = [columns[column] for column in matrix.indices.tolist()], matrix.indptr.tolist()
    return {row: entries[first:end] for row, first, end in zip(rows, starts, starts[1:], strict=False) if first < end}
