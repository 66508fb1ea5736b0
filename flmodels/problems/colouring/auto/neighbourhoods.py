"""Improve a plan by solving for a few flights exactly, while all the others keep their levels."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.problems.colouring.auto.subproblem import solve_part
from flmodels.problems.colouring.data import ColouringData

_FIRST_SIZE, _LEAST_SIZE = 150, 10  # flights
_GROWTH, _SHRINKING = 1.15, 0.7
_SECONDS = 1.5


class Neighbourhoods:
    """They grow while the solver finishes them, and shrink when it does not."""

    def __init__(self, data: ColouringData, seed: int | None) -> None:
        self._data, self._rng = data, np.random.default_rng(seed or 0)
        self.size = float(_FIRST_SIZE)

    def improved(self, choice: Ints, run: Run) -> Ints:
        data, graph = self._data, self._data.graph
        free = np.zeros(len(choice), bool)
        free[self._around_a_loser(choice)] = True
        # A conflict with a flight that stays is a cost of the level. No better plan has more than this one has.
        fixed_load, conflicts = graph.load(choice[~free]), free[graph.flight[graph.conflicts(choice)]].any(axis=0).sum()
        keep = free[graph.flight] & (fixed_load <= conflicts)
        part = graph.part(keep)
        weight = float(int(np.ptp(part.cost) * len(part.names)) + 2)
        part = replace(part, cost=part.cost + weight * fixed_load[keep])
        shares = data.shares.part(keep, choice[~free]) if data.shares else None
        limited = run.for_seconds(_SECONDS)
        start = np.flatnonzero(graph.taken(choice)[keep])
        found, _, solved = solve_part(ColouringData(part, weight, shares=shares), start, limited)
        self.size = min(len(choice), max(_LEAST_SIZE, self.size * (_GROWTH if solved.finished else _SHRINKING)))
        better = choice.copy()
        better[free] = np.flatnonzero(keep)[found]
        return better

    def _around_a_loser(self, choice: Ints) -> Ints:
        """A flight in conflict or off its cheapest level, those who are in its way, those in theirs, and so on."""
        graph, rng = self._data.graph, self._rng
        losers = graph.flight[graph.conflicts(choice)[0]]
        if not len(losers) or rng.random() < 0.5:
            losers = np.append(losers, np.flatnonzero(graph.rank[choice] > 0))
        taken, reached = graph.taken(choice), np.zeros(len(choice), bool)
        flights = last = rng.choice(losers if len(losers) else len(choice), 1)
        while len(last) and len(flights) < self.size:
            reached[last] = True
            # A flight would hardly go to a level that is much dearer than its own.
            wanted = np.isin(graph.flight, last) & (graph.rank <= graph.rank[choice][graph.flight] + 2)
            blocking = graph.around(np.flatnonzero(wanted))[1]
            last = np.unique(graph.flight[blocking[taken[blocking]]])
            last = rng.permutation(last[~reached[last]])
            flights = np.append(flights, last)
        return flights[: int(self.size)]
