"""One level for ApproxFLA: P^l solved exactly, or under a chance constraint by the paper's loop that grows I_c."""

import math
from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.core.run import Run
from flmodels.problems.knapsack.auto.row_generation import RowGeneration
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.graph import OFF, BudgetGraph
from flmodels.problems.knapsack.reduce import reduced_graph
from flmodels.problems.knapsack.rule import LARGEST, risk

# Of the flights concerned, as in section V, which gives the first and says only "a few" for the second.
_FIRST_SHARE, _FURTHER_SHARE = 0.05, 0.01
_SWEEPS = 100


def solve_level(graph: BudgetGraph, fixed: Bools, run: Run) -> Bools:
    """Who gets the level. Each flight has one option, and the `fixed` ones hold their budgets and keep it."""
    return _best(graph, fixed, run) if graph.rule.kind == LARGEST else _grow_protection(graph, fixed, run)


def _best(graph: BudgetGraph, fixed: Bools, run: Run) -> Bools:
    part = reduced_graph(graph.optional(~fixed))
    # The fixed flights alone are a plan, so there always is one.
    search = KnapsackSearch(part, run.seed, part.starts[1:] - 1)
    exact = RowGeneration(search)
    search.improve(_SWEEPS, run.stop.share(1 / 4).or_when(lambda: exact.is_done))
    exact.solve(run.for_subproblems(gap=0.0))
    if not exact.is_done and exact.bound - search.profit > 1e-3:
        run.warn_of_time(
            "the time limit was reached before one level was solved to optimality,"
            " so this may not be the plan of ApproxFLA"
        )
    return part.level[search.best] != OFF


def _grow_protection(graph: BudgetGraph, fixed: Bools, run: Run) -> Bools:
    """Section IV-B: the flights of I_c face the worst case, and the others nothing, until every risk is small."""
    rule, flights = graph.rule, len(fixed)
    mean = np.bincount(graph.payer, rule.penalty * rule.probability / 2, flights)
    protected = np.zeros(flights, bool)
    protected[np.argsort(rule.budget - mean, kind="stable")[: math.ceil(_FIRST_SHARE * flights)]] = True
    # A fixed flight may rely on its risk already. Protecting it then means that it pays for no newcomer.
    owed = np.bincount(graph.payer, rule.penalty * fixed[rule.other], flights)
    budget = np.where(fixed, np.maximum(rule.budget, owed), rule.budget)
    worst_case = replace(graph, rule=rule._replace(kind=LARGEST, budget=budget))
    while True:
        placed = _best(worst_case.part(np.ones(flights, bool), protected[graph.payer]), fixed, run)
        risky = graph.overspent(placed)
        if not len(risky):
            return placed
        if protected[risky].all():
            # The tolerance on a budget has let in newcomers that a fixed flight's risk cannot bear.
            return fixed
        riskiest_first = sorted(risky[~protected[risky]], key=lambda option: -risk(rule, option, placed))
        protected[riskiest_first[: math.ceil(_FURTHER_SHARE * flights)]] = True
        # With no time left, the next round must be the last.
        protected |= run.stop()
