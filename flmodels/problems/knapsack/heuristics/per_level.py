"""ApproxFLA, section III: solve one level at a time, and raise budgets until every flight has a level."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.problems.knapsack.auto.anneal import fitting, place_in_turn
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import OFF, BudgetGraph
from flmodels.problems.knapsack.heuristics.one_level import solve_level
from flmodels.problems.knapsack.rule import overspending

_SHARE_A_LEVEL = 0.25  # of the time that is left
_OVERTIME_S = 1.5


def search(data: KnapsackData, run: Run, start: Plan | None) -> Plan:
    if start is not None:
        run.warn("per-level builds its own plan, so the warm start has no effect")
    placement = _Placement(data.graph, run)
    graph = data.graph

    def cut_short() -> Plan:
        choice = placement.completed()
        return start if start is not None and len(graph.overspent(graph.taken(choice))) else data.plan(choice)

    run.keep(cut_short)
    # The profit alone is often 0, and a placement must always be worth making.
    reward = 1 + graph.profit - graph.profit.min(initial=0)
    requested = graph.level == graph.requested[graph.flight]
    if data.optional:
        # In P^l, a flight that does not get the level stays out.
        placement.offer_levels(requested & (graph.profit >= 0), graph.profit, "step 0")
        placement.taken |= (graph.level == OFF) & placement.open
    else:
        placement.offer_levels(requested, graph.profit if (graph.profit[requested] > 0).all() else reward, "step 0")
    while placement.open.any():
        if placement.must_end():
            run.warn_of_time("the time limit was reached, so the last flights were not placed by the rule of ApproxFLA")
            return cut_short()
        placement.offer_levels(np.ones(len(reward), bool), reward, "step 1")
        placement.place_all_that_fit()
        if placement.open.any() and not placement.must_end():
            placement.raise_budgets()
    return data.plan(np.flatnonzero(placement.taken))


class _Placement:
    def __init__(self, graph: BudgetGraph, run: Run) -> None:
        self._graph, self._run = graph, run
        # With no time for the solver, the steps that are left are mostly quick.
        self.must_end = replace(run.stop, deadline=run.stop.deadline + _OVERTIME_S)
        self.taken: Bools = np.zeros(len(graph.flight), bool)
        levels = np.unique(graph.level[graph.level != OFF]).tolist()
        self._levels = sorted(levels, key=lambda level: -np.count_nonzero(graph.requested == level))

    @property
    def open(self) -> Bools:
        """The options of the flights that have no level yet."""
        return ~np.isin(self._graph.flight, self._graph.flight[self.taken])

    def offer_levels(self, eligible: Bools, reward: Floats, step: str) -> None:
        """Steps 0 and 1: each level in turn, the most loaded first, with those who are placed on it fixed."""
        graph, run = self._graph, self._run
        for level in self._levels:
            if self.must_end():
                return
            offered = graph.taken(self._fitting(graph, eligible & self.open & (graph.level == level)))
            if offered.any():
                run.progress(f"{step}: level {level}")
                inside = offered | (self.taken & (graph.level == level))
                limited = run.for_share(_SHARE_A_LEVEL)
                part = replace(graph, profit=np.where(offered, reward, 0.0)).part(inside)
                self.taken[inside] = solve_level(part, self.taken[inside], limited)

    def place_all_that_fit(self) -> None:
        """No budget is raised for a flight that fits as it is. A level that was solved exactly leaves none such."""
        graph, taken = self._graph, self.taken.copy()
        place_in_turn(graph.rule, graph.payers, graph.flight, self._fitting(graph, self.open), taken)
        self.taken = taken

    def completed(self) -> Ints:
        """For a run that is cut short: those that fit nowhere take their best level, whoever then overspends."""
        self.place_all_that_fit()
        return np.flatnonzero(self.taken | (self.open & (self._graph.rank == 0)))

    def raise_budgets(self) -> None:
        """Step 2, as many times over as it takes for some flight to fit."""
        graph, waiting = self._graph, self.open
        rising = waiting.copy()
        for flight in np.unique(graph.flight[waiting]):
            # Where placed neighbours bar each of its levels, its own budget is of no use, so theirs must rise.
            bars = [self._barring(option) for option in range(graph.starts[flight], graph.starts[flight + 1])]
            rising[min(bars, key=len)] = True

        def raised(times: int) -> BudgetGraph:
            return graph.with_budgets(graph.rule.budget + times * rising)

        def is_enough(times: int) -> bool:
            return bool(len(self._fitting(raised(times), waiting)))

        most = 1
        while not is_enough(most):
            most *= 2
        self._graph = raised(bisect_left(range(most), True, lo=most // 2 + 1, key=is_enough) if most > 1 else 1)

    def _barring(self, option: int) -> Ints:
        """The placed options that would overspend if this one joined them."""
        first, others = self._graph.payers
        payers = others[first[option] : first[option + 1]]
        payers, present = payers[self.taken[payers]], self.taken.copy()
        present[option] = True
        return payers[overspending(self._graph.rule, payers, present)]

    def _fitting(self, graph: BudgetGraph, among: Bools) -> Ints:
        options = np.flatnonzero(among)
        return options[fitting(graph.rule, self._graph.payers, options, self.taken)]
