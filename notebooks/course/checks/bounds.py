"""The checks of lessons 4 and 5."""

from collections.abc import Callable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pyomo.environ as pyo

import flmodels as fl
from course.checks.reference import at_most_one, flights_of, least_cost, levels_of, lp_solution, stable_sets
from course.days import Conflicts, all_in_conflict, random_lists
from course.marking import (
    exercise,
    number,
    pyomo_model,
    require,
    require_lp_bound,
    require_near,
    require_optimum,
    several,
    unseen,
)


@exercise("new-flight")
def _new_flight(added_cost: Callable[..., float]) -> None:
    for own, price, wanted in (((4, 0, 7), (0, 3, 0), 3), ((1, 0, 7), (1, 5, 0), 2), ((4, 0, 2), (2, 6, 0), 2)):
        own_cost, prices = (dict(zip((340, 350, 360), figures, strict=True)) for figures in (own, price))
        require_near(added_cost(own_cost, prices), wanted, f"for the costs {own_cost} and the prices {prices}")


@exercise("dual-of-edges")
def _dual_of_edges(build: Callable[..., Any]) -> None:
    for case, (cost, conflicts) in unseen(random_lists):
        model = pyomo_model(build(cost, conflicts), "u", "p")
        require(set(model.u) == set(flights_of(cost)), "u needs one member for each flight")
        wanted = {(i, j, k) for i, j in conflicts for k in levels_of(cost)}
        require(set(model.p) == wanted, "p needs one member for each conflict (i, j) and level k")
        require(all(p.lb == 0 for p in model.p.values()), "declare p within pyo.NonNegativeReals")
        require(all(u.lb is None for u in model.u.values()), "u belongs to an equation, so it may have any sign")
        goals = model.component_data_objects(pyo.Objective, active=True)
        require([goal.sense for goal in goals] == [pyo.maximize], "the dual needs one objective, which it maximises")
        require_optimum(model, lp_solution(cost, at_most_one(conflicts))[0], case)


@exercise("cycle-determinant")
def _cycle_determinant(determinant: Callable[[int], float]) -> None:
    for flights in range(3, 9):
        matrix = nx.incidence_matrix(nx.cycle_graph(flights)).toarray()
        require_near(determinant(flights), abs(np.linalg.det(matrix)), f"for {flights} flights")


@exercise("edge-bound", "3.1")
def _edge_bound(bound: Callable[[int], float]) -> None:
    for flights in (2, 3, 5, 7):
        require_near(bound(flights), fl.relax(all_in_conflict(flights), method="edge").bound, f"for {flights} flights")


def _wheel(hub: str, ring: str) -> Conflicts:
    return [*nx.cycle_graph(ring).edges, *((hub, i) for i in ring)]


def _require_valid(weights: Mapping[str, float], limit: float) -> None:
    for group in stable_sets(["HUB", *"ABCDE"], _wheel("HUB", "ABCDE")):
        hint = f"it forbids a level that holds only {' and '.join(group) or 'no flight'}, which is allowed"
        require(sum(weights.get(flight, 0) for flight in group) <= limit + 1e-9, hint)


@exercise("3.2")
def _ring_cut(cut: tuple[Mapping[str, float], float]) -> None:
    weights, limit = several(cut, "a", "b")
    require(isinstance(weights, Mapping), "a must map flights to their coefficients")
    _require_valid(weights, number(limit))
    halves = sum(weights.get(flight, 0) for flight in "ABCDE") / 2
    require(halves > limit + 1e-9, "it is valid, but the point with halves satisfies it")


@exercise("lifting", "3.3")
def _lifted(coefficient: float) -> None:
    _require_valid(dict.fromkeys("ABCDE", 1.0) | {"HUB": number(coefficient)}, 2)
    require(coefficient >= 2, "it is valid, but so is a larger coefficient")


@exercise("odd-wheels")
def _odd_wheels(build: Callable[..., pyo.ConcreteModel]) -> None:
    wheels = {"A": "BCDEF", "G": "HIJKLMN"}
    conflicts = [pair for wheel in wheels.items() for pair in _wheel(*wheel)]
    cuts = [(dict.fromkeys(ring, 1) | {hub: len(ring) // 2}, len(ring) // 2) for hub, ring in wheels.items()]
    for case, (cost, _) in unseen(random_lists, flights=14, levels=4):
        described = f"with the costs {case} and the wheels {wheels}"
        model = build(cost, conflicts, [(hub, list(ring)) for hub, ring in wheels.items()])
        require_optimum(model, least_cost(cost, conflicts), described)
        require_lp_bound(model, lp_solution(cost, [*at_most_one(conflicts), *cuts])[0], described)
