"""Drop the payments and the options that cannot matter."""

import math

import numpy as np

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import BudgetGraph


def reduced_graph(graph: BudgetGraph) -> BudgetGraph:
    """A graph of the same flights with the same optimum.

    An option that holds its budget among all who could join it needs no payments. An option with no payment to or
    from it is always free to take, so its flight needs no worse one. Each step makes room for the other.
    """
    while True:
        binding = graph.taken(graph.could_overspend())[graph.payer]
        free = np.ones(len(graph.flight), bool)
        free[graph.payer[binding]] = free[graph.rule.other[binding]] = False
        best_free = np.full(len(graph.names), -np.inf)
        np.maximum.at(best_free, graph.flight[free], graph.profit[free])
        keep = graph.profit > best_free[graph.flight]
        # Of a flight's free options, the first is the best.
        keep[np.flatnonzero(free)[np.unique(graph.flight[free], return_index=True)[1]]] = True
        if keep.all() and binding.all():
            return graph
        graph = graph.part(keep, binding)


def reduced(data: KnapsackData) -> KnapsackData:
    """Reduced, and without the flights that are then left with no decision."""
    graph = reduced_graph(data.graph)
    component = graph.components(graph.links)
    alone = (np.bincount(component) == 1)[component][graph.flight]
    settled = KnapsackData(graph).plan(np.flatnonzero(alone)).levels
    return KnapsackData(graph.part(~alone), settled=settled, settled_profit=math.fsum(graph.profit[alone]))
