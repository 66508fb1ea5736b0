"""Improve a plan with a solver, which may give each flight only its best level or one that a recent run gave it.

Runs that break a few budgets hold parts of much better plans. The model of their levels is easy, even for a whole day.
"""

from collections import deque

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.problems.knapsack.auto.row_generation import RowGeneration
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.reduce import reduced

_RUNS_A_STEP, _MOST_RUNS = 3, 100
_FIRST_SWEEPS, _MOST_SWEEPS, _MORE_SWEEPS = 600, 20_000, 1.15
_GROWTH, _SHRINKING = 1.5, 0.5  # of the runs that count, as the solver finishes or not
_SECONDS = 2.0


class Recombination:
    def __init__(self, search: KnapsackSearch) -> None:
        self._search, self._data = search, KnapsackData(search.graph)
        self._runs: deque[Ints] = deque(maxlen=_MOST_RUNS)
        self._counted, self._sweeps = float(_RUNS_A_STEP), float(_FIRST_SWEEPS)

    def step(self, run: Run) -> None:
        """The search must have a plan."""
        search, graph = self._search, self._search.graph
        for _ in range(_RUNS_A_STEP):
            self._runs.appendleft(search.wander(int(self._sweeps), run.stop.share(0.15)))
        self._sweeps = min(_MOST_SWEEPS, _MORE_SWEEPS * self._sweeps)
        if run.stop():
            return
        best = search.best
        allowed = graph.taken(best) | (graph.rank == 0)
        for choice in list(self._runs)[: round(self._counted)]:
            allowed[choice] = True
        part = reduced(KnapsackData(graph.part(allowed)))
        exact = RowGeneration(KnapsackSearch(part.graph, run.seed, part.choice(self._data.plan(best))), is_easy=True)
        exact.solve(run.for_seconds(_SECONDS))
        self._counted = min(len(self._runs), max(1.0, self._counted * (_GROWTH if exact.is_done else _SHRINKING)))
        self._counted += _RUNS_A_STEP * exact.is_done
        search.offer(self._data.choice(part.plan(exact.search.best)))
