import itertools
import json
import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.core.run import History
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto import portfolio as auto
from flmodels.problems.colouring.auto.search import ColouringSearch
from flmodels.problems.colouring.auto.tabu import Tabu
from flmodels.problems.colouring.reduce import clear_of_fixed_flights
from flmodels.run.case import Case
from tests.cli.test_commands import run
from tests.support import DATA, TinyColouring, needs_data, run_on


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_auto_agrees_with_the_whole_model_on_a_generated_day(threads):
    day = fl.generate("france", 1500, seed=2)
    auto, whole = fl.solve(day, window=10, threads=threads), fl.solve(day, window=10, method="clique")
    assert auto.metrics["conflicts_before"] > 100
    assert (auto.status, auto.objective, auto.metrics["conflicts"]) == ("optimal", whole.objective, 0)
    assert whole.status == "optimal"


@pytest.mark.parametrize("largest_for_two", [-1, 10**6])
@pytest.mark.parametrize("seed", range(200, 212))
def test_the_steps_for_large_graphs_also_reach_the_enumerated_optimum(monkeypatch, seed, largest_for_two):
    monkeypatch.setattr(auto, "TINY", -1)
    monkeypatch.setattr(auto, "LARGEST_FOR_TWO", largest_for_two)
    case = TinyColouring(seed)
    result = fl.solve(case.instance, threads=1, time_limit=4, **case.parameters)
    conflicts, cost = case.optimum()
    assert (result.status, result.metrics["conflicts"], result.objective) == ("optimal", conflicts, pytest.approx(cost))


def latin_square(order):
    return nx.cartesian_product(nx.complete_graph(order), nx.complete_graph(order))


def test_tabu_search_colours_a_latin_square_that_annealing_leaves_in_conflict():
    problem = Case("colouring", fl.load(nx.convert_node_labels_to_integers(latin_square(20)), colours=20), {}).problem
    data = problem.data()
    search = ColouringSearch(data, 0)
    search.find_first(run_on(None))
    assert data.graph.figures(search.best)[0] > 0
    Tabu(data, search, 0).take_turn(Stop())
    assert problem.score(data.plan(search.best)).metrics["conflicts"] == 0


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_without_conflict_has_an_option_that_a_fixed_flight_rules_out(seed):
    case = TinyColouring(seed)
    graph = Case("colouring", case.instance, case.parameters).problem.data().graph
    allowed = clear_of_fixed_flights(graph)
    for choice in map(np.array, itertools.product(*map(range, graph.starts[:-1], graph.starts[1:]))):
        assert graph.conflicts(choice).size or allowed[choice].all()


def test_fixed_flights_rule_out_options_in_a_chain():
    levels = pd.DataFrame({"flight": list("ABBCC"), "level": [350, 350, 360, 360, 370]})
    conflicts = pd.DataFrame({"flight_a": ["A", "B"], "flight_b": ["B", "C"]})
    day = fl.from_frames(flights=pd.DataFrame({"flight": list("ABC"), "rfl": 350}), levels=levels, conflicts=conflicts)
    graph = Case("colouring", day, {}).problem.data().graph
    assert graph.level[clear_of_fixed_flights(graph)].tolist() == [350, 360, 370]


