"""Find good plans: anneal for few conflicts and for low cost, again and again, and keep the best part of every run."""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto.anneal import Annealer, Schedule
from flmodels.problems.colouring.auto.fusion import fused
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.reduce import hard_core
from flmodels.search.incumbent import Incumbent

MOST_SWEEPS = 300_000  # of one run

_FREE = 1e9  # a temperature at which cost plays no part
# Warm conflicts let flights pass through each other, which finds the cheapest plans but leaves a few conflicts.
_FOR_COST: Schedule = ((0, 0.8, 0.4), (0.15, 0.5, 0.22), (0.55, 0.3, 0.095), (1, 0.15, 0.03))
_FOR_CONFLICTS: Schedule = ((0, _FREE, 0.55), (0.3, _FREE, 0.32), (1, _FREE, 0.11))
_TO_SETTLE: Schedule = ((0, 1.5, 0.08), (1, 0.15, 0.02))
_TO_MEND: tuple[Schedule, ...] = (
    ((0, 2, 0.33), (0.6, 0.7, 0.12), (1, 0.15, 0.03)),
    ((0, _FREE, 0.4), (0.6, _FREE, 0.12), (0.62, 1.5, 0.08), (1, 0.15, 0.02)),
)
# Short runs from the best plan. Little of one is better, but that little is kept.
_REHEATS: tuple[Schedule, ...] = (
    ((0, 0.5, 0.25), (0.5, 0.27, 0.095), (1, 0.15, 0.035)),
    ((0, 0.35, 0.23), (0.5, 0.2, 0.085), (1, 0.12, 0.03)),
    ((0, 0.25, 0.125), (1, 0.15, 0.03)),
    ((0, 0.8, 0.2), (0.5, 0.35, 0.08), (1, 0.15, 0.02)),
)
_CROWDED_REHEATS: tuple[Schedule, ...] = (
    ((0, _FREE, 0.22), (0.7, _FREE, 0.1), (0.72, 1.5, 0.08), (1, 0.15, 0.02)),
    ((0, 0.6, 0.1), (1, 0.15, 0.02)),
    ((0, 1, 0.05), (1, 0.15, 0.02)),
)
_FIRST_SWEEPS, _REHEAT_SWEEPS, _MEND_SWEEPS = 400, 300, 1_200
_MOST_POLISHES = 40
_GROWTH = 6  # of the sweeps, from one round to the next
_FOR_A_RUN = 0.6  # of the time that is left
_CROWDED = 0.5  # of the flights are near a conflict


