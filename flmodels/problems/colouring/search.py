"""Find good plans: anneal again and again, and keep the best part of every run."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.draws import new_state
from flmodels.core.options import Options
from flmodels.problems.colouring.anneal import anneal
from flmodels.problems.colouring.graph import OptionGraph


@dataclass(frozen=True)
class _Schedule:
    """From first to last, in typical steps of cost between one level of a list and the next."""

    temperatures: tuple[float, float]
    penalties: tuple[float, float]


# A low penalty lets the search pass through conflicts, and so finds the cheapest plans.
_AFRESH = _Schedule((0.6, 0.1), (2.0, 8.0))
_GENTLY = _Schedule((0.35, 0.1), (2.0, 8.0))
_FOR_CONFLICTS = _Schedule((3.0, 0.15), (16.0, 24.0))
_STAGES = 40
_FIRST_SWEEPS = 400
_MOVES_BETWEEN_CHECKS = 50_000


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
        """Anneal for cost, from the best choice or gently from `start`, and then against what conflicts remain."""
        graph, began = self.graph, time.monotonic()
        choice = (self.best if start is None else start).copy()
        # Where conflicts are many even in the best choice, they deserve most of the time.
        crowded = len(self._near_conflicts(self.best)) > len(self._movable) / 2
        schedule = _AFRESH if start is None else _GENTLY
        self._cool(choice, self._movable, schedule, sweeps, seconds * (0.3 if crowded else 0.8), stop)
        self.offer(choice)
        if graph.conflicts(self.best).size:
            choice = self.best.copy()
            left = seconds - (time.monotonic() - began)
            self._cool(choice, self._near_conflicts(choice), _FOR_CONFLICTS, 2 * sweeps, left, stop)
            self.offer(choice)

    def _near_conflicts(self, choice: Ints) -> Ints:
        """The movable flights that are in conflict, and their rivals."""
        near = np.zeros(len(choice), bool)
        near[self.graph.flight[self.graph.conflicts(choice)]] = True
        rivals = self.graph.flight[self.graph.clashes]
        near[rivals[:, near[rivals].any(axis=0)]] = True
        return self._movable[near[self._movable]]

    def _cool(
        self, choice: Ints, movable: Ints, schedule: _Schedule, sweeps: int, seconds: float, stop: Callable[[], bool]
    ) -> None:
        """Anneal `choice` in place. It cools faster if time is short."""
        if not len(movable):
            return
        graph = self.graph
        own, other = graph.clashes.ravel(), graph.clashes[::-1].ravel()
        load = np.bincount(own[graph.taken(choice)[other]], minlength=len(graph.flight))
        with self._turn:
            state = new_state(self._rng)

        def move(moves: int, temperature: float, penalty: float) -> None:
            lists = graph.starts, graph.flight, graph.cost
            anneal(lists, graph.neighbours, choice, load, movable, moves, temperature, penalty, state)

        move(0, 0.0, 0.0)  # compiling is not part of the schedule
        began, sweep = time.monotonic(), max(100, len(movable))
        batch = min(_MOVES_BETWEEN_CHECKS, sweeps * sweep // _STAGES + 1)
        done = 0.0
        while done < 1 and seconds > 0 and not stop():
            temperature, penalty = (
                self._unit * first * (last / first) ** done
                for first, last in (schedule.temperatures, schedule.penalties)
            )
            move(batch, temperature, penalty)
            done = max(done + batch / (sweeps * sweep), (time.monotonic() - began) / seconds)
        # At the end, no saving is worth a conflict.
        move(20 * sweep, 0.0, 8 * float(np.ptp(graph.cost)) + self._unit)
