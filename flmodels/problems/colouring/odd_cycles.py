"""Find the odd cycles whose rows a fractional point breaks, as shortest paths (Grötschel, Lovász and Schrijver).

Give each clash the length 1 + 2 y − x_i − x_j. Then a cycle's row is broken just if the cycle is shorter than 1.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from flmodels.core.arrays import Floats, Ints

_LONGEST = 1 - 1e-4
_A_STEP = 1e-7  # is added to each length, so that of equally broken cycles the one with the fewest flights is found


def broken_cycles(clashes: Ints, x: Floats, y: Floats) -> Iterator[list[int]]:
    """Each as its options, in their order on the cycle. If any is broken, then one is found."""
    length = np.maximum(0, 1 + 2 * y - x[clashes].sum(axis=0)) + _A_STEP
    # A cycle through a whole x is broken only if the row of one of its clashes is.
    is_open = (length < _LONGEST) & ((x > 1e-6) & (x < 1 - 1e-6))[clashes].all(axis=0)
    graph = csr_array((length[is_open], tuple(clashes[:, is_open])), (len(x), len(x)))
    graph += graph.T
    component = connected_components(graph, directed=False)[1]
    for number in np.flatnonzero(np.bincount(component) >= 3):
        options = np.flatnonzero(component == number)
        for cycle in _in_component(graph[options][:, options]):
            yield options[cycle].tolist()


def _in_component(graph: csr_array) -> Iterator[list[int]]:
    # Each step changes between two copies of the graph, so a path from a node to its own copy has odd length.
    size, doubled = graph.shape[0], block_array([[None, graph], [graph, None]], format="csr")
    is_used = np.zeros(size, bool)
    for root in range(size):
        if not is_used[root]:
            distance, before = dijkstra(doubled, indices=root, limit=_LONGEST, return_predecessors=True)
            if distance[root + size] < _LONGEST:
                cycle = _first_cycle(before, root + size, size)
                is_used[cycle] = True
                yield cycle


def _first_cycle(before: Ints, state: int, size: int) -> list[int]:
    """Follow a shortest path back until it meets a node again. That is in the other copy, so the cycle is odd."""
    places: dict[int, int] = {}
    while state % size not in places:
        places[state % size] = len(places)
        state = int(before[state])
    return list(places)[places[state % size] :]
