"""The checks of lesson 8."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import networkx as nx

from course.checks.reference import Inequality, at_most_one, flights_of, graph_of, levels_of, lp_solution
from course.days import random_lists
from course.marking import exercise, require, require_near, several, unseen

Separation = Callable[[dict[str, float], nx.Graph], Any]


@exercise("chvatal-gomory")
def _chvatal_gomory(cut_of: Callable[..., tuple[list[int], int]]) -> None:
    for given, coefficients, limit in (
        (([[2, 2]], [7], [0.5]), [1, 1], 3),
        (([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1, 1, 1], [0.5, 0.5, 0.5]), [1, 1, 1], 1),
        (([[5, -2], [1, 4]], [8, 3], [0.5, 0.1]), [2, -1], 4),
    ):
        own, own_limit = several(cut_of(*given), "coefficients", "limit")
        require(isinstance(own, Iterable) and list(own) == coefficients, f"for {given}, {own} are not the coefficients")
        require_near(own_limit, limit, f"as the limit for {given}")


def _clique_inequality(flights: list[str], graph: nx.Graph) -> Inequality:
    require(all(graph.has_edge(*pair) for pair in combinations(flights, 2)), f"{flights} is not a clique")
    return dict.fromkeys(flights, 1), 1


def _cycle_inequality(flights: list[str], graph: nx.Graph) -> Inequality:
    steps = nx.utils.pairwise(flights, cyclic=True)
    require(len(flights) % 2 and all(graph.has_edge(*step) for step in steps), f"{flights} is not an odd cycle")
    return {i: flights.count(i) for i in flights}, len(flights) // 2


@dataclass(frozen=True)
class _Family:
    """A family of inequalities, and a student's separation for it."""

    inequality: Callable[[list[str], nx.Graph], Inequality]
    members: Callable[[nx.Graph], Iterable[list[str]]]
    separate: Separation

    def cut_at(self, value: dict[str, float], graph: nx.Graph, case: str) -> Inequality | None:
        """If the separation finds nothing, no member may be violated."""

        def violation(flights: list[str]) -> float:
            weights, limit = self.inequality(flights, graph)
            return sum(weight * value[i] for i, weight in weights.items()) - limit

        point = f"{case}, for the values { {i: round(own, 3) for i, own in value.items() if own > 1e-9} }"
        if (found := self.separate(dict(value), graph.copy())) is None:
            missed = next((flights for flights in self.members(graph) if violation(flights) > 1e-4), None)
            require(not missed, f"{point}, you return None, but the inequality of {missed} is violated")
            return None
        require(isinstance(found, Collection) and found, f"return a list of flights or None, not {found!r}")
        require(violation(list(found)) > 5e-7, f"{point}, the inequality of {found} is not violated")
        return self.inequality(list(found), graph)

    def run_loop(self, days: Iterable[Any]) -> None:
        for case, (cost, conflicts) in days:
            graph, cuts, known = graph_of(flights_of(cost), conflicts), at_most_one(conflicts), 0
            while len(cuts) > known:
                known = len(cuts)
                _, x = lp_solution(cost, cuts)
                found = (self.cut_at({i: x[i, k] for i in graph}, graph, case) for k in levels_of(cost))
                cuts += filter(None, found)


@exercise("separate-cliques")
def _separate_cliques(separate: Separation) -> None:
    family = _Family(_clique_inequality, nx.find_cliques, separate)
    # A greedy search takes D, E or F first, and so misses the triangle.
    graph = nx.Graph(["AB", "BC", "AC", "AD", "BE", "CF"])
    family.cut_at(dict.fromkeys("ABC", 0.4) | dict.fromkeys("DEF", 0.5), graph, f"with the edges {graph.edges}")
    family.run_loop(unseen(random_lists, (101, 102), flights=14, levels=5))


@exercise("separate-cycles")
def _separate_cycles(separate: Separation) -> None:
    def odd_cycles(graph: nx.Graph) -> Iterable[list[str]]:
        return (cycle for cycle in nx.chordless_cycles(graph) if len(cycle) % 2)

    family = _Family(_cycle_inequality, odd_cycles, separate)
    for ring in ("DEFG", "DEFGH", "DEFGHIJ"):
        graph = graph_of("ABC", [("B", "C"), *nx.cycle_graph(ring).edges])
        family.cut_at(dict.fromkeys(graph, 0.5), graph, f"with the edges {graph.edges}")
    family.run_loop(unseen(random_lists, flights=16, levels=4, density=0.4))
