"""Find good plans: anneal again and again, and keep the best part of every run."""

import math
from functools import cached_property, partial

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.problems.knapsack.auto.anneal import anneal
from flmodels.problems.knapsack.auto.capacity import clique_capacities
from flmodels.problems.knapsack.auto.penalty_walk import FOR_ANY_PLAN, FOR_PROFIT, PenaltyWalk, Style
from flmodels.problems.knapsack.auto.repair import repair
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph
from flmodels.problems.knapsack.groups import Group
from flmodels.problems.knapsack.rule import DRAWS
from flmodels.search.cooling import cooling
from flmodels.search.incumbent import Incumbent

# From first to last, in typical losses of profit between one level of a list and the next.
_HOT, _WARM, _COLD = 0.4, 0.25, 0.1
_LEAST_WAITING, _IMPATIENCE, _FORGETTING = 1.0, 1.0, 0.01
_NO_WAITING = 1e9
_ROUNDS_BETWEEN_CHECKS = 10
_STAGES, _FIRST_BATCH, _LEAST_BATCH = 400, 100, 200
_FIRST_SWEEPS, _MOST_FIRST_MOVES, _FIRST_PLACING_SWEEPS = 600, 300_000, 20_000
_SAMPLING_FACTOR = 3  # so many times fewer sweeps are made where risks are sampled
_FEW = 50  # flights. On so small a day, if one search finds no plan, there is most likely none.
_OFFER_EVERY = 4  # stages


