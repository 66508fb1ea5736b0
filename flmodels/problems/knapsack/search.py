"""Find good plans: anneal again and again, and keep the best part of every run."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.draws import new_state
from flmodels.problems.knapsack.anneal import anneal
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph

# From first to last, in typical losses of profit between one level of a list and the next.
_HOT, _WARM, _COLD = 0.4, 0.25, 0.1
_LEAST_WAITING, _IMPATIENCE, _FORGETTING = 1.0, 1.0, 0.01
_STAGES, _LEAST_BATCH = 400, 200
_FIRST_SWEEPS = 600, 2_000, 6_000
_CHECK_EVERY_S = 0.05
_OFFER_EVERY = 4  # stages


class Search:
    """The best choice so far. It holds every budget, but may leave flights unplaced. Threads may share it."""

    def __init__(self, graph: BudgetGraph, seed: int | None, start: Ints | None = None) -> None:
        self.graph = graph
        self.best: Ints = np.full(len(graph.names), UNPLACED)
        losses = -np.diff(graph.profit)[graph.rank[1:] > 0]
        self._unit = float(np.median(losses[losses > 0])) if (losses > 0).any() else 1.0
        self._rng = np.random.default_rng(seed or 0)
        self._turn = threading.Lock()
        self.offer(graph.starts[:-1] if start is None else start)

    @property
    def is_complete(self) -> bool:
        return bool((self.best != UNPLACED).all())

    @property
    def profit(self) -> float:
        return math.fsum(self._profits(self.best))

    def first(self, seconds: float) -> None:
        """A quick search, and longer ones while they are needed to place every flight."""
        until = time.monotonic() + seconds
        for sweeps in _FIRST_SWEEPS:
            self.run(sweeps, (until - time.monotonic()) / 2)
            if self.is_complete:
                return

    def _profits(self, choice: Ints) -> Floats:
        return np.where(choice == UNPLACED, 0.0, self.graph.profit[choice])

    def offer(self, choice: Ints) -> None:
        """Where two choices differ, their differences fall into groups that do not touch. Take the better of each."""
        graph, choice = self.graph, self._trimmed(choice)
        with self._turn:
            best = self.best
            either = graph.taken(choice) | graph.taken(best)
            differs = either & (choice != best)[graph.flight]
            group = graph.components(either[graph.payer] & differs[graph.rule.other])
            placed = np.bincount(group, (choice != UNPLACED).astype(float) - (best != UNPLACED))
            gained = np.bincount(group, self._profits(choice) - self._profits(best))
            self.best = np.where(((placed > 0) | ((placed == 0) & (gained >= 0)))[group], choice, best)

    def run(
        self, sweeps: int, seconds: float, start: Ints | None = None, stop: Callable[[], bool] = lambda: False
    ) -> None:
        """Anneal from the best choice, or gently from `start`. It cools faster where `seconds` would not do."""
        graph, began = self.graph, time.monotonic()
        if not len(graph.names):
            return
        choice = self.best.copy() if start is None else self._trimmed(start)
        present, movable = graph.taken(choice), np.arange(len(choice))
        with self._turn:
            state = new_state(self._rng)
        lists, hottest = (graph.starts, graph.flight, graph.profit), _HOT if start is None else _WARM
        waiting = np.full(len(choice), _LEAST_WAITING)
        done, stage, batch, moves = 0, 0, 100, sweeps * len(movable)
        while not stop():
            now = time.monotonic()
            share = min(1.0, max(done / moves, (now - began) / max(seconds, 1e-9)))
            temperature = hottest * (_COLD / hottest) ** share if share < 1 else 1e-9
            settings = temperature * self._unit, waiting * self._unit
            anneal(lists, graph.rule, graph.payers, choice, present, movable, batch, *settings, state)
            if share == 1:
                break
            done += batch
            # A flight that is hard to place grows dearer, until others make room for it.
            waiting = np.maximum(_LEAST_WAITING, waiting * (1 - _FORGETTING)) + _IMPATIENCE * (choice == UNPLACED)
            if share > 0.5 and (stage := stage + 1) % _OFFER_EVERY == 0:
                self.offer(choice)
            quick = time.monotonic() - now < min(_CHECK_EVERY_S, seconds / 20)
            batch = min(2 * batch, moves // _STAGES + _LEAST_BATCH) if quick else batch // 2 + 1
        self.offer(choice)

    def _trimmed(self, choice: Ints) -> Ints:
        """Without the flights that overspend."""
        choice = choice.copy()
        choice[self.graph.flight[self.graph.overspent(self.graph.taken(choice))]] = UNPLACED
        return choice
