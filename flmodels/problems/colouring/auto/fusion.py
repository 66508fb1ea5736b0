"""The best mixture of two choices, by a minimum cut.

Each flight keeps its old option or takes its new one. A clash of one flight's old option with another's new one is
an arc of the cut. A clash within either choice is charged to one of its two flights, which can only overstate
it. So the mixture is never worse than either choice, and is the best of all if neither has a conflict.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled_if_large
from flmodels.problems.colouring.graph import Indices, OptionGraph

_LARGEST_CAPACITY = 2**29  # SciPy's flows are 32-bit integers


def fused(graph: OptionGraph, old: Ints, new: Ints, cost: Floats) -> Ints:
    """Where it makes no difference, a flight takes its new option, so that a search drifts on."""
    differ = np.flatnonzero(old != new)
    if not len(differ):
        return old
    place, more_conflicts = np.full(len(old), -1), np.zeros(len(differ), np.int64)
    place[differ] = np.arange(len(differ))
    first, others = graph.neighbours
    arcs = np.empty((2, int((first[new[differ] + 1] - first[new[differ]]).sum())), np.int64)
    keeper, taker = arcs[:, : _clashes((graph.flight, first, others), old, new, place, more_conflicts, arcs)]
    dearer = cost[new[differ]] - cost[old[differ]]
    conflict = _LARGEST_CAPACITY // (int(np.abs(more_conflicts).max()) + 1)
    # A power of two keeps whole costs exact.
    scale = 2.0 ** np.floor(np.log2(conflict / (2 * np.abs(dearer).sum() + 1e-9)))
    price = conflict * more_conflicts + np.rint(scale * dearer).astype(np.int64)

    # Those who stay on the source's side keep their old options.
    nodes, source, sink = np.arange(len(differ)), len(differ), len(differ) + 1
    tails = np.concatenate([keeper, np.where(price > 0, source, nodes)])
    heads = np.concatenate([taker, np.where(price > 0, nodes, sink)])
    capacities = np.concatenate([np.full(len(keeper), conflict), np.abs(price)]).astype(np.int32)
    network = csr_array((capacities, (tails, heads)), shape=(sink + 1,) * 2)
    room = (network - maximum_flow(network, source, sink).flow) > 0
    keep = differ[breadth_first_order(room, source, return_predecessors=False)[1:]]
    mixed = new.copy()
    mixed[keep] = old[keep]
    return mixed


@compiled_if_large
def _clashes(graph: tuple[Ints, Indices, Indices], old: Ints, new: Ints, place: Ints, more: Ints, arcs: Ints) -> int:
    """Fill in the conflicts that each flight adds by changing, and the pairs that clash if only the second changes.

    Flights go by their `place` among those that differ. Returns the number of pairs.
    """
    (flight, first, others), found = graph, 0
    for mover in range(len(place)):
        own = place[mover]
        if own < 0:
            continue
        for other in others[first[old[mover]] : first[old[mover] + 1]]:
            more[own] -= old[flight[other]] == other and place[flight[other]] < own
        for other in others[first[new[mover]] : first[new[mover] + 1]]:
            rival = flight[other]
            if new[rival] == other:
                more[own] += place[rival] < own
            elif old[rival] == other:
                arcs[0, found], arcs[1, found] = place[rival], own
                found += 1
    return found
