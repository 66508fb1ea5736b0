"""Lower bounds from growing lists.

Each flight keeps only its cheapest levels, and the next one as "elsewhere": at that level's cost, but free of all
conflict. Any plan maps to one of this relaxation that is no worse, so its optimum is a bound. It is small and
falls into components, which the clique formulation solves one by one. Flights that hide elsewhere then get
longer lists. When nobody needs to, the relaxed plan is a true plan, and optimal.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.batches import in_batches
from flmodels.core.run import Run
from flmodels.problems.colouring.auto.search import ColouringSearch
from flmodels.problems.colouring.auto.subproblem import solve_part
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import OptionGraph

_CLASHES_A_BATCH = 500
_SWEEPS = 200
_FEW = 0.1  # of the flights that move
_NEARLY_ALL = 0.4  # of the clashes: from here the whole problem is hardly harder than its relaxation


@dataclass(frozen=True)
class _Solved:
    bound: float
    ranks: Ints


class GrowingLists:
    def __init__(self, data: ColouringData) -> None:
        self._graph, self._weight = data.graph, data.conflict_weight
        # Options from this rank on are elsewhere.
        self._width = np.ones(len(data.graph.names), np.int64)
        self._solved: dict[bytes, _Solved] = {}

    def solve(self, incumbent: Ints, run: Run, is_done: Callable[[], bool]) -> tuple[float, Ints, bool]:
        """A bound, the best relaxed choice that was found, and whether that is the relaxation's optimum."""
        full = self._graph
        graph = full.part(full.rank <= self._width[full.flight], self._real_clashes())
        component = graph.components(graph.clashes)
        start = graph.starts[:-1] + np.minimum(full.rank[incumbent], self._width)
        search = ColouringSearch(ColouringData(graph, self._weight), run.seed, start)
        search.afresh(_SWEEPS, run.stop.share(0.1))
        choice = search.best

        cheapest = np.bincount(component, graph.cost[graph.starts[:-1]])
        sizes = np.bincount(component[graph.flight[graph.clashes[0]]], minlength=len(cheapest))
        bounds, open_components = cheapest.copy(), []
        members = np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
        for number in np.flatnonzero(self._values(graph, component, choice) > cheapest).tolist():
            flights = members[number]
            if known := self._solved.get(self._key(flights)):
                bounds[number], choice[flights] = known.bound, graph.starts[flights] + known.ranks
            else:
                open_components.append(number)

        proven, gained = True, 0.0
        waiting = int(sizes[open_components].sum())
        for batch in in_batches(open_components, sizes, _CLASHES_A_BATCH):
            # Each batch may take its share of the time, and a small one somewhat more.
            share = min(1.0, 0.1 + sizes[batch].sum() / waiting)
            waiting -= int(sizes[batch].sum())
            limited = run.for_share(0.0 if is_done() else share)
            bound, optimal = self._solve_batch(graph, np.isin(component, batch), choice, limited)
            proven &= optimal
            if optimal:
                values = self._values(graph, component, choice)
                # The batch is proven only within a tolerance, so each of its parts gives that much away.
                shortfall = max(0.0, values[batch].sum() - bound)
                for number in batch:
                    flights = members[number]
                    self._solved[self._key(flights)] = _Solved(values[number] - shortfall, graph.rank[choice[flights]])
            gained += max(0.0, bound - cheapest[batch].sum())
        return float(bounds.sum() + gained), full.starts[:-1] + graph.rank[choice], proven

    def widen(self, relaxed: Ints, incumbent: Ints) -> bool:
        """Lengthen the lists of those whose elsewhere is in conflict. Returns whether there were any."""
        graph = self._graph
        hiding = np.zeros(len(graph.names), bool)
        hiding[graph.flight[graph.conflicts(relaxed).ravel()]] = True
        hiding &= graph.rank[relaxed] == self._width
        # Elsewhere must become dearer, or it would be taken again; long lists grow by half.
        price = np.where(hiding, graph.cost[relaxed], -np.inf)
        no_dearer = np.bincount(graph.flight, graph.cost <= price[graph.flight], len(graph.names)).astype(np.int64)
        # The best plan shows how far a flight is likely to go, which saves the rounds on the way there.
        wider = np.maximum.reduce([no_dearer, self._width * 3 // 2, graph.rank[incumbent]])
        self._width = np.where(hiding, wider, self._width)
        # Once few hide, each further round would move the trouble next door. So lengthen all that the plans use.
        if 0 < hiding.sum() < _FEW * np.count_nonzero(graph.rank[relaxed]):
            self._width = np.maximum.reduce([self._width, graph.rank[relaxed] + 1, graph.rank[incumbent] + 1])
        if hiding.any() and self._real_clashes().shape[1] > _NEARLY_ALL * graph.clashes.shape[1]:
            self._width = np.diff(graph.starts)
        return bool(hiding.any())

    def _real_clashes(self) -> Ints:
        graph = self._graph
        return graph.clashes[:, (graph.rank < self._width[graph.flight])[graph.clashes].all(axis=0)]

    def _key(self, flights: Ints) -> bytes:
        return flights.tobytes() + self._width[flights].tobytes()

    def _values(self, graph: OptionGraph, component: Ints, choice: Ints) -> Floats:
        costs = np.bincount(component, graph.cost[choice])
        conflicts = np.bincount(component[graph.flight[graph.conflicts(choice)[0]]], minlength=len(costs))
        return costs + self._weight * conflicts

    def _solve_batch(self, graph: OptionGraph, flights: Bools, choice: Ints, run: Run) -> tuple[float, bool]:
        """Improve `choice` for these flights. Returns their bound, and whether the solver finished."""
        if run.stop():
            return -np.inf, False
        inside = flights[graph.flight]
        part = ColouringData(graph.part(inside), self._weight)
        found, bound, solved = solve_part(part, np.flatnonzero(graph.taken(choice)[inside]), run)
        choice[flights] = np.flatnonzero(inside)[found]
        return bound, solved.finished
