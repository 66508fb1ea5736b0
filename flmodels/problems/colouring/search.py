"""Find good plans: anneal again and again, and keep the best part of every run."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.problems.colouring.anneal import anneal
from flmodels.problems.colouring.graph import OptionGraph

# Temperatures and penalties are in typical steps of cost, from one level of a list to the next.
_HOT, _WARM, _COLD = 0.6, 0.35, 0.1
_FIRST_PENALTY, _LAST_PENALTY = 2.0, 8.0
_STAGES = 40
_FIRST_SWEEPS = 400
_MOVES_BETWEEN_CHECKS = 100_000


class Search:
    """The best choice so far. Several threads may work on it at once."""

    def __init__(self, graph: OptionGraph, seed: int | None, start: Ints | None = None) -> None:
        self.graph = graph
        self.best: Ints = graph.starts[:-1].copy()
        self._movable = np.flatnonzero(np.diff(graph.starts) > 1)
        steps = np.diff(graph.cost)[graph.rank[1:] > 0]
        self._unit = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        self._rng = np.random.default_rng(seed or 0)
        self._turn = threading.Lock()
        if start is not None:
            self.offer(start)

    def offer(self, choice: Ints) -> None:
        """Where two choices differ, their differences fall into groups that do not touch. Take the better of each."""
        graph = self.graph
        with self._turn:
            best = self.best
            differs = (choice != best)[graph.flight] & (graph.taken(choice) | graph.taken(best))
            group = graph.components(graph.clashes[:, differs[graph.clashes].all(axis=0)])

            def conflicts(candidate: Ints) -> np.ndarray:
                # A conflict belongs to the group of an end that differs, and cancels out if neither does.
                a, b = graph.conflicts(candidate)
                return np.bincount(group[graph.flight[np.where(differs[a], a, b)]], minlength=len(best))

            more = conflicts(choice) - conflicts(best)
            dearer = np.bincount(group, graph.cost[choice] - graph.cost[best], len(best))
            better = (more < 0) | ((more == 0) & (dearer < -1e-12))
            self.best = np.where(better[group], choice, best)

    def first(self, options: Options) -> None:
        """A quick run, in at most a quarter of the time that is left."""
        options.progress("searching for a first plan")
        self.run(_FIRST_SWEEPS, options.remaining() / 4)

    def run(
        self, sweeps: int, seconds: float, start: Ints | None = None, stop: Callable[[], bool] = lambda: False
    ) -> None:
        """Anneal once, from the best choice or gently from `start`. It cools faster if time is short."""
        if not len(self._movable):
            return
        graph = self.graph
        choice = (self.best if start is None else start).copy()
        own, other = graph.clashes.ravel(), graph.clashes[::-1].ravel()
        load = np.bincount(own[graph.taken(choice)[other]], minlength=len(graph.flight))
        with self._turn:
            state = self._rng.integers(1, 2**63, 1).astype(np.uint64)

        def move(moves: int, temperature: float, penalty: float) -> None:
            lists = graph.starts, graph.flight, graph.cost
            anneal(lists, graph.neighbours, choice, load, self._movable, moves, temperature, penalty, state)

        move(0, 0.0, 0.0)  # compiling is not part of the schedule
        began, total = time.monotonic(), sweeps * max(100, len(self._movable))
        batch = min(_MOVES_BETWEEN_CHECKS, total // _STAGES + 1)
        hottest = _HOT if start is None else _WARM
        done = 0.0
        while done < 1 and not stop():
            temperature = hottest * (_COLD / hottest) ** done
            penalty = _FIRST_PENALTY * (_LAST_PENALTY / _FIRST_PENALTY) ** done
            move(batch, self._unit * temperature, self._unit * penalty)
            done = max(done + batch / total, (time.monotonic() - began) / seconds if seconds > 0 else math.inf)
        # At the end, no saving is worth a conflict.
        move(20 * max(100, len(self._movable)), 0.0, 8 * float(np.ptp(graph.cost)) + self._unit)
        self.offer(choice)
