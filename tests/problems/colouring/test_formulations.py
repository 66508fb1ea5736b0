import functools
import itertools
import random

import networkx as nx
import pandas as pd
import pyomo.core as pyo
import pytest

import flmodels as fl
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from flmodels.problems.cliques import covering_cliques
from tests.dispatch.models import READERS, READINGS
from tests.support import TinyColouring, run_on, solver_param

FOUND = fl.list()
METHODS = {
    name: about
    for name, about in FOUND["problems"]["colouring"]["methods"].items()
    if name not in ("tabucol", "lagrangian")
}
MIPS = [name for name, method in METHODS.items() if method["kind"] == "mip"]
# A new formulation or solver joins these tests by being registered.
PAIRINGS = [
    solver_param(solver, name)
    for name, method in METHODS.items()
    for solver, profile in FOUND["solvers"].items()
    if ("cp" if method["kind"] == "cp" else "mip") in profile["models"]
]
SEEDS = range(32)


@functools.cache
def tiny(seed):
    case = TinyColouring(seed)
    return case, case.optimum()


@functools.cache
def tiny_with_wild_costs(seed):
    rng = random.Random(seed)
    case = TinyColouring(seed, lambda: rng.choice([1e9, rng.randint(0, 500) / 100, rng.randint(0, 5)]))
    return case, case.optimum()


def assert_optimal(result, seed):
    case, (conflicts, cost) = tiny(seed)
    assert (seed, result.status, result.gap) == (seed, "optimal", 0)
    assert case.score(result.plan.levels) == (conflicts, pytest.approx(cost))
    assert (result.metrics["conflicts"], result.objective, result.bound) == pytest.approx((conflicts, cost, cost))


def test_the_seeds_include_both_kinds_of_day():
    over_constrained = sum(tiny(seed)[1][0] > 0 for seed in SEEDS)
    assert 8 <= over_constrained <= len(SEEDS) - 8


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("method", "solver"), PAIRINGS)
@pytest.mark.usefixtures("loaded_once")
def test_every_method_on_every_solver_agrees_with_enumeration(method, solver):
    for seed in SEEDS:
        case, _ = tiny(seed)
        assert_optimal(fl.solve(case.instance, method=method, solver=solver, **case.parameters), seed)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [None, "auto", "random"])
@pytest.mark.usefixtures("loaded_once")
def test_reductions_and_warm_starts_keep_the_optimum(method, start):
    for seed in SEEDS:
        case, _ = tiny(seed)
        plan = fl.Plan(random.Random(seed).choice(list(case.plans()))) if start == "random" else start
        result = fl.solve(case.instance, method=method, reduce=True, warm_start=plan, **case.parameters)
        assert_optimal(result, seed)
        assert result.messages == ()


@pytest.mark.slow
@pytest.mark.parametrize(("method", "solver"), PAIRINGS)
@pytest.mark.usefixtures("loaded_once")
def test_costs_of_very_different_sizes_never_give_a_false_proof(method, solver):
    for seed in range(12):
        case, (conflicts, cost) = tiny_with_wild_costs(seed)
        result = fl.solve(case.instance, method=method, solver=solver, **case.parameters)
        # Beside a cost of 1e9, GLPK's tolerance is more than a conflict. On so weak a model it stops there, unproven.
        is_too_fine = (method, solver, result.status) == ("disjunctive", "glpk", "feasible")
        assert result.metrics["conflicts"] == conflicts or is_too_fine
        assert result.bound is None or result.bound <= cost + 1e-5
        assert result.status == "feasible" or result.objective == pytest.approx(cost, abs=1e-5, rel=0)


def test_costs_too_small_for_any_solver_are_refused():
    day = fl.load("crowded")
    shrunk = fl.from_frames(**{**day.tables, "levels": day.levels.assign(cost=day.levels["cost"] * 1e-9)})
    with pytest.raises(fl.InputError, match="too little for solvers"):
        fl.solve(shrunk)


@pytest.mark.slow
def test_the_score_of_any_plan():
    for seed in SEEDS:
        case, _ = tiny(seed)
        levels = random.Random(seed).choice(list(case.plans()))
        requested = dict(case.instance.flights[["flight", "rfl"]].to_numpy())
        metrics = fl.check(case.instance, fl.Plan(levels), **case.parameters).metrics
        assert (metrics["conflicts"], metrics["cost"]) == pytest.approx(case.score(levels))
        assert metrics["moved"] == sum(levels[name] != requested[name] for name in levels)


@pytest.mark.parametrize("method", METHODS)
def test_one_conflict_outweighs_any_cost(method):
    day = fl.from_frames(
        flights=pd.DataFrame({"flight": ["A", "B"], "rfl": 350}),
        levels=pd.DataFrame({"flight": ["A", "B", "B"], "level": [350, 350, 360], "cost": [0, 0, 1e6]}),
        conflicts=pd.DataFrame({"flight_a": ["A"], "flight_b": ["B"]}),
    )
    result = fl.solve(day, method=method)
    assert (result.status, result.metrics["conflicts"], result.objective) == ("optimal", 0, 1e6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("reduce", [False, True])
def test_days_with_nothing_to_decide(method, reduce):
    free = fl.solve(nx.empty_graph(3), colours=2, method=method, reduce=reduce)
    assert (free.status, free.objective, len(free.plan)) == ("optimal", 0, 3)
    stuck = fl.solve("wheel", max_shift=0, method=method, reduce=reduce)
    assert (stuck.status, stuck.objective, stuck.metrics["conflicts"]) == ("optimal", 0, 10)


@pytest.mark.parametrize(("method", "bound"), [("edge", 2), ("clique", 6)])
def test_lp_bounds_on_a_clique_of_four(method, bound):
    # Edge rows let each flight take half of the two lowest levels; clique rows make it 0 + 1 + 2 + 3.
    model = fl.build(nx.complete_graph(4), colours=4, method=method)
    model.x.domain = model.y.domain = pyo.UnitInterval
    assert solve_model(CompiledMip(model), run_on("highs")).objective == pytest.approx(bound)


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("method", MIPS)
@pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])
@pytest.mark.usefixtures("loaded_once")
def test_an_exported_file_has_the_same_optimum(tmp_path, method, suffix, reader):
    for seed in range(10):
        case, (conflicts, cost) = tiny(seed)
        path = fl.export(case.instance, method=method, reduce=seed > 5, out=tmp_path / f"m{suffix}", **case.parameters)
        weight = float(path.read_text().partition("objective = ")[2].split()[0])
        assert READERS[reader](path) == pytest.approx(weight * conflicts + cost, abs=1e-6)


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
def test_cliques_are_maximal_and_cover_every_edge(density):
    graph = nx.gnp_random_graph(40, density, seed=1)
    cliques = covering_cliques(list(graph.edges))
    assert {pair for clique in cliques for pair in itertools.combinations(clique, 2)} == set(graph.edges)
    assert len(cliques) <= graph.number_of_edges()
    assert not any(set.intersection(*(set(graph[vertex]) for vertex in clique)) for clique in cliques)
