"""Find good plans for both problems: anneal under a cap on R or Z, and keep the best part of every run."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.problems.routing.auto.anneal import FLOWN, LOAD, PRINTED, Layout, Prices, State, anneal
from flmodels.problems.routing.data import EquitableData, RouteLevelData, RoutingData
from flmodels.problems.routing.occupancy import Occupancy
from flmodels.search.cooling import cooling
from flmodels.search.incumbent import Incumbent

_FIRST_SWEEPS = 150
_HOT, _SETTING = 0.8, 0.13  # in prices of one conflict: between them, the conflicts settle
_COLD = 0.05  # in prices of a typical change, where the costs have settled too
_SETTING_SHARE = 0.8  # of a run
_OVERLOAD = 1.0, 12.0  # in prices of one conflict, from first to last
_CHANGE = 0.02  # the price of a typical change, in conflicts, where cost only breaks ties
_STEPS = 50
_MOVES_BETWEEN_CHECKS = 50_000


class RoutingSearch(Incumbent):
    def __init__(self, data: RoutingData, seed: int | None, start: Ints | None = None) -> None:
        self._data, self._layout = data, _layout(data)
        self._movable = np.flatnonzero(np.diff(data.occupancy.starts) > 1)
        self._change, self._prices = _typical_change(data.occupancy), goal_prices(data)
        self._weighted = isinstance(data, RouteLevelData) and not data.staged
        super().__init__(data.occupancy.starts[:-1].copy(), seed, start)

    def _search_briefly(self, run: Run) -> None:
        self._cool(_FIRST_SWEEPS, 2 if self._layout.capped == LOAD else 1, run.stop)

    def improve(self, sweeps: int, stop: Stop) -> None:
        """Try briefly for a lower R or Z, and then improve the rest under the best one."""
        # Where conflicts come next in rank, an R of 1 needs no cap of its own.
        lowest = 2 if self._layout.capped == LOAD and not self._weighted else int(self._layout.capped == LOAD)
        while (peak := self._data.peak(self.best)) > lowest and not stop():
            self._cool(sweeps // 2, peak - 1, stop.share(1 / 3))
            if self._data.peak(self.best) >= peak:
                break
        if self._weighted:
            self._cool(sweeps // 2, self._data.peak(self.best) + 1, stop.share(1 / 3))
        self._cool(sweeps, self._data.peak(self.best), stop)

    def _merged(self, choice: Ints) -> Ints:
        return min(self.best, self._crossed(self.best, choice), choice, key=self._data.rank)

    def _crossed(self, old: Ints, new: Ints) -> Ints:
        """Where two choices differ, their differences fall into groups that share no cell. Take the better of each."""
        occupancy, differs = self._data.occupancy, np.flatnonzero(old != new)
        touched = occupancy.reach[old[differs]] + occupancy.reach[new[differs]]
        groups, group = connected_components(touched @ touched.T, directed=False)
        group_of_cell = np.full(len(occupancy.cell), groups)
        group_of_cell[touched.indices] = np.repeat(group, np.diff(touched.indptr))
        before, after = occupancy.load(old), occupancy.load(new)

        def growth(cap: int) -> np.ndarray:
            change = occupancy.weight * (np.maximum(cap, after) - np.maximum(cap, before))
            return np.bincount(group_of_cell, change, groups + 1)[:-1]

        dearer = np.bincount(group, (occupancy.cost[new] - occupancy.cost[old])[differs], groups)
        worse = growth(1)
        worse = np.dot(self._prices, [worse, dearer]) if self._weighted else np.where(worse == 0, dearer, worse)
        overload = growth(min(before.max(initial=1), after.max(initial=1)))
        better = differs[(np.where(overload == 0, worse, overload) < 0)[group]]
        crossed = old.copy()
        crossed[better] = new[better]
        return crossed

    def _cool(self, sweeps: int, cap: int, stop: Stop) -> None:
        """Anneal from the best choice, and offer the outcome."""
        if not len(self._movable):
            return
        state = self._state(self.best.copy())
        excess, cost = self._prices
        unit = max(excess, cost * self._change) or 1.0
        coldest = min(_SETTING, _COLD * cost * self._change / unit) or _SETTING
        move = partial(anneal, self._layout, state, self._movable)
        batch = max(1, min(_MOVES_BETWEEN_CHECKS // len(self._movable), sweeps // _STEPS))
        for done, count in cooling(sweeps, batch, stop, rehearse=lambda: move(0, 0.0, Prices(excess, cost, 0.0, cap))):
            temperature, overload = (
                unit * float(np.exp(np.interp(done, [0, _SETTING_SHARE, 1], np.log(course))))
                for course in ([_HOT, _SETTING, coldest], [*_OVERLOAD, _OVERLOAD[1]])
            )
            move(count, temperature, Prices(excess, cost, overload, cap))
        # At the end, nothing is worth an overload.
        move(3, 0.0, Prices(excess, cost, 1e6 * unit, cap))
        self.offer(state.choice)

    def _state(self, choice: Ints) -> State:
        data = self._data
        burden = data.burdens(choice) if isinstance(data, EquitableData) else np.zeros(0, np.int64)
        flight_sum = np.arange(len(choice)) @ data.occupancy.reach[choice]
        return State(choice, data.occupancy.load(choice).astype(np.int32), flight_sum, burden, self._new_state())


def goal_prices(data: RoutingData) -> tuple[float, float]:
    """What a search pays for a unit of Σy, and for a unit of cost."""
    if isinstance(data, RouteLevelData) and not data.staged:
        return float(data.goal_weights[1]), float(data.goal_weights[2])
    return 1.0, _CHANGE / _typical_change(data.occupancy)


def _typical_change(occupancy: Occupancy) -> float:
    extra = occupancy.cost - occupancy.cost[occupancy.starts[occupancy.flight]]
    return float(np.median(extra[extra > 0])) if (extra > 0).any() else 1.0


def _layout(data: RoutingData) -> Layout:
    occupancy, capped, rows = data.occupancy, LOAD, csr_array((0, 0))
    if isinstance(data, EquitableData):
        capped, rows = (FLOWN, rows) if data.count == "flown" else (PRINTED, data.counts.T.tocsr())
    # Narrow numbers keep the inner loop in the cache.
    cells, weight = occupancy.reach.indices.astype(np.uint32), occupancy.weight.astype(np.int32)
    first_cell, first_row = occupancy.reach.indptr.astype(np.int64), rows.indptr.astype(np.int64)
    cost = np.array(occupancy.cost)
    return Layout(capped, occupancy.starts, cost, first_cell, cells, weight, first_row, rows.indices.astype(np.int64))
