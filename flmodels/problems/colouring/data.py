"""What a colouring builder is given."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.plan import Plan
from flmodels.problems.cliques import covering_cliques
from flmodels.problems.colouring.graph import OptionGraph


@dataclass(frozen=True, eq=False)
class ColouringData:
    """A model minimises `conflict_weight` × conflicts + the cost of the levels + `settled_cost`."""

    graph: OptionGraph
    conflict_weight: float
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
        options = zip(self.graph.names[self.graph.flight].tolist(), self.graph.level.tolist(), strict=True)
        return dict(zip(options, self.graph.cost.tolist(), strict=True))

    @cached_property
    def levels(self) -> dict[str, list[int]]:
        """Flight -> its levels, the cheapest first."""
        lists = defaultdict(list)
        for flight, level in self.cost:
            lists[flight].append(level)
        return dict(lists)

    @cached_property
    def clashes(self) -> list[tuple[str, str, int]]:
        """(i, j, level) where i and j conflict if both take that level. i comes before j in `flights`."""
        i, j = self.graph.names[self.graph.flight[self.graph.clashes]].tolist()
        return list(zip(i, j, self.graph.level[self.graph.clashes[0]].tolist(), strict=True))

    @cached_property
    def cliques(self) -> list[tuple[int, tuple[str, ...]]]:
        """(level, flights) that all conflict there, in the order of `flights`. Every clash is in one."""
        options = list(self.cost)
        return [
            (options[clique[0]][1], tuple(options[option][0] for option in clique))
            for clique in covering_cliques(self.graph.clashes.T.tolist())
        ]

    def plan(self, choice: Ints) -> Plan:
        return Plan({**self.settled, **dict(zip(self.flights, self.graph.level[choice].tolist(), strict=True))})

    def choice(self, plan: Plan) -> Ints:
        wanted = np.array([plan.levels[flight] for flight in self.flights], dtype=np.int64)
        return np.flatnonzero(self.graph.level == wanted[self.graph.flight])
