"""The best that we have for the four problems: annealing for the plan, and forbidden groups for the bound."""

import math
import threading
from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.wording import count, examples
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.exact import Exact
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph
from flmodels.problems.knapsack.infeasible import group_within, infeasible_group
from flmodels.problems.knapsack.search import Search
from flmodels.problems.running import Outcome
from flmodels.problems.threads import searching_meanwhile

_FIRST_SWEEPS, _MOST_SWEEPS = 1_000, 16_000
_PAYMENTS_A_PART = 300  # small components share a model, since each call of a solver has its price


def solve(data: KnapsackData, options: Options, start: Plan | None) -> Outcome:
    graph = data.graph
    whole = Search(graph, options.seed, None if start is None else data.choice(start))
    options.progress("searching for a first plan")
    options.keep(lambda: data.plan(whole.best) if whole.passes else None)
    whole.first(options)
    if not whole.passes:
        options.progress("searching for flights that rule out every plan")
        if group := infeasible_group(whole, options, share=0.5):
            return Outcome(None, infeasible=True, infeasible_flights=group)

    part_of = _parts(graph)
    members = [np.flatnonzero(part_of[graph.flight] == part) for part in range(part_of.max(initial=-1) + 1)]
    taken = graph.taken(whole.best)
    parts = []
    for inside in members:
        part = graph.part(graph.taken(inside))
        parts.append(Exact(Search(part, options.seed, part.choice_of(taken[inside]))))
    run = _Run(data, options, parts)

    def best_plan() -> Plan | None:
        if not all(part.search.passes for part in parts):
            return None
        chosen = [inside[part.search.best] for inside, part in zip(members, parts, strict=True)]
        return data.plan(np.concatenate([np.zeros(0, np.int64), *chosen]))

    options.keep(best_plan)
    with searching_meanwhile(options, run.keep_searching, run.over) as helpers:
        run.use_solver(alone=not helpers)

    version = next((part.solver_version for part in parts if part.solver_version), None)
    if failed := next((part for part in parts if part.infeasible), None):
        group = group_within(failed.search, options)
        return Outcome(None, infeasible=True, solver_version=version, infeasible_flights=group)
    if (plan := best_plan()) is None:
        left = np.concatenate([part.search.graph.names[part.search.best == UNPLACED] for part in parts]).tolist()
        options.warn(f"the search found no level for {count(len(left), 'flight')}: {examples(left)}")
    return Outcome(plan, run.bound, solver_version=version)


def _parts(graph: BudgetGraph) -> Ints:
    """A part for each flight, such that no payment joins two parts. The smallest come first."""
    component = graph.components(graph.links)
    sizes = np.bincount(component[graph.flight[graph.payer]], minlength=component.max(initial=-1) + 1)
    part, number, filled = np.zeros(len(sizes), np.int64), 0, 0
    for one in np.argsort(sizes, kind="stable"):
        if filled and filled + sizes[one] > _PAYMENTS_A_PART:
            number, filled = number + 1, 0
        part[one], filled = number, filled + sizes[one]
    return part[component]


class _Run:
    def __init__(self, data: KnapsackData, options: Options, parts: list[Exact]) -> None:
        self._data, self._options, self._parts = data, options, parts
        self._sweeps = _FIRST_SWEEPS
        self.over = threading.Event()

    @property
    def bound(self) -> float:
        return math.fsum([self._data.settled_profit, *(part.bound for part in self._parts)])

    def use_solver(self, *, alone: bool) -> None:
        options = self._options
        # The gap is for the whole plan. It is met if every part meets it, unless profits are negative.
        gap = options.gap if self._data.settled_profit >= 0 and (self._data.graph.profit >= 0).all() else 0.0
        exact = replace(options, gap=gap, threads=1, progress=lambda _: self._show())
        if alone:
            until = 0.8 * options.remaining()
            self._solve_each(exact.for_share(0.05))
            while not self._is_done() and options.remaining() > until:
                self._anneal(options.remaining() - until)
        # The second pass gives the time that the large parts left to the small ones that ran out of theirs.
        for _ in range(2):
            self._solve_each(exact)

    def _solve_each(self, options: Options) -> None:
        waiting = [part for part in self._parts if not part.is_done]
        sizes = [1 + len(part.search.graph.payer) for part in waiting]
        for place, part in enumerate(waiting):
            if not self._is_done():
                share = min(1.0, 0.1 + sizes[place] / sum(sizes[place:]))
                part.solve(options.for_share(share))

    def keep_searching(self) -> None:
        while not self._is_done():
            self._anneal(self._options.remaining())

    def _anneal(self, seconds: float) -> None:
        self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS)
        waiting = [part for part in self._parts if not part.is_done]
        flights = sum(len(part.search.best) for part in waiting)
        for part in waiting:
            if not self._is_over():
                part.search.run(self._sweeps, seconds * len(part.search.best) / flights, stop=self._is_over)

    def _is_over(self) -> bool:
        return self.over.is_set() or self._options.stop.is_set()

    def _profit(self) -> float | None:
        if not all(part.search.passes for part in self._parts):
            return None
        return self._data.settled_profit + sum(part.search.profit for part in self._parts)

    def _is_done(self) -> bool:
        if self.over.is_set() or self._options.remaining() <= 0 or any(part.infeasible for part in self._parts):
            return True
        profit = self._profit()
        near = profit is not None and self.bound - profit <= self._options.gap * abs(profit)
        return near or all(part.is_done for part in self._parts)

    def _show(self) -> None:
        profit = self._profit()
        self._options.observer.reached(profit, self.bound)
        self._options.progress("no plan yet" if profit is None else f"profit {profit:,.6g}")
