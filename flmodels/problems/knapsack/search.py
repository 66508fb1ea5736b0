"""Find good plans: anneal again and again, and keep the best part of every run."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.draws import new_state
from flmodels.core.options import Options
from flmodels.problems.knapsack.anneal import anneal
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph
from flmodels.problems.knapsack.repair import repair

# From first to last, in typical losses of profit between one level of a list and the next.
_HOT, _WARM, _COLD = 0.4, 0.25, 0.1
_LEAST_WAITING, _IMPATIENCE, _FORGETTING = 1.0, 1.0, 0.01
_NO_WAITING = 1e9
_ROUNDS_BETWEEN_CHECKS = 10
_STAGES, _LEAST_BATCH = 400, 200
_FIRST_SWEEPS = 600, 2_000, 6_000
_FEW = 50  # flights. On so small a day, if one search finds no plan, there is most likely none.
_CHECK_EVERY_S = 0.05
_OFFER_EVERY = 4  # stages


class Search:
    """The best choice so far. It holds every budget, but may leave flights unplaced. Threads may share it."""

    def __init__(self, graph: BudgetGraph, seed: int | None, start: Ints | None = None) -> None:
        self.graph = graph
        self.best: Ints = np.full(len(graph.names), UNPLACED)
        losses = -np.diff(graph.profit)[graph.rank[1:] > 0]
        unit = float(np.median(losses[losses > 0])) if (losses > 0).any() else 1.0
        self._lists = graph.starts, graph.flight, graph.profit / unit
        self._rng = np.random.default_rng(seed or 0)
        self._turn = threading.Lock()
        self.offer(graph.starts[:-1] if start is None else start)

    @property
    def passes(self) -> bool:
        return bool((self.best != UNPLACED).all())

    @property
    def profit(self) -> float:
        return math.fsum(self._profits(self.best))

    def first(self, options: Options) -> None:
        """A quick search, and longer ones while they are needed to place every flight, in a quarter of the time."""
        until = time.monotonic() + options.remaining() / 4
        for sweeps in _FIRST_SWEEPS if len(self.best) > _FEW else _FIRST_SWEEPS[:1]:
            self.run(sweeps, (until - time.monotonic()) / 2, stop=options.stop.is_set)
            if self.passes:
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
            group = graph.components(graph.links[:, either[graph.payer] & differs[graph.rule.other]])
            placed = np.bincount(group, (choice != UNPLACED).astype(float) - (best != UNPLACED))
            gained = np.bincount(group, self._profits(choice) - self._profits(best))
            self.best = np.where(((placed > 0) | ((placed == 0) & (gained >= 0)))[group], choice, best)

    def run(
        self, sweeps: int, seconds: float, start: Ints | None = None, stop: Callable[[], bool] = lambda: False
    ) -> None:
        """Anneal from the best choice, or gently from `start`. It does less where `seconds` would not do."""
        if not len(self.best):
            return
        until = time.monotonic() + seconds
        with self._turn:
            state = new_state(self._rng)
        choice = self.best.copy() if start is None else self._trimmed(start)
        self._anneal(choice, _HOT if start is None else _WARM, _LEAST_WAITING, sweeps, 0.5 * seconds, state, stop)
        # On a crowded day, annealing alone does not find its way back to a whole plan.
        if (choice == UNPLACED).any() and self._repair(choice, 5 * sweeps, until - 0.15 * seconds, state, stop):
            self._anneal(choice, _WARM, _NO_WAITING, sweeps // 2 + 1, until - time.monotonic(), state, stop)

    def _anneal(
        self,
        choice: Ints,
        hottest: float,
        least_waiting: float,
        sweeps: int,
        seconds: float,
        state: np.ndarray,
        stop: Callable[[], bool],
    ) -> None:
        graph, began = self.graph, time.monotonic()
        present, waiting = graph.taken(choice), np.full(len(choice), least_waiting)
        done, stage, batch, moves = 0, 0, 100, sweeps * len(choice)
        while not stop():
            now = time.monotonic()
            share = min(1.0, max(done / moves, (now - began) / max(seconds, 1e-9)))
            temperature = hottest * (_COLD / hottest) ** share if share < 1 else 1e-9
            anneal(self._lists, graph.rule, graph.payers, choice, present, batch, temperature, waiting, state)
            if share == 1:
                break
            done, stage = done + batch, stage + 1
            # A flight that is hard to place grows dearer, until others make room for it.
            waiting = np.maximum(least_waiting, waiting * (1 - _FORGETTING)) + _IMPATIENCE * (choice == UNPLACED)
            if share > 0.5 and stage % _OFFER_EVERY == 0:
                self.offer(choice)
            quick = time.monotonic() - now < min(_CHECK_EVERY_S, seconds / 20)
            batch = min(2 * batch, moves // _STAGES + _LEAST_BATCH) if quick else batch // 2 + 1
        self.offer(choice)

    def _repair(self, choice: Ints, rounds: int, until: float, state: np.ndarray, stop: Callable[[], bool]) -> bool:
        graph = self.graph
        choice[:] = np.where(choice == UNPLACED, graph.starts[:-1], choice)
        present, weight, repaired = graph.taken(choice), np.ones(len(graph.flight)), False
        for _ in range(0, rounds, _ROUNDS_BETWEEN_CHECKS):
            if repaired or stop() or time.monotonic() >= until:
                break
            repaired = repair(
                self._lists, graph.rule, graph.payers, choice, present, weight, _ROUNDS_BETWEEN_CHECKS, state
            )
        self.offer(choice)
        return repaired

    def _trimmed(self, choice: Ints) -> Ints:
        """Without the flights that overspend."""
        choice = choice.copy()
        choice[self.graph.flight[self.graph.overspent(self.graph.taken(choice))]] = UNPLACED
        return choice
