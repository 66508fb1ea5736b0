"""The LP bound of each formulation: its value on fixed days, and each order of strength that the manual claims."""

import itertools
import math

import networkx as nx
import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import PROBLEMS, Tiny
from tests.problems.routing.tiny import GOALS, tiny
from tests.support import DATA, FORMULATIONS, SMALL, TinyColouring, needs_data

PINNED = {
    "colouring": {"clique": 3.5, "edge": 3, "disjunctive": 0, "order": 3, "cycles": 3.8, "cp-cliques": 3.5},
    "route-level": {"compact": 623.8682, "arc-path": 623.8682},
    "equitable": {"arc-path": 0.75, "compact": 1},
    "knapsack": {"tight": 4.899, "big-m": 5.438, "hull": 4.8903, "cuts": 5, "covers": 4.6667, "patterns": 4.6667},
    "robust": {
        "dual": 6.35,
        "subsets": 6.35,
        "hull": 6.35,
        "thresholds": 5.8333,
        "cuts": 5,
        "covers": 5,
        "patterns": 5,
    },
    "robust-share": {"big-m": 6.4615, "cuts": 6, "covers": 6, "patterns": 6},
    "chance": {"hoeffding": 5.937, "cuts": 5, "covers": 5, "patterns": 5},
    "interaction": {"options": 6.40186e-5},
}
# The first of each pair is never the stronger.
ORDERS = {
    "knapsack": [("big-m", "tight"), ("tight", "hull"), ("hull", "patterns"), ("covers", "patterns")],
    "robust": [("dual", "hull"), ("hull", "thresholds"), ("thresholds", "patterns"), ("covers", "patterns")],
    "robust-share": [("big-m", "patterns"), ("covers", "patterns")],
    "chance": [("hoeffding", "patterns"), ("covers", "patterns")],
}


def lp_bounds(day, problem, methods, **parameters):
    """With −∞ where an LP that maximises has no solution."""
    bounds = {method: fl.relax(day, problem, method=method, **parameters).bound for method in methods}
    return {method: -math.inf if bound is None else bound for method, bound in bounds.items()}


def assert_in_order(bounds, pairs, sign):
    for weaker, stronger in pairs:
        assert all(sign * own[stronger] >= sign * own[weaker] - 1e-6 for own in bounds), (weaker, stronger)
        assert any(sign * own[stronger] > sign * own[weaker] + 1e-3 for own in bounds), (weaker, stronger)


@pytest.mark.parametrize(("problem", "method"), [*FORMULATIONS, ("colouring", "cp-cliques")])
def test_the_lp_bound_on_a_bundled_day(problem, method):
    day = "wheel" if problem == "colouring" else SMALL[problem]
    given = {"max_shift": 0, "routes": 1} if problem == "equitable" else {}
    assert fl.relax(day, problem, method=method, **given).bound == pytest.approx(PINNED[problem][method], rel=1e-5)


@needs_data
@pytest.mark.slow
@pytest.mark.parametrize(("problem", "moved"), [
    ("knapsack", {"big-m": 16.4, "tight": 23.3, "hull": 47.7, "covers": 60.1, "patterns": 70.2}),
    ("robust", {"dual": 17.3, "hull": 17.5, "thresholds": 33.1, "covers": 51.9, "patterns": 60.5}),
])  # fmt: skip
@pytest.mark.usefixtures("loaded_once")
def test_the_lp_bounds_on_a_french_day(problem, moved):
    day = fl.load(DATA / "graphs" / "france-light")
    assert {name: round(len(day) - bound, 1) for name, bound in lp_bounds(day, problem, moved).items()} == moved


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.usefixtures("loaded_once")
def test_the_order_of_the_budget_formulations(problem):
    methods = set(itertools.chain(*ORDERS[problem]))
    bounds = [lp_bounds(case.instance, problem, methods, **case.settings[problem]) for case in map(Tiny, range(20))]
    assert_in_order(bounds, ORDERS[problem], -1)


@pytest.mark.slow
@pytest.mark.usefixtures("loaded_once")
def test_the_order_of_the_colouring_formulations():
    methods = ["disjunctive", "edge", "order", "clique", "cp-cliques", "cycles"]
    bounds = [lp_bounds(TinyColouring(seed).instance, "colouring", methods, max_shift=1) for seed in range(12)]
    bounds += [lp_bounds(nx.random_regular_graph(3, 14, seed), "colouring", methods, colours=3) for seed in range(4)]
    assert_in_order(bounds, [("disjunctive", "edge"), ("edge", "clique"), ("clique", "cycles")], 1)
    for own in bounds:
        assert (own["order"], own["cp-cliques"]) == pytest.approx((own["edge"], own["clique"]))


@pytest.mark.slow
@pytest.mark.parametrize("count", ["flown", "printed"])
def test_the_order_of_the_equitable_formulations(count):
    days = [GOALS[count].arguments(tiny(seed)) for seed in range(8, 20)]
    bounds = [{method: fl.relax(**day, method=method).bound for method in ("arc-path", "compact")} for day in days]
    assert_in_order(bounds, [("arc-path", "compact")], 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_cycles_has_the_bound_of_all_cliques_and_odd_cycles(seed):
    graph = nx.gnp_random_graph(9, 0.35, seed)
    model = fl.build(graph, colours=2 + seed % 2, method="clique")
    names = list(model.FLIGHTS)
    cycles = [[names[node] for node in cycle] for cycle in nx.simple_cycles(graph) if len(cycle) % 2]

    @model.Constraint(range(len(cycles)), sorted({k for _, k in model.x}))
    def odd(model, number, k):
        cycle = cycles[number]
        pairs = (sorted(pair, key=names.index) for pair in itertools.pairwise([*cycle, cycle[0]]))
        return sum(model.x[i, k] for i in cycle) - sum(model.y[i, j, k] for i, j in pairs) <= len(cycle) // 2

    assert cycles
    assert fl.relax(graph, colours=2 + seed % 2, method="cycles").bound == pytest.approx(fl.relax(model).bound)
