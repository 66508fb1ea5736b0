"""Find good plans: anneal for few conflicts and for low cost, again and again, and keep the best part of every run."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.problems.colouring.anneal import Annealer, Effort, Schedule
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.fusion import fused
from flmodels.problems.colouring.reduce import hard_core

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
_CROWDED = 0.5  # of the flights are near a conflict


class Search:
    """The best choice so far. Several threads may work on it at once."""

    def __init__(self, data: ColouringData, seed: int | None, start: Ints | None = None) -> None:
        self._graph, self._shares, self._annealer = data.graph, data.shares, Annealer(data)
        self.best: Ints = data.graph.starts[:-1].copy()
        self.passes = not data.shares or data.shares.holds(self.best)  # only a limit on shares can fail a choice
        self.moves = 0
        self._movable = np.flatnonzero(np.diff(data.graph.starts) > 1)
        self._seeds = np.random.SeedSequence(seed or 0)
        self._turn = threading.Lock()
        if start is not None:
            self.offer(start)

    def offer(self, choice: Ints) -> None:
        """Keep what is better in this choice."""
        graph, shares = self._graph, self._shares
        with self._turn:
            candidates = [choice, self._fused(self.best, choice)]
            if shares:
                candidates = [kept for own in candidates if (kept := shares.mended(graph, own)) is not None]
            # Scored afresh, since the cut works on rounded or surcharged costs.
            figures = graph.figures(self.best) if self.passes else (math.inf, math.inf)
            for candidate in candidates:
                if (own := graph.figures(candidate)) <= figures:
                    self.best, self.passes, figures = candidate, True, own

    def first(self, options: Options) -> None:
        """A quick plan, in at most a quarter of the time that is left."""
        options.progress("searching for a first plan")
        if options.moves is None:
            self.afresh(Effort(_FIRST_SWEEPS, options.remaining() / 4, options.stop.is_set))
        else:
            sweeps = min(_FIRST_SWEEPS, options.moves // max(1, 4 * len(self._movable)))
            self.afresh(Effort(sweeps, math.inf, lambda: options.remaining() <= 0))

    def rounds(self, options: Options, stop: Callable[[], bool]) -> None:
        """Ever longer runs, each followed by as much reheating, until `stop` or the number of moves ends them."""
        sweeps, flights = _FIRST_SWEEPS, len(self._movable)
        while flights and not stop():
            sweeps, seconds = min(_GROWTH * sweeps, MOST_SWEEPS), 0.6 * options.remaining()
            if options.moves is not None:
                # A run and its polishing make at most four times its sweeps.
                sweeps, seconds = min(sweeps, (options.moves - self.moves) // (4 * flights)), math.inf
                if sweeps <= 0:
                    return
            began = time.monotonic()
            self.afresh(Effort(sweeps, seconds, stop))
            # After a run that the clock had to hurry, no longer one is to come.
            hurried = time.monotonic() - began > 0.7 * seconds
            for _ in range(10**9 if hurried else sweeps // _REHEAT_SWEEPS + 1):
                if stop() or (options.moves is not None and self.moves + 6 * _REHEAT_SWEEPS * flights > options.moves):
                    break
                self.reheat(math.inf if options.moves is not None else options.remaining(), stop)

    def afresh(self, effort: Effort) -> None:
        """One run that is hot enough to forget the best choice."""
        rng, ends = self._rng(), time.monotonic() + effort.seconds
        if self.moves and self._is_crowded(self.best):
            self.offer(self._without_conflicts(self.best, effort, rng))
            return
        choice = self._cool(self.best, self._movable, _FOR_COST, replace(effort, seconds=0.75 * effort.seconds), rng)
        # The best choice has been polished. This one would lose to it for want of that alone.
        for _ in range(min(_MOST_POLISHES, effort.sweeps // (4 * _REHEAT_SWEEPS))):
            if time.monotonic() < ends and not effort.stop():
                choice = self._reheated(choice, Effort(_REHEAT_SWEEPS, ends - time.monotonic(), effort.stop), rng)
        rest = replace(effort, sweeps=min(effort.sweeps, _MEND_SWEEPS), seconds=ends - time.monotonic())
        self.offer(self._mended(choice, rest, rng))

    def reheat(self, seconds: float, stop: Callable[[], bool] = lambda: False, start: Ints | None = None) -> None:
        """One short run, from the best choice or from `start`."""
        effort = Effort(_REHEAT_SWEEPS, seconds, stop)
        self.offer(self._reheated(self.best if start is None else start, effort, self._rng()))

    def _reheated(self, start: Ints, effort: Effort, rng: np.random.Generator) -> Ints:
        crowded, effort = self._is_crowded(start), replace(effort, seconds=effort.seconds / 2)
        schedules = _CROWDED_REHEATS if crowded else _REHEATS
        schedule = schedules[rng.integers(len(schedules))]
        choice = self._fused(start, self._cool(start, self._movable, schedule, effort, rng))
        return choice if crowded else self._mended(choice, replace(effort, sweeps=_MEND_SWEEPS), rng)

    def _mended(self, start: Ints, effort: Effort, rng: np.random.Generator) -> Ints:
        if self._is_crowded(start):
            return self._fused(start, self._without_conflicts(start, effort, rng))
        schedule = _TO_MEND[rng.integers(len(_TO_MEND))]
        return self._fused(start, self._cool(start, self._near_conflicts(start), schedule, effort, rng))

    def _fused(self, old: Ints, new: Ints) -> Ints:
        return fused(self._graph, old, new, self._annealer.cost())

    def _without_conflicts(self, start: Ints, effort: Effort, rng: np.random.Generator) -> Ints:
        """Anneal the hard core with no regard to cost, and then all flights, with conflicts too cold to grow."""
        flights, options, annealer = self._core
        inside, hot = np.searchsorted(options, start[flights]), replace(effort, seconds=0.85 * effort.seconds)
        cooled, moves = annealer.cool(inside, np.arange(len(flights)), _FOR_CONFLICTS, hot, rng)
        choice = start.copy()
        choice[flights] = options[cooled]
        self.moves += moves
        settling = replace(effort, sweeps=effort.sweeps // 5 + 1, seconds=0.15 * effort.seconds)
        return self._cool(choice, self._movable, _TO_SETTLE, settling, rng)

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

    def _cool(self, start: Ints, movable: Ints, schedule: Schedule, effort: Effort, rng: np.random.Generator) -> Ints:
        choice, moves = self._annealer.cool(start, movable, schedule, effort, rng)
        self.moves += moves
        return choice

    def _rng(self) -> np.random.Generator:
        with self._turn:
            return np.random.default_rng(self._seeds.spawn(1)[0])
