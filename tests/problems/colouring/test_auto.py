import networkx as nx
import numpy as np
import pytest

import flmodels as fl
from flmodels.problems.colouring.anneal import anneal
from flmodels.problems.colouring.problem import Colouring
from flmodels.problems.colouring.relaxation import GrowingLists
from flmodels.problems.colouring.search import Search
from tests.dispatch.test_solve import options
from tests.support import DATA, TinyColouring, needs_data


def data_of(instance, **parameters):
    return Colouring(instance, Colouring.Parameters(**parameters)).data()


def random_choice(graph, rng):
    return rng.integers(graph.starts[:-1], graph.starts[1:])


def test_every_round_of_growing_lists_is_a_bound_and_the_last_is_the_optimum(monkeypatch):
    # With no annealing, the bounds cannot lean on a plan that is already optimal.
    monkeypatch.setattr(Search, "run", lambda *_: None)
    rounds = 0
    for seed in range(100, 160):
        case = TinyColouring(seed)
        data = data_of(case.instance, **case.parameters)
        conflicts, cost = case.optimum()
        optimum = data.conflict_weight * conflicts + cost
        lists, start = GrowingLists(data), random_choice(data.graph, np.random.default_rng(seed))
        while True:
            bound, relaxed, proven = lists.solve(start, options("highs"))
            rounds += 1
            assert proven
            assert bound <= optimum + 1e-9
            if not lists.widen(relaxed, start):
                break
        assert bound == pytest.approx(optimum, abs=1e-5)
        assert case.score(data.plan(relaxed).levels) == (conflicts, pytest.approx(cost))
    assert rounds > 90


def test_merging_two_plans_is_never_worse_than_either_and_often_better():
    graph = data_of(fl.load(nx.gnm_random_graph(60, 45, seed=1), colours=3)).graph
    rng, better = np.random.default_rng(0), 0

    def score(choice):
        return graph.conflicts(choice).shape[1], graph.cost[choice].sum()

    for _ in range(50):
        one, other = random_choice(graph, rng), random_choice(graph, rng)
        search = Search(graph, 0)
        search.best = one
        search.offer(other)
        assert score(search.best) <= min(score(one), score(other))
        better += score(search.best) < min(score(one), score(other))
    assert better > 40


@pytest.mark.parametrize("temperature", [0.0, 0.5, 5.0])
def test_annealing_keeps_its_counts_right(temperature):
    graph = data_of(fl.load(nx.gnm_random_graph(40, 160, seed=2), colours=4)).graph
    first, others = graph.neighbours

    def counts(choice):
        return np.array([np.isin(others[first[o] : first[o + 1]], choice).sum() for o in range(len(graph.flight))])

    choice = graph.starts[:-1].copy()
    load, state = counts(choice), np.array([7], np.uint64)
    lists = graph.starts, graph.flight, graph.cost
    anneal(lists, graph.neighbours, choice, load, np.arange(40), 20_000, temperature, 3.0, state)
    assert graph.conflicts(choice).shape[1] < 80
    assert (graph.flight[choice] == np.arange(40)).all()
    assert (load == counts(choice)).all()


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_agrees_with_the_whole_model_on_a_generated_day(threads):
    day = fl.generate("france", 1500, seed=2)
    auto, whole = fl.solve(day, window=10, threads=threads), fl.solve(day, window=10, method="clique")
    assert auto.metrics["conflicts_before"] > 100
    assert (auto.status, auto.objective, auto.metrics["conflicts"]) == ("optimal", whole.objective, 0)
    assert whole.status == "optimal"


def test_a_gap_stops_auto_without_a_claim_of_optimality():
    result = fl.solve(nx.mycielski_graph(6), colours=7, gap=0.6)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.6


@needs_data
@pytest.mark.parametrize(
    ("name", "colours", "best_sum", "proven"),
    [("huck", 11, 243, True), ("mulsol.i.1", 49, 1957, True), ("myciel3", 6, 21, False), ("jean", 10, 217, False)],
)
def test_published_sums(name, colours, best_sum, proven):
    result = fl.solve(DATA / "published" / "dimacs" / f"{name}.col", colours=colours, time_limit=30)
    vertices = len(result.plan)
    assert result.metrics["conflicts"] == 0
    assert result.bound + vertices <= best_sum
    if proven:
        assert result.objective + vertices >= best_sum
    if name != "mulsol.i.1":
        assert (result.status, result.objective + vertices) == ("optimal", best_sum)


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
