"""For a day with no plan: the least amount that, added to every budget, gives one."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.problems.knapsack.auto.infeasible import has_no_plan
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.tables import Tables

_FOR_A_TRY = 0.25  # of the time that is left
_SWEEPS = 3_000


@dataclass(frozen=True)
class Raise:
    """`amount` is a multiple of `step`. It is enough to raise only `flights`."""

    amount: float
    step: float
    flights: list[str]
    is_least: bool  # a solver has proven that one step less gives no plan


def least_raise(tables: Tables, graph: BudgetGraph, run: Run) -> Raise | None:
    """By doubling and then by bisection. It is None if the time ends before any raise has given a plan."""
    run, step = run.for_subproblems(gap=0.0, log=False), _step(graph)
    nearest = KnapsackSearch(graph, run.seed)
    nearest.improve(_SWEEPS // 30, run.stop.share(0.1))
    too_few, is_proven = 0, True
    enough: tuple[int, Ints] | None = None
    while not run.stop() and (enough is None or enough[0] > too_few + 1):
        steps = 2 * too_few + 1 if enough is None else (too_few + enough[0]) // 2
        budgets = tables.lists["budget"] + steps * step
        raised = BudgetGraph.of(replace(tables, lists=tables.lists.assign(budget=budgets)))
        # From the nearest thing to a plan, so that few flights need the raise.
        search, trying = KnapsackSearch(raised, run.seed, nearest.best), run.for_share(_FOR_A_TRY)
        search.place_all(_SWEEPS, trying.stop.share(0.5))
        is_ruled_out = not search.passes and has_no_plan(search, trying)
        if search.passes:
            enough = steps, search.best
        else:
            too_few, is_proven = steps, is_ruled_out
    if enough is None:
        return None
    steps, choice = enough
    flights = graph.names[graph.flight[graph.overspent(graph.taken(choice))]].tolist()
    return Raise(float(f"{steps * step:.12g}"), step, flights, is_proven and steps == too_few + 1)


def _step(graph: BudgetGraph) -> float:
    """A power of ten, from a hundredth to a tenth of a typical penalty."""
    return 10.0 ** (math.floor(math.log10(np.median(graph.rule.penalty))) - 1)
