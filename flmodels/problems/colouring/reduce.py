"""Reductions that keep the optimum."""

import numpy as np

from flmodels.core.arrays import Bools, distinct
from flmodels.core.plan import Plan
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import OptionGraph

_WORTH_ANOTHER_ROUND = 0.02  # the share of the options that a round must drop


def reduced(data: ColouringData, start: Plan | None) -> ColouringData:
    """Drop the levels that no flight needs, and settle the flights that are left with one free level.

    The levels of `start` stay. If it has no conflict then the optimum has none, and the data say so.
    """
    graph = data.graph
    kept = np.zeros(len(graph.flight), bool) if start is None else graph.taken(data.choice(start))
    conflict_free = data.conflict_free or (start is not None and not graph.conflicts(np.flatnonzero(kept)).size)
    while True:
        needed = _needed(graph) | kept
        graph, kept = graph.part(needed), kept[needed]
        if (~needed).sum() <= _WORTH_ANOTHER_ROUND * len(needed):
            break

    settled = (np.diff(graph.starts) == 1)[graph.flight] & (np.diff(graph.neighbours[0]) == 0)
    levels = zip(graph.names[graph.flight[settled]].tolist(), graph.level[settled].tolist(), strict=True)
    return ColouringData(
        graph.part(~settled),
        data.conflict_weight,
        conflict_free,
        {**data.settled, **dict(levels)},
        data.settled_cost + float(graph.cost[settled].sum()),
    )


def _needed(graph: OptionGraph) -> Bools:
    """A flight with d rivals finds one of its d + 1 cheapest levels free, and never passes over a safe one."""
    flights = len(graph.names)
    a, b = graph.flight[graph.clashes]
    last = np.bincount(np.concatenate(np.divmod(distinct(a * flights + b), max(1, flights))), minlength=flights)
    safe = np.bincount(graph.clashes.ravel(), minlength=len(graph.flight)) == 0
    np.minimum.at(last, graph.flight[safe], graph.rank[safe])
    return graph.rank <= last[graph.flight]