@pytest.mark.parametrize("method", ["auto", "tabucol"])
def test_a_seed_and_a_number_of_moves_give_one_plan(method):
    day = fl.load(nx.gnm_random_graph(200, 1500, seed=1), colours=4)
    moves = 1_000_000 if method == "auto" else 5_000
    plans = [fl.solve(day, method=method, seed=seed, moves=moves).plan for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@pytest.mark.slow
@pytest.mark.parametrize("moves", [None, 0])
def test_large_costs_with_small_steps_are_not_rounded_up_to_a_false_proof(moves):
    lists = [[(350, 0), (340, 0.001)], [(350, 0), (360, 0)], [(350, 0), (340, 0.001)]]
    for seed in range(20):
        rng = random.Random(seed)
        costs = [10**7 + rng.randint(0, 999) / 1000 for _ in range(6)]
        # All can have their cheapest cost, but only if the middle one of each three takes FL360.
        rows = [
            (flight, level, round(costs[flight] + extra, 3))
            for flight in range(6)
            for level, extra in lists[flight % 3]
        ]
        day = fl.from_frames(
            flights=pd.DataFrame({"flight": range(6), "rfl": 350}),
            levels=pd.DataFrame(rows, columns=["flight", "level", "cost"]),
            conflicts=pd.DataFrame({"flight_a": [0, 3, 1, 4], "flight_b": [1, 4, 2, 5]}),
        )
        result = fl.solve(day, moves=moves, threads=1, reduce=False)
        assert result.bound <= math.fsum(costs) + 1e-4


def test_a_method_that_counts_no_moves_refuses_them():
    with pytest.raises(fl.InputError, match="moves is only for"):
        fl.solve("wheel", method="clique", moves=10)


def test_an_over_constrained_day_gets_a_bound_on_its_conflicts():
    # Six flights that all meet have two conflicts on four levels, and their row says so. The rest is too hard to prove.
    day = nx.disjoint_union_all([*[nx.complete_graph(6)] * 5, nx.gnm_random_graph(150, 1200, seed=3)])
    result = fl.solve(day, colours=4, moves=200_000, time_limit=20)
    assert result.status == "feasible"
    assert 10 <= result.metrics["conflicts_bound"] < result.metrics["conflicts"]
    assert 0 < result.bound < result.objective


@pytest.mark.slow
@pytest.mark.parametrize("window", [1, 6])
def test_a_plan_with_no_conflict_meets_none_within_half_the_window(window):
    day = fl.generate("france", 1500, seed=4)
    for method in ("auto", "tabucol"):
        result = fl.solve(day, method=method, window=window)
        assert result.metrics["conflicts"] == 0
        assert fl.simulate(day, result.plan, jitter=window / 2, runs=300).counts.max() == 0
        assert fl.simulate(day, result.plan, jitter=3 * window, runs=300).counts.max() > 0


@pytest.mark.parametrize("method", ["auto", "tabucol"])
def test_an_interrupted_search_prints_and_writes_its_best_plan(monkeypatch, tmp_path, method):
    def interrupt(*_):
        raise KeyboardInterrupt

    # Progress is reported from within the search, once it has a plan.
    monkeypatch.setattr(History, "reached", interrupt)
    day, plan = fl.save(fl.load(nx.gnm_random_graph(80, 600, seed=1), colours=4), tmp_path / "day"), tmp_path / "p.csv"
    done = run(f"solve {day} --method {method} --out {plan} --json")
    assert done.exit_code == 130
    metrics = json.loads(done.stdout)["metrics"]
    assert metrics["conflicts"] == fl.check(day, plan).metrics["conflicts"] < 100
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(day, method=method)
    assert stop.value.result.status == "feasible"


def test_a_gap_stops_auto_without_a_claim_of_optimality():
    result = fl.solve(nx.mycielski_graph(6), colours=7, gap=0.6)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.6


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    ("name", "colours", "best_sum", "proven"),
    [("huck", 11, 243, True), ("mulsol.i.1", 49, 1957, True), ("myciel3", 6, 21, False), ("jean", 10, 217, False)],
)
def test_published_sums(name, colours, best_sum, proven):
    limit = 12 if name == "mulsol.i.1" else 30  # it is not proven, so it takes all that it is given
    result = fl.solve(DATA / "published" / "dimacs" / f"{name}.col", colours=colours, time_limit=limit)
    vertices = len(result.plan)
    assert result.metrics["conflicts"] == 0
    assert result.bound + vertices <= best_sum
    if proven:
        assert result.objective + vertices >= best_sum
    if name != "mulsol.i.1":
        assert (result.status, result.objective + vertices) == ("optimal", best_sum)


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(
    ("name", "flights"), [("europe-2018-01-01.so6.gz", 11_043), ("switzerland-2018-08-01-morning.csv.gz", 668)]
)
def test_real_days(tmp_path, name, flights):
    day = fl.load(DATA / "real" / name)
    result = fl.solve(day, out=tmp_path / "plan.csv", time_limit=120)
    assert (len(result.plan), result.metrics["conflicts"]) == (flights, 0)
    assert 0 < result.bound <= result.objective
    assert fl.check(fl.save(day, tmp_path / "day"), tmp_path / "plan.csv").metrics == result.metrics
