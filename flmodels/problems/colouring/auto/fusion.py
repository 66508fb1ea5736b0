"""The best mixture of two choices, by a minimum cut.

Each flight keeps its old option or takes its new one. A clash of one flight's old option with another's new one is
an arc of the cut. A clash within either choice is charged to one of its two flights, which can only overstate
it. So the mixture is never worse than either choice, and is the best of all if neither has a conflict.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled
from flmodels.problems.colouring.graph import Indices, OptionGraph

_LARGEST_CAPACITY = 2**29  # SciPy's flows are 32-bit integers


def fused(graph: OptionGraph, old: Ints, new: Ints, cost: Floats) -> Ints:
    """Where it makes no difference, a flight takes its new option, so that a search drifts on."""
    differ = np.flatnonzero(old != new)
    if not len(differ):
        return old
    more_conflicts, keeper, taker = _clashes(graph.flight, *graph.neighbours, old, new, differ)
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


@compiled
def _clashes(
    flight: Ints, first: Indices, others: Indices, old: Ints, new: Ints, differ: Ints
) -> tuple[Ints, Ints, Ints]:
    """The conflicts that each flight adds by changing, and the pairs that clash if only the second changes."""
    place = np.full(len(old), -1)
    place[differ] = np.arange(len(differ))
    more, keeper, taker = np.zeros(len(differ), np.int64), [0][:0], [0][:0]
    for own, mover in enumerate(differ):
        for other in others[first[old[mover]] : first[old[mover] + 1]]:
            more[own] -= old[flight[other]] == other and place[flight[other]] < own
        for other in others[first[new[mover]] : first[new[mover] + 1]]:
            rival = flight[other]
            if new[rival] == other:
                more[own] += place[rival] < own
            elif old[rival] == other:
                keeper.append(place[rival])
                taker.append(own)
    return more, np.array(keeper, np.int64), np.array(taker, np.int64)
