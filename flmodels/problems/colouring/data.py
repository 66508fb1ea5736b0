"""What a colouring builder is given."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values
from flmodels.problems.cliques import covering_cliques
from flmodels.problems.colouring.graph import OptionGraph
from flmodels.problems.colouring.odd_cycles import broken_cycles
from flmodels.problems.colouring.shares import Shares


@dataclass(frozen=True, eq=False)
class ColouringData:
    """A model minimises `conflict_weight` × conflicts + the cost of the levels + `settled_cost`."""

    graph: OptionGraph
    conflict_weight: float
    requested: Mapping[str, int] = field(default_factory=dict)
    shares: Shares | None = None
    followers: Mapping[str, str] = field(default_factory=dict)  # the rest of each flow -> the flight that stands for it
    # Reductions set these three.
    conflict_free: bool = False  # a plan with no conflict is known, so a model may forbid them
    settled: Mapping[str, int] = field(default_factory=dict)  # flights that need no decision
    settled_cost: float = 0.0

    @cached_property
    def flights(self) -> list[str]:
        return self.graph.names.tolist()

    @cached_property
    def cost(self) -> dict[tuple[str, int], float]:
        """(flight, level) -> cost, for every level that the flight may take."""
        return dict(zip(self.graph.keys, self.graph.cost.tolist(), strict=True))

    @cached_property
    def levels(self) -> dict[str, list[int]]:
        """Flight -> its levels, the cheapest first."""
        return {flight: [level for _, level in own] for flight, own in groupby(self.cost, lambda option: option[0])}

    @cached_property
    def clashes(self) -> list[tuple[str, str, int]]:
        """(i, j, level) where i and j conflict if both take that level. i comes before j in `flights`."""
        i, j = self.graph.names[self.graph.flight[self.graph.clashes]].tolist()
        # As objects, the clashes of an option share one number.
        return list(zip(i, j, self.graph.level.astype(object)[self.graph.clashes[0]].tolist(), strict=True))

    @cached_property
    def pairs(self) -> dict[tuple[str, str], list[int]]:
        """(i, j) -> the levels of their clashes."""
        levels = defaultdict(list)
        for i, j, k in self.clashes:
            levels[i, j].append(k)
        return dict(levels)

    @cached_property
    def cliques(self) -> list[tuple[int, tuple[str, ...]]]:
        """(level, flights) that all conflict there, in the order of `flights`. Every clash is in one."""
        options = self.graph.keys
        return [
            (options[clique[0]][1], tuple(options[option][0] for option in clique))
            for clique in covering_cliques(self.graph.clashes.T.tolist())
        ]

    def broken_cycles(
        self, x: Mapping[tuple[str, int], float], y: Mapping[tuple[str, str, int], float]
    ) -> list[tuple[int, tuple[str, ...], list[tuple[str, str]]]]:
        """(level, flights, pairs) for odd cycles whose rows these values break. The pairs are as in `clashes`."""
        options = self.graph.keys
        taken, left = np.array([x[option] for option in options]), np.array([y.get(c, 0.0) for c in self.clashes])
        return [
            (
                options[cycle[0]][1],
                tuple(options[option][0] for option in cycle),
                [(options[min(ends)][0], options[max(ends)][0]) for ends in pairwise([*cycle, cycle[0]])],
            )
            for cycle in broken_cycles(self.graph.clashes, taken, left)
        ]

    @cached_property
    def burdens(self) -> dict[str | None, tuple[int, dict[tuple[str, int], int]]]:
        """Airline, or None for the rest -> what it bears anyway, and (flight, level) -> what that option adds."""
        if not self.shares:
            return {}
        options, rows = self.graph.keys, self.shares.burden.tocsr()
        columns, amounts = (np.split(values, rows.indptr[1:-1]) for values in (rows.indices, rows.data))
        return {
            airline: (int(borne), {options[option]: int(amount) for option, amount in zip(own, added, strict=True)})
            for airline, borne, own, added in zip(
                [*self.shares.airlines, None], self.shares.borne, columns, amounts, strict=True
            )
            if borne or len(own)
        }

    @property
    def most_burden(self) -> int:
        if not self.shares:
            return 0
        return int(self.shares.borne.sum() + np.maximum.reduceat(self.shares.total, self.graph.starts[:-1]).sum())

    def fewest_conflicts(self, bound: float) -> int:
        """What a bound on the models' objective says of every plan's conflicts."""
        # Half a unit of cost is far more than any solver's tolerance, and less than the weight has to spare.
        return max(0, math.ceil((bound - self.settled_cost - self.graph.dearest - 0.5) / self.conflict_weight))

    def values(self, choice: Ints) -> Values:
        """A choice as the values of a MIP's variables."""
        names = self.graph.keys
        return {
            "x": {names[option]: 1.0 for option in choice},
            "y": {(names[i][0], *names[j]): 1.0 for i, j in self.graph.conflicts(choice).T},
            "burden": {None: float(self.shares.sums(choice).sum()) if self.shares else 0.0},
        }

    def read(self, values: Values) -> Ints:
        x = values["x"]
        return np.flatnonzero([x[option] > 0.5 for option in self.cost])

    def plan(self, choice: Ints) -> Plan:
        return self.whole_plan(dict(zip(self.flights, self.graph.level[choice].tolist(), strict=True)))

    def whole_plan(self, levels: Mapping[str, int]) -> Plan:
        known = {**self.settled, **levels}
        return Plan(known | {flight: known[leader] for flight, leader in self.followers.items() if leader in known})

    def requested_choice(self) -> Ints:
        """A flight that may not take its requested level has the nearest that it may."""
        graph = self.graph
        wanted = np.array([self.requested[flight] for flight in self.flights], dtype=np.int64)
        return np.lexsort((np.abs(graph.level - wanted[graph.flight]), graph.flight))[graph.starts[:-1]]

    def choice(self, plan: Plan) -> Ints:
        wanted = np.array([plan.levels[flight] for flight in self.flights], dtype=np.int64)
        return np.flatnonzero(self.graph.level == wanted[self.graph.flight])
