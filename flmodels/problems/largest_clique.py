"""Search for a maximum clique, by the branch and bound of Carraghan and Pardalos with a limit on its work."""

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.jit import compiled
from flmodels.problems.colouring.graph import Indices, adjacency

_EDGE_TESTS = 30_000_000  # counted and not timed, so that a graph always gives the same clique
_SHARES_A_VERTEX = 50  # the search from one vertex may take so many times its even share of the tests


def largest_clique(edges: Ints, vertices: int, edge_tests: int = _EDGE_TESTS) -> tuple[Ints, bool]:
    """The largest clique found, and whether it is proven to be a maximum one. `edges` has two rows and no repeats."""
    by_degree = np.argsort(-np.bincount(edges.ravel(), minlength=vertices), kind="stable")
    first, others = adjacency(np.argsort(by_degree)[edges], vertices)
    clique, proven = _search(first, others, edge_tests, _SHARES_A_VERTEX * edge_tests // vertices)
    return np.sort(by_degree[clique]), proven


@compiled
def _search(first: Indices, others: Indices, tests_left: int, tests_a_vertex: int) -> tuple[Ints, bool]:
    """Each clique is sought from its last vertex, among that one's earlier neighbours. Neighbours are in order."""
    best, proven = np.zeros(1, np.int64), True
    clique, tried = np.zeros(len(first), np.int64), np.zeros(len(first), np.int64)
    for root in range(len(first) - 2, 0, -1):
        neighbours = others[first[root] : first[root + 1]]
        # For each vertex of the clique so far: those that can follow it, of which `tried` have been.
        stack = [neighbours[: np.searchsorted(neighbours, root)]]
        clique[0], tried[0] = root, 0
        give_up_at = max(0, tests_left - tests_a_vertex)
        while stack:
            size = len(stack)
            candidates = stack[-1][tried[size - 1] :]
            if size > len(best):
                best = clique[:size].copy()
            if size + len(candidates) <= len(best):
                stack.pop()
                if stack and tests_left <= give_up_at:
                    proven = False
                    break
                continue
            vertex = candidates[0]
            tried[size - 1] += 1
            clique[size], tried[size] = vertex, 0
            stack.append(_common(candidates[1:], others[first[vertex] : first[vertex + 1]]))
            tests_left -= len(candidates)
        if tests_left <= 0:
            return best, False
    return best, proven


@compiled
def _common(candidates: Indices, neighbours: Indices) -> Indices:
    common, size = np.empty_like(candidates), 0
    for vertex in candidates:
        at = np.searchsorted(neighbours, vertex)
        if at < len(neighbours) and neighbours[at] == vertex:
            common[size] = vertex
            size += 1
    return common[:size]
