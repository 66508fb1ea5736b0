"""Candidate routes: the shortest paths that differ enough from each other."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra, yen

from flmodels.airspace.network import Network
from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled

_LONGEST_DETOUR = 1.25  # as a multiple of the shortest path; beyond it, being different is no merit
_ALMOST_ALL = 1 - 1e-9

# Each waypoint's distance from the root of a tree of shortest paths, and its neighbour towards that root.
_Tree = tuple[Floats, Ints]


def shortest_paths(network: Network, pairs: Ints, k: int, overlap: float) -> Iterator[list[Ints]]:
    """Up to k loop-free paths for each (origin, destination), the shortest first, and none where there is no way.

    A path is passed over if it follows a shorter candidate for more than `overlap` of that one's length.
    Where that leaves fewer than k, the shortest of the rest make up the number.
    """
    origins, origin = np.unique(pairs[:, 0], return_inverse=True)
    destinations, destination = np.unique(pairs[:, 1], return_inverse=True)
    miles_out, back = dijkstra(network.miles, indices=origins, return_predecessors=True)
    miles_in, onward = dijkstra(network.miles.T, indices=destinations, return_predecessors=True)
    for (start, end), a, b in zip(pairs.tolist(), origin, destination, strict=True):
        if start == end:
            yield [np.array([start])]
        elif np.isinf(miles_out[a, end]):
            yield []
        else:
            yield _between(network, start, end, (miles_out[a], back[a]), (miles_in[b], onward[b]), k, overlap)


def _between(network: Network, start: int, end: int, out: _Tree, home: _Tree, k: int, overlap: float) -> list[Ints]:
    """Alternatives are sought among the shortest paths via each waypoint, which the two trees give at once."""
    via_miles = out[0] + home[0]
    near = np.flatnonzero(via_miles <= _LONGEST_DETOUR * via_miles[start])
    vias = np.concatenate([[start], near[np.argsort(via_miles[near], kind="stable")]])

    def different(most_shared: float) -> dict[tuple[int, ...], float]:
        paths, sizes = np.empty((k, 2 * len(via_miles)), np.int64), np.zeros(k, np.int64)
        miles = np.zeros(k)
        found = _scan(vias, out, home, most_shared, paths, sizes, miles)
        return {tuple(paths[n, : sizes[n]].tolist()): miles[n] for n in range(found)}

    chosen = different(overlap) if overlap < 1 else {}
    if len(chosen) < k:
        # None of the k shortest is longer than the longest of any k, so Yen's algorithm needs few waypoints.
        known = different(_ALMOST_ALL)
        reach = max(known.values()) / _ALMOST_ALL if len(known) == k else np.finfo(float).max
        for path, miles in _yen(network, np.flatnonzero(via_miles <= reach), start, end, k):
            if len(chosen) < k:
                chosen.setdefault(path, miles)
    # Rounded, so that the order of two equal paths does not hang on the last bit.
    return [np.array(path) for path in sorted(chosen, key=lambda path: round(chosen[path], 6))]


def _yen(network: Network, among: Ints, start: int, end: int, k: int) -> Iterator[tuple[tuple[int, ...], float]]:
    source, sink = np.searchsorted(among, [start, end]).tolist()
    lengths, trees = yen(network.miles[among][:, among], source, sink, k, return_predecessors=True)
    for miles, back in zip(lengths, trees, strict=True):
        path = [sink]
        while path[-1] != source:
            path.append(back[path[-1]])
        yield tuple(among[path[::-1]].tolist()), miles


@compiled
def _scan(vias: Ints, out: _Tree, home: _Tree, most_shared: float, paths: Ints, sizes: Ints, miles: Floats) -> int:
    """Fill `paths`, `sizes` and `miles` from the paths via each of `vias` in turn. Returns how many were taken."""
    (miles_out, back), (miles_in, onward) = out, home
    follows = np.full((len(sizes), len(back)), -1)  # the waypoint that comes next on each path taken
    visited = np.full(len(back), -1)
    flown = np.empty(paths.shape[1])
    found = 0
    for turn in range(len(vias)):
        via, path = vias[turn], paths[found]
        size, node = 0, via
        while node >= 0:
            visited[node] = turn
            size, node = size + 1, back[node]
        node = via
        for place in range(size - 1, -1, -1):
            path[place], flown[place], node = node, miles_out[node], back[node]
        total, node = miles_out[via] + miles_in[via], onward[via]
        while node >= 0 and visited[node] != turn:
            path[size], flown[size] = node, total - miles_in[node]
            size, node = size + 1, onward[node]
        differs = node < 0  # otherwise it has a loop
        for other in range(found if differs else 0):
            shared = 0.0
            for place in range(size - 1):
                if follows[other, path[place]] == path[place + 1]:
                    shared += flown[place + 1] - flown[place]
            differs &= shared <= most_shared * miles[other]
        if differs:
            for place in range(size - 1):
                follows[found, path[place]] = path[place + 1]
            sizes[found], miles[found] = size, total
            found += 1
            if found == len(sizes):
                break
    return found
