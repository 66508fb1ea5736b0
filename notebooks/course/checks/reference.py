"""The right answers for small days. They come from enumeration or from SciPy, and use no Pyomo model."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import networkx as nx
from scipy.optimize import linprog

from course.days import Conflicts, Cost, Penalty

Inequality = tuple[Mapping[str, float], float]  # coefficients by flight, and the limit; it holds on every level


def flights_of(cost: Cost) -> list[str]:
    return sorted({i for i, _ in cost})


def levels_of(cost: Cost) -> list[int]:
    return sorted({k for _, k in cost})


def graph_of(flights: Iterable[str], conflicts: Conflicts) -> nx.Graph:
    graph = nx.empty_graph(flights)
    graph.add_edges_from(conflicts)
    return graph


def subsets(members: Iterable[str]) -> Iterator[set[str]]:
    members = list(members)
    return (set(group) for size in range(len(members) + 1) for group in combinations(members, size))


def stable_sets(flights: Iterable[str], conflicts: Conflicts) -> list[list[str]]:
    return [[], *nx.enumerate_all_cliques(nx.complement(graph_of(flights, conflicts)))]


def plans(cost: Cost, conflicts: Conflicts) -> list[dict[str, int]]:
    """All that have no conflict."""
    graph, found = graph_of(flights_of(cost), conflicts), [dict[str, int]()]
    for i in graph:
        own = [k for flight, k in cost if flight == i]
        found = [plan | {i: k} for plan in found for k in own if all(plan.get(j) != k for j in graph[i])]
    return found


def least_cost(cost: Cost, conflicts: Conflicts, allowed: Callable[[dict[str, int]], bool] = bool) -> float | None:
    totals = (sum(cost[option] for option in plan.items()) for plan in plans(cost, conflicts) if allowed(plan))
    return min(totals, default=None)


def at_most_one(groups: Iterable[Iterable[str]]) -> list[Inequality]:
    return [(dict.fromkeys(group, 1), 1) for group in groups]


def lp_solution(cost: Cost, inequalities: Sequence[Inequality]) -> tuple[float, dict[tuple[str, int], float]]:
    """The LP bound and x, with one level for each flight and these inequalities."""
    flights, levels = flights_of(cost), levels_of(cost)
    left = [[weights.get(i, 0) * (k == level) for i, k in cost] for weights, _ in inequalities for level in levels]
    right = [limit for _, limit in inequalities for _ in levels]
    once = [[i == flight for i, _ in cost] for flight in flights]
    solved = linprog(list(cost.values()), left, right, once, [1] * len(flights))
    return solved.fun, dict(zip(cost, solved.x.tolist(), strict=True))


def affordable_groups(penalty: Penalty, fits: Callable[[str, list[str]], bool]) -> Iterator[set[str]]:
    """The sets of flights that can share a level. `fits` is given a flight and its neighbours there."""
    return (group for group in subsets(penalty) if all(fits(i, [j for j in penalty[i] if j in group]) for i in group))


def within_budget(penalty: Penalty, budget: float) -> Callable[[str, list[str]], bool]:
    return lambda i, neighbours: sum(penalty[i][j] for j in neighbours) <= budget