class ColouringSearch(Incumbent):
    def __init__(self, data: ColouringData, seed: int | None, start: Ints | None = None) -> None:
        self._graph, self._shares, self._annealer = data.graph, data.shares, Annealer(data)
        self._movable = np.flatnonzero(np.diff(data.graph.starts) > 1)
        self.moves = 0
        super().__init__(data.graph.starts[:-1].copy(), seed, start)

    @property
    def passes(self) -> bool:
        return not self._shares or self._shares.holds(self.best)

    def _merged(self, choice: Ints) -> Ints:
        graph, shares = self._graph, self._shares
        candidates = [self._fused(self.best, choice), choice]
        if shares:
            candidates = [kept for own in candidates if (kept := shares.mended(graph, own)) is not None]
        # Scored afresh, since the cut works on rounded or surcharged costs.
        return min(candidates + [self.best] * self.passes, key=graph.figures, default=self.best)

    def _search_briefly(self, run: Run) -> None:
        if (moves := run.settings.moves) is None:
            self.afresh(_FIRST_SWEEPS, run.stop)
        else:
            self.afresh(min(_FIRST_SWEEPS, moves // max(1, 4 * len(self._movable))), run.stop.unhurried())

    def rounds(self, stop: Stop, moves: int | None = None) -> None:
        """Ever longer runs, each followed by as much reheating, until `stop` or the number of moves ends them."""
        sweeps, flights = _FIRST_SWEEPS, len(self._movable)
        while flights and not stop():
            sweeps = min(_GROWTH * sweeps, MOST_SWEEPS)
            # A run and its polishing make at most four times its sweeps.
            if moves is not None and (sweeps := min(sweeps, (moves - self.moves) // (4 * flights))) <= 0:
                return
            hurried = stop.share(0.7 * _FOR_A_RUN)
            self.afresh(sweeps, stop.share(_FOR_A_RUN))
            # After a run that the clock had to hurry, no longer one is to come.
            for _ in range(10**9 if hurried() else sweeps // _REHEAT_SWEEPS + 1):
                if stop() or (moves is not None and self.moves + 6 * _REHEAT_SWEEPS * flights > moves):
                    break
                self.reheat(stop)

    def afresh(self, sweeps: int, stop: Stop) -> None:
        """One run that is hot enough to forget the best choice."""
        rng = self._new_generator()
        if self.moves and self._is_crowded(self.best):
            self.offer(self._without_conflicts(self.best, sweeps, stop, rng))
            return
        choice = self._cool(self.best, self._movable, _FOR_COST, sweeps, stop.share(0.75), rng)
        # The best choice has been polished. This one would lose to it for want of that alone.
        for _ in range(min(_MOST_POLISHES, sweeps // (4 * _REHEAT_SWEEPS))):
            if not stop():
                choice = self._reheated(choice, stop, rng)
        self.offer(self._mended(choice, min(sweeps, _MEND_SWEEPS), stop, rng))

    def reheat(self, stop: Stop, start: Ints | None = None) -> None:
        """One short run, from the best choice or from `start`."""
        self.offer(self._reheated(self.best if start is None else start, stop, self._new_generator()))

    def _reheated(self, start: Ints, stop: Stop, rng: Generator) -> Ints:
        crowded = self._is_crowded(start)
        schedules = _CROWDED_REHEATS if crowded else _REHEATS
        schedule = schedules[rng.integers(len(schedules))]
        choice = self._fused(start, self._cool(start, self._movable, schedule, _REHEAT_SWEEPS, stop.share(0.5), rng))
        return choice if crowded else self._mended(choice, _MEND_SWEEPS, stop, rng)

    def _mended(self, start: Ints, sweeps: int, stop: Stop, rng: Generator) -> Ints:
        if self._is_crowded(start):
            return self._fused(start, self._without_conflicts(start, sweeps, stop, rng))
        schedule = _TO_MEND[rng.integers(len(_TO_MEND))]
        return self._fused(start, self._cool(start, self._near_conflicts(start), schedule, sweeps, stop, rng))

    def _fused(self, old: Ints, new: Ints) -> Ints:
        return fused(self._graph, old, new, self._annealer.cost())

    def _without_conflicts(self, start: Ints, sweeps: int, stop: Stop, rng: Generator) -> Ints:
        """Anneal the hard core with no regard to cost, and then all flights, with conflicts too cold to grow."""
        flights, options, annealer = self._core
        inside = np.searchsorted(options, start[flights])
        cooled, moves = annealer.cool(inside, np.arange(len(flights)), _FOR_CONFLICTS, sweeps, stop.share(0.85), rng)
        choice = start.copy()
        choice[flights] = options[cooled]
        self.moves += moves
        return self._cool(choice, self._movable, _TO_SETTLE, sweeps // 5 + 1, stop, rng)

    @cached_property
    def _core(self) -> tuple[Ints, Ints, Annealer]:
        core = hard_core(self._graph)
        keep = core[self._graph.flight]
        return np.flatnonzero(core), np.flatnonzero(keep), Annealer(ColouringData(self._graph.part(keep), 0.0))

    def _is_crowded(self, choice: Ints) -> bool:
        return len(self._near_conflicts(choice)) > _CROWDED * len(self._movable)

    def _near_conflicts(self, choice: Ints) -> Ints:
        """The movable flights that are in conflict, those in their way on any level, and those in theirs."""
        graph, near = self._graph, np.zeros(len(choice), bool)
        own, other = graph.around(choice)
        holder, hindered = graph.flight[own], graph.flight[other]
        near[holder[choice[hindered] == other]] = True
        for _ in range(2):
            near[holder[near[hindered]]] = True
        return self._movable[near[self._movable]]

    def _cool(self, start: Ints, movable: Ints, schedule: Schedule, sweeps: int, stop: Stop, rng: Generator) -> Ints:
        choice, moves = self._annealer.cool(start, movable, schedule, sweeps, stop, rng)
        self.moves += moves
        return choice
