"""Lower bounds from the clique relaxation, with rows added as they are broken, and priced by first-order steps.

A plan with K conflicts has none once K flights are taken out. So each flight gets one more option, *out*, which
clashes with nothing, and at most K flights may take it. With K = 0 this is the LP of the clique formulation.
Minimising the flights that are out, in place of the cost, bounds the number of conflicts.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from flmodels.core.arrays import Floats, Ints, unfold
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto import first_order
from flmodels.problems.colouring.auto.separation import broken_cliques, broken_cycles
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import Indices, adjacency

_STEPS = 100  # between two searches for rows
_MARGIN = 0.02  # by which a row must be broken
_IDLE_ROUNDS = 2  # a row with no price for so long goes
_OPTIONS_AT_ONCE = 4_000  # so that the clock is read often
_MOST_NEW_ENTRIES = 1_500_000
_PATIENCE, _LEAST_GAIN = 4, 5e-4  # rounds, and the share of itself that a bound must gain in them
_CYCLES_UP_TO = 2_000_000  # clashes
_CYCLES_NEED_S = 5.0

_Rows = tuple[csr_array, Floats]


class CutBound:
    """On the cost of plans with at most so many conflicts, or else, if `of_conflicts`, on the conflicts of any plan."""

    def __init__(self, data: ColouringData, seed: int | None, *, of_conflicts: bool = False) -> None:
        graph = self._graph = data.graph
        self._shares, self._of_conflicts = data.shares, of_conflicts
        self._starts = graph.starts + np.arange(len(graph.starts))
        self._column = np.arange(len(graph.flight)) + graph.flight  # of each option; a flight's last column is out
        self._out = self._starts[1:] - 1
        self._cost = np.ones(self._starts[-1])
        self._cost[self._column] = 0
        if not of_conflicts:
            self._cost = self._with_out(graph.cost)
        self._scale = 0.3 if of_conflicts else float(graph.cost_steps.mean())
        self._x = np.zeros(len(self._cost))
        self._x[self._starts[:-1]] = 1
        # Row 0 counts the flights that are out.
        self._rows = csr_array((np.ones(len(self._out)), self._out, [0, len(self._out)]), (1, len(self._cost)))
        self._limits, self._prices, self._idle = np.array([float(len(self._out))]), np.zeros(1), np.zeros(1)
        self._rng = np.random.default_rng(seed or 0)
        self._fingerprint = self._rng.random(len(self._cost))
        # Each pair (a, b) says that the cost + b × the conflicts of any plan is at least a.
        self._proven: list[tuple[float, float]] = []
        self._conflict_free = -math.inf
        self._history: list[float] = []
        self._with_cycles = False
        self.has_stalled = False
        self.is_for: int | None = None  # the conflicts of the last round

    def bound(self, conflicts: int = 0) -> float:
        known = (least - price * conflicts for least, price in self._proven)
        return max([self._conflict_free if conflicts == 0 else -math.inf, *known])

    def rounded(self) -> Ints:
        """The choice of each flight's largest share. It may have conflicts."""
        graph = self._graph
        return np.lexsort((-self._x[self._column], graph.flight))[graph.starts[:-1]]

    def step(self, conflicts: int, stop: Stop) -> None:
        """One round: add the rows that are broken, and move the prices."""
        cost, self.is_for, self.has_stalled = self._cost, conflicts, False
        if not self._of_conflicts:
            self._limits[0] = conflicts
            if conflicts == 0:
                cost = cost.copy()
                cost[self._out], self._prices[0] = np.inf, 0
        self._add_rows(self._broken(cost, stop))
        work = self._rows, self._limits, self._x, self._prices
        first_order.improve(self._starts, np.minimum(cost, 1e15), *work, _STEPS, self._scale)
        bound = first_order.lagrangian_bound(self._starts, cost, self._rows, self._limits, self._prices)
        if self._of_conflicts:
            self._proven.append((bound, 0.0))
        elif conflicts:
            self._proven.append((bound + self._prices[0] * conflicts, self._prices[0]))
        else:
            self._conflict_free = max(self._conflict_free, bound)
        self._note_progress(bound, stop)

    def _note_progress(self, bound: float, stop: Stop) -> None:
        if not self._of_conflicts and bound > self._graph.dearest:
            # No such plan exists, so the bound would rise for ever.
            self.has_stalled = True
            return
        base = 0.0 if self._of_conflicts else self._graph.cheapest
        history = self._history = [*self._history, bound - base]
        before = max(history[:-_PATIENCE], default=-math.inf)
        if max(history[-_PATIENCE:]) - before > _LEAST_GAIN * abs(before) + 1e-3 or before == -math.inf:
            return
        worth_cycles = self._graph.clashes.shape[1] <= _CYCLES_UP_TO and stop.remaining() > _CYCLES_NEED_S
        self.has_stalled = self._with_cycles or not worth_cycles
        self._with_cycles, self._history = worth_cycles, []

    def _broken(self, cost: Floats, stop: Stop) -> Iterator[_Rows]:
        graph, x = self._graph, self._x[self._column]
        priced = (cost + self._prices @ self._rows)[self._column]
        priced -= np.minimum.reduceat(priced, graph.starts[:-1])[graph.flight]
        # Of the options that are not used, those that nearly are make the most useful rows.
        weight = x - 1e-3 * np.minimum(priced / self._scale, 100) + 1e-5 * self._rng.random(len(x))
        if self._shares:
            yield self._broken_shares()
        used, entries = self._rng.permutation(np.flatnonzero(x > _MARGIN)), 0
        for first in range(0, len(used), _OPTIONS_AT_ONCE):
            if stop() or entries > _MOST_NEW_ENTRIES:
                return
            some = used[first : first + _OPTIONS_AT_ONCE]
            starts, members = broken_cliques(graph.neighbours, x, weight, some, _MARGIN)
            entries += len(members)
            yield self._counted(starts, members), np.ones(len(starts) - 1)
        if self._with_cycles and not stop():
            starts, members, limits = broken_cycles(self._exclusions, x, weight, used, _MARGIN)
            rows = self._counted(starts, members)
            rows.data //= 2
            rows.eliminate_zeros()
            broken = rows @ self._x > limits + _MARGIN
            yield rows[broken], limits[broken].astype(float)

    def _broken_shares(self) -> _Rows:
        shares = self._shares
        assert shares
        sums = shares.burden @ self._x[self._column]
        over = np.flatnonzero(sums[:-1] > float(shares.limit) * sums.sum()).tolist()
        dense = [self._with_out(shares.surcharge(np.eye(1, len(sums) - 1, airline)[0])) for airline in over]
        rows = np.reshape(dense, (len(over), len(self._cost))) * shares.unit / self._scale
        return csr_array(rows), np.zeros(len(over))

    def _with_out(self, values: Floats) -> Floats:
        """A flight that is out may be on any of its levels, so it counts as on its least."""
        spread = np.empty(self._starts[-1])
        spread[self._column], spread[self._out] = values, np.minimum.reduceat(values, self._graph.starts[:-1])
        return spread

    def _counted(self, starts: Ints, members: Ints) -> csr_array:
        rows = csr_array((np.ones(len(members)), self._column[members], starts), (len(starts) - 1, len(self._cost)))
        rows.sum_duplicates()
        return rows

    def _add_rows(self, found: Iterator[_Rows]) -> None:
        added = list(found)
        self._idle = np.where(self._prices > 0, 0, self._idle + 1)
        self._idle[0] = 0
        kept = self._idle < _IDLE_ROUNDS
        rows = vstack([self._rows[kept], *(rows for rows, _ in added)], format="csr")
        limits = np.concatenate([self._limits[kept], *(limits for _, limits in added)])
        prices, idle = (np.pad(old[kept], (0, len(limits) - kept.sum())) for old in (self._prices, self._idle))
        distinct = np.sort(np.unique(rows @ self._fingerprint, return_index=True)[1])
        self._rows, self._limits, self._prices, self._idle = (part[distinct] for part in (rows, limits, prices, idle))

    @cached_property
    def _exclusions(self) -> tuple[Indices, Indices]:
        """The clashes, and each two options of one flight."""
        graph = self._graph
        option, place = unfold(graph.rank)
        own = np.array([graph.starts[graph.flight[option]] + place, option])
        return adjacency(np.concatenate([graph.clashes, own], axis=1), len(graph.flight))