class KnapsackSearch(Incumbent):
    """Its best choice holds every budget, but may leave flights unplaced."""

    def __init__(self, graph: BudgetGraph, seed: int | None, start: Ints | None = None) -> None:
        self.graph = graph
        losses = -np.diff(graph.profit)[graph.rank[1:] > 0]
        unit = float(np.median(losses[losses > 0])) if (losses > 0).any() else 1.0
        self._lists = graph.starts, graph.flight, graph.profit / unit
        super().__init__(np.full(len(graph.names), UNPLACED), seed, graph.starts[:-1] if start is None else start)

    @property
    def passes(self) -> bool:
        return bool((self.best != UNPLACED).all())

    @property
    def can_wander(self) -> bool:
        """A sampled risk takes too long to keep up to date."""
        return self.graph.rule.kind < DRAWS and len(self.best) > 0

    @property
    def profit(self) -> float:
        return math.fsum(self._profits(self.best))

    @cached_property
    def capacities(self) -> dict[Group, int]:
        """For every model that is built on this graph."""
        return clique_capacities(self.graph)

    def _search_briefly(self, run: Run) -> None:
        flights = len(self.best)
        if self.can_wander and flights > _FEW:
            self.offer(self._walked(self.best, FOR_PROFIT[0], _FIRST_SWEEPS, run.stop.share(0.25)))
        self.improve(min(_FIRST_SWEEPS, 1 + _MOST_FIRST_MOVES // max(1, flights)), run.stop.share(0.5))
        if not self.passes and flights > _FEW:
            self.place_all(_FIRST_PLACING_SWEEPS, run.stop)

    def _profits(self, choice: Ints) -> Floats:
        return np.where(choice == UNPLACED, 0.0, self.graph.profit[choice])

    def _merged(self, choice: Ints) -> Ints:
        """Where two choices differ, their differences fall into groups that do not touch. Take the better of each."""
        graph, best, choice = self.graph, self.best, self._trimmed(choice)
        either = graph.taken(choice) | graph.taken(best)
        differs = either & (choice != best)[graph.flight]
        group = graph.components(graph.links[:, either[graph.payer] & differs[graph.rule.other]])
        placed = np.bincount(group, (choice != UNPLACED).astype(float) - (best != UNPLACED))
        gained = np.bincount(group, self._profits(choice) - self._profits(best))
        return np.where(((placed > 0) | ((placed == 0) & (gained >= 0)))[group], choice, best)

    def improve(self, sweeps: int, stop: Stop, start: Ints | None = None) -> None:
        """Anneal from the best choice, or gently from `start`."""
        if not len(self.best):
            return
        state, repairing = self._new_state(), stop.share(0.85)
        choice = self.best.copy() if start is None else self._trimmed(start)
        self._anneal(choice, _HOT if start is None else _WARM, _LEAST_WAITING, sweeps, stop.share(0.5), state)
        # On a crowded day, annealing alone does not find its way back to a whole plan.
        if (choice == UNPLACED).any():
            is_repaired = self._repair(choice, 5 * sweeps, repairing, state)
            if is_repaired or self.passes:
                self._anneal(
                    choice if is_repaired else self.best.copy(), _WARM, _NO_WAITING, sweeps // 2 + 1, stop, state
                )

    def place_all(self, sweeps: int, stop: Stop) -> None:
        """Search for any plan, from the best choice, with no regard to profit."""
        stop = stop.or_when(lambda: self.passes)
        if self.can_wander and not stop():
            self.offer(self._walked(self.best, FOR_ANY_PLAN, sweeps, stop))
        elif not stop():
            self.improve(sweeps // _SAMPLING_FACTOR, stop)

    def wander(self, sweeps: int, stop: Stop) -> Ints:
        """A choice with much profit, which may break a few budgets. The best choice gains what it can from it."""
        style = FOR_PROFIT[self._new_generator().integers(len(FOR_PROFIT))]
        self.offer(choice := self._walked(self.best, style, sweeps, stop))
        return choice

    @cached_property
    def _walk(self) -> PenaltyWalk:
        return PenaltyWalk(self.graph, self._lists[2])

    def _walked(self, start: Ints, style: Style, sweeps: int, stop: Stop) -> Ints:
        return self._walk.cooled(start, style, sweeps, stop, self._new_state())

    def _anneal(
        self, choice: Ints, hottest: float, least_waiting: float, sweeps: int, stop: Stop, state: np.ndarray
    ) -> None:
        graph, moves, batch = self.graph, sweeps * len(choice), _FIRST_BATCH
        move = partial(anneal, self._lists, graph.rule, graph.payers, choice, graph.taken(choice))
        waiting, largest = np.full(len(choice), least_waiting), moves // _STAGES + _LEAST_BATCH
        batches = cooling(moves, batch, stop, largest=largest, rehearse=partial(move, 0, 1.0, waiting, state))
        for stage, (done, count) in enumerate(batches, 1):
            move(count, hottest * (_COLD / hottest) ** done, waiting, state)
            # A flight that is hard to place grows dearer, until others make room for it.
            waiting = np.maximum(least_waiting, waiting * (1 - _FORGETTING)) + _IMPATIENCE * (choice == UNPLACED)
            if done > 0.5 and stage % _OFFER_EVERY == 0:
                self.offer(choice)
            batch = count
        # The run ends cold. A move can take long where risks are sampled, so with no time left there are fewer.
        if not (stop.cancelled.is_set() or stop.condition()):
            move(batch // 2 + 1 if stop() else batch, 1e-9, waiting, state)
        self.offer(choice)

    def _repair(self, choice: Ints, rounds: int, stop: Stop, state: np.ndarray) -> bool:
        graph = self.graph
        choice[:] = np.where(choice == UNPLACED, graph.starts[:-1], choice)
        move = partial(repair, self._lists, graph.rule, graph.payers, choice, graph.taken(choice))
        weight = np.ones(len(graph.flight))
        repaired = any(move(weight, count, state) for _, count in cooling(rounds, _ROUNDS_BETWEEN_CHECKS, stop))
        self.offer(choice)
        return repaired

    def _trimmed(self, choice: Ints) -> Ints:
        """Without the flights that overspend."""
        choice = choice.copy()
        choice[self.graph.flight[self.graph.overspent(self.graph.taken(choice))]] = UNPLACED
        return choice
