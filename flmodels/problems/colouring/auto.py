"""The best that we have for colouring: annealing for the plan, and the clique model on growing lists for the bound."""

import threading
from dataclasses import replace

from flmodels.core.decimals import common_step
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.status import meets
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.relaxation import GrowingLists
from flmodels.problems.colouring.search import Search
from flmodels.problems.running import Outcome
from flmodels.problems.threads import searching_meanwhile

_FIRST_SWEEPS, _MOST_SWEEPS, _REPAIR_SWEEPS = 1_000, 30_000, 300
_FIRST_SHARE = 0.15  # of the time that is left, for one round of the bound


def solve(data: ColouringData, options: Options, start: Plan | None) -> Outcome:
    search = Search(data.graph, options.seed, None if start is None else data.choice(start))
    if not data.flights:
        return Outcome(data.plan(search.best), data.settled_cost)
    search.first(options)
    run = _Run(data, options, search)
    with searching_meanwhile(options, run.keep_searching, run.over) as helpers:
        run.raise_bound(alone=not helpers)
    return Outcome(data.plan(search.best), run.bound + data.settled_cost, solver_version=run.lists.solver_version)


class _Run:
    def __init__(self, data: ColouringData, options: Options, search: Search) -> None:
        self._data, self._options, self._search = data, options, search
        self.lists = GrowingLists(data)
        self.bound = float(data.graph.cost[data.graph.starts[:-1]].sum())
        self.over = threading.Event()
        self._sweeps = _FIRST_SWEEPS
        self._step = common_step(data.graph.cost)

    def raise_bound(self, *, alone: bool) -> None:
        options = self._options
        # The gap is for the whole plan; a part that stopped short could not be built on.
        exact = replace(options, gap=0.0, threads=1, progress=lambda _: self._show())
        share = _FIRST_SHARE
        while not self._is_done():
            self._show()
            limited = exact.for_share(share)
            bound, relaxed, proven = self.lists.solve(self._search.best, limited)
            rose, self.bound = bound > self.bound, max(self.bound, bound)
            self._search.offer(relaxed)
            if not self._is_done():
                self._search.run(_REPAIR_SWEEPS, options.remaining() / 20, relaxed)
            grew = self.lists.widen(relaxed, self._search.best)
            if proven and not grew:
                return
            if not proven:
                # Longer lists raise the bound more than a proof for short ones would, while they still raise it.
                share = min(1.0, share if rose else 2 * share) if grew else 1.0
                if alone:
                    self._anneal(options.remaining() / 4)

    def keep_searching(self) -> None:
        while not self._is_done():
            self._anneal(self._options.remaining())

    def _anneal(self, seconds: float) -> None:
        self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS)
        self._search.run(self._sweeps, seconds, stop=self.over.is_set)

    def _figures(self) -> tuple[int, float, float]:
        """The best plan's conflicts and cost, and the bound on the cost of plans with no more conflicts."""
        data, best = self._data, self._search.best
        conflicts = data.graph.conflicts(best).shape[1]
        cost = float(data.graph.cost[best].sum()) + data.settled_cost
        return conflicts, cost, self.bound + data.settled_cost - data.conflict_weight * conflicts

    def _is_done(self) -> bool:
        if self.over.is_set() or self._options.remaining() <= 0:
            return True
        _, cost, bound = self._figures()
        return meets(cost, bound, self._step) or cost - bound <= self._options.gap * abs(cost)

    def _show(self) -> None:
        conflicts, cost, bound = self._figures()
        penalty = self._data.conflict_weight * conflicts
        self._options.observer.reached(cost + penalty, bound + penalty)
        self._options.progress(
            f"{conflicts:,} conflicts, cost {cost:,.6g}" + (f", bound {bound:,.6g}" if bound > 0 else "")
        )
