"""Maximal cliques that cover the edges of a graph."""

from collections.abc import Sequence
from itertools import combinations, islice

import networkx as nx


def covering_cliques(edges: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """All maximal cliques, each sorted, for each component that has no more of them than edges.

    A dense component can have exponentially many. It gets only enough to cover its edges.
    """
    graph = nx.Graph(edges)
    cliques: list[Sequence[int]] = []
    for members in nx.connected_components(graph):
        if len(members) == 2:
            cliques.append(list(members))
            continue
        component = nx.Graph(list(graph.edges(sorted(members))))
        most = component.number_of_edges()
        found = list(islice(nx.find_cliques(component), most + 1))
        cliques += found if len(found) <= most else _greedy_cover(component)
    return sorted(tuple(sorted(clique)) for clique in cliques)


def _greedy_cover(graph: nx.Graph) -> list[list[int]]:
    neighbours = {vertex: set(graph[vertex]) for vertex in graph}
    uncovered = {vertex: set(others) for vertex, others in neighbours.items()}
    cliques = []
    for a, b in graph.edges:
        if b not in uncovered[a]:
            continue
        clique, candidates = [a, b], neighbours[a] & neighbours[b]
        while candidates:
            clique.append(max(candidates, key=lambda vertex: len(uncovered[vertex].intersection(clique))))
            candidates &= neighbours[clique[-1]]
        for i, j in combinations(clique, 2):
            uncovered[i].discard(j)
            uncovered[j].discard(i)
        cliques.append(clique)
    return cliques
