"""Reductions that keep the optimum, and the part of a graph that decides its conflicts."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.core.plan import Plan
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import OptionGraph

_WORTH_ANOTHER_ROUND = 0.02  # the share of the options that a round must drop
_WORTH_PEELING = 0.002  # and of the flights, for the hard core


def reduced(data: ColouringData, start: Plan | None) -> ColouringData:
    """Drop the levels that no flight needs, and settle the flights that are left with one free level.

    The levels of `start` stay. If it has no conflict then the optimum has none, and the data say so.
    """
    graph = data.graph
    kept = np.zeros(len(graph.flight), bool) if start is None else graph.taken(data.choice(start))
    conflict_free = data.conflict_free or (start is not None and not graph.conflicts(np.flatnonzero(kept)).size)
    if data.shares and data.shares.allows_no_burden:
        free = data.shares.total == 0
        if np.bincount(graph.flight, free).all():
            graph, kept, data = graph.part(free), kept[free], replace(data, shares=None)
    if data.shares:
        # Under a limit on shares, a dear level can be needed so that another airline's share falls.
        return replace(data, conflict_free=conflict_free)
    while True:
        needed = _needed(graph) | kept
        graph, kept = graph.part(needed), kept[needed]
        if (~needed).sum() <= _WORTH_ANOTHER_ROUND * len(needed):
            break

    settled = (np.diff(graph.starts) == 1)[graph.flight] & (np.diff(graph.neighbours[0]) == 0)
    levels = zip(graph.names[graph.flight[settled]].tolist(), graph.level[settled].tolist(), strict=True)
    return replace(
        data,
        graph=graph.part(~settled),
        conflict_free=conflict_free,
        settled={**data.settled, **dict(levels)},
        settled_cost=data.settled_cost + float(graph.cost[settled].sum()),
    )


def hard_core(graph: OptionGraph) -> Bools:
    """The flights that decide the number of conflicts. The others find a free level after these have chosen.

    A flight with fewer rivals than levels is no part of it, and without that flight another may have fewer too.
    """
    levels, core = np.diff(graph.starts), np.ones(len(graph.names), bool)
    core[graph.flight[np.diff(graph.neighbours[0]) == 0]] = False
    while True:
        easy = core & (graph.rivals @ core.astype(np.int32) < levels)
        if easy.sum() <= _WORTH_PEELING * core.sum():
            return core
        core &= ~easy


def clear_of_fixed_flights(graph: OptionGraph) -> Bools | None:
    """The options that clash with no flight that is left with one. It is None if some flight is left with none."""
    allowed, fixed = np.ones(len(graph.flight), bool), np.zeros(len(graph.flight), bool)
    while (sizes := np.bincount(graph.flight, allowed)).all():
        if not (new := allowed & (sizes == 1)[graph.flight] & ~fixed).any():
            return allowed
        fixed |= new
        allowed[graph.around(np.flatnonzero(new))[1]] = False
    return None


def _needed(graph: OptionGraph) -> Bools:
    """A flight with d rivals finds one of its d + 1 cheapest levels free, and never passes over a safe one."""
    last, safe = np.diff(graph.rivals.indptr).astype(np.int64), np.diff(graph.neighbours[0]) == 0
    np.minimum.at(last, graph.flight[safe], graph.rank[safe])
    return graph.rank <= last[graph.flight]
