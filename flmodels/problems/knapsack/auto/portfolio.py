"""The best that we have for the four problems: annealing for the plan, and forbidden groups for the bound."""

import math

import numpy as np

from flmodels.core.batches import in_batches
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.core.wording import count, examples
from flmodels.problems.knapsack.auto.infeasible import group_within, infeasible_group
from flmodels.problems.knapsack.auto.row_generation import RowGeneration
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import UNPLACED
from flmodels.search.portfolio import Portfolio

_FIRST_SWEEPS, _MOST_SWEEPS = 1_000, 16_000
_PAYMENTS_A_PART = 300


def solve(data: KnapsackData, run: Run, start: Plan | None) -> Findings[Plan]:
    graph = data.graph
    whole = KnapsackSearch(graph, run.seed, None if start is None else data.choice(start))
    run.keep(lambda: data.plan(whole.best) if whole.passes else None)
    if not whole.find_first(run):
        run.progress("searching for flights that rule out every plan")
        if group := infeasible_group(whole, run, share=0.5):
            return Findings(None, infeasible=True, infeasible_flights=group)

    # No payment joins two parts.
    component = graph.components(graph.links)[graph.flight]
    sizes = np.bincount(component[graph.payer], minlength=component.max(initial=-1) + 1)
    batches = in_batches(range(len(sizes)), sizes, _PAYMENTS_A_PART)
    members = [np.flatnonzero(np.isin(component, batch)) for batch in batches]
    taken = graph.taken(whole.best)
    parts = []
    for inside in members:
        part = graph.part(graph.taken(inside))
        parts.append(RowGeneration(KnapsackSearch(part, run.seed, part.choice_of(taken[inside]))))

    def best_plan() -> Plan | None:
        if not all(part.search.passes for part in parts):
            return None
        chosen = [inside[part.search.best] for inside, part in zip(members, parts, strict=True)]
        return data.plan(np.concatenate([np.zeros(0, np.int64), *chosen]))

    run.keep(best_plan)
    portfolio = _Portfolio(data, run, parts)
    portfolio.solve()
    if failed := next((part for part in parts if part.infeasible), None):
        group = group_within(failed.search, run)
        return Findings(None, infeasible=True, infeasible_flights=group)
    if (plan := best_plan()) is None:
        left = np.concatenate([part.search.graph.names[part.search.best == UNPLACED] for part in parts]).tolist()
        run.warn(f"the search found no level for {count(len(left), 'flight')}: {examples(left)}")
    return Findings(plan, portfolio.bound)


class _Portfolio(Portfolio):
    def __init__(self, data: KnapsackData, run: Run, parts: list[RowGeneration]) -> None:
        super().__init__(run)
        self._data, self._parts = data, parts
        self._sweeps = _FIRST_SWEEPS

    @property
    def bound(self) -> float:
        return math.fsum([self._data.settled_profit, *(part.bound for part in self._parts)])

    def keep_searching(self) -> None:
        self._anneal(self.stop)

    def use_solver(self, *, alone: bool) -> None:
        # The gap is for the whole plan. It is met if every part meets it, unless profits are negative.
        positive = self._data.settled_profit >= 0 and (self._data.graph.profit >= 0).all()
        exact = self.run.for_subproblems(lambda _: self.review(), gap=self.run.settings.gap if positive else 0.0)
        if alone:
            searching = self.stop.share(0.2)
            self._solve_each(exact.for_share(0.05))
            self._anneal(searching)
        # The second pass gives the time that the large parts left to the small ones that ran out of theirs.
        for _ in range(2):
            self._solve_each(exact)

    def review(self) -> bool:
        profit = None
        if all(part.search.passes for part in self._parts):
            profit = self._data.settled_profit + sum(part.search.profit for part in self._parts)
        self.run.history.reached(profit, self.bound)
        self.run.progress("no plan yet" if profit is None else f"profit {profit:,.6g}")
        near = profit is not None and self.bound - profit <= self.run.settings.gap * abs(profit)
        return near or any(part.infeasible for part in self._parts) or all(part.is_done for part in self._parts)

    def _solve_each(self, run: Run) -> None:
        waiting = [part for part in self._parts if not part.is_done]
        sizes = [1 + len(part.search.graph.payer) for part in waiting]
        for place, part in enumerate(waiting):
            if not self.is_done():
                part.solve(run.for_share(0.1 + sizes[place] / sum(sizes[place:])))

    def _anneal(self, stop: Stop) -> None:
        while not stop() and not self.review():
            self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS)
            waiting = [part.search for part in self._parts if not part.is_done]
            seconds_a_flight = stop.remaining() / max(1, sum(len(search.best) for search in waiting))
            for search in waiting:
                if not stop():
                    search.improve(self._sweeps, stop.within(seconds_a_flight * len(search.best)))
