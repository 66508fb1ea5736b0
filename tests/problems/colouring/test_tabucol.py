import networkx as nx
import numpy as np
import pytest

import flmodels as fl
from flmodels.problems.colouring.heuristics import tabucol
from flmodels.problems.colouring.heuristics.tabu_moves import advance, begin
from tests.problems.colouring.graphs import data_of, full_score, random_data
from tests.support import TinyColouring


@pytest.mark.parametrize("seed", range(4))
def test_every_move_is_one_that_the_paper_allows(seed):
    """The rules are worked out afresh at each move, from full scores."""
    data = random_data(11 + seed, 42, 3, seed)
    graph, state = data.graph, np.array([seed + 1], np.uint64)
    walk = begin(graph, data.requested_choice())
    best, tenures = full_score(graph, walk.choice), set()
    for move in range(250):
        before, tabu = walk.choice.copy(), walk.tabu_until > move
        scores = {}
        for flight in graph.flight[graph.conflicts(before).ravel()]:
            for option in set(range(graph.starts[flight], graph.starts[flight + 1])) - {before[flight]}:
                scores[option] = full_score(graph, np.where(before == before[flight], option, before))
        allowed = {option: score for option, score in scores.items() if not tabu[option] or score < best}
        assert not advance(walk, move + 1, 10**6, state)

        moved, now = np.flatnonzero(walk.choice != before), full_score(graph, walk.choice)
        assert len(moved) == bool(allowed)
        if allowed:
            assert allowed[walk.choice[moved[0]]] == min(allowed.values())
            in_conflict = len(np.unique(graph.conflicts(walk.choice)))
            tenures.add(walk.tabu_until[before[moved[0]]] - (move + 1) - int(0.6 * in_conflict))
        best = min(best, now)
        assert (walk.counts["conflicts"][0], walk.counts["cost"][0]) == now
        assert full_score(graph, walk.best) == best
    assert tenures == set(range(10))


def test_a_tabu_move_is_made_if_it_beats_the_best_plan():
    data = random_data(2, 1, 2, seed=0)
    walk = begin(data.graph, data.requested_choice())
    walk.tabu_until[:] = 100
    walk.tree[:, 1] = 2**62, 0
    assert advance(walk, 1, 10, np.array([1], np.uint64))
    assert full_score(data.graph, walk.best) == (0, 1)


def test_equal_moves_are_equally_likely():
    data, state = data_of(fl.load(nx.complete_graph(5), colours=5)), np.array([1], np.uint64)
    movers = []
    for _ in range(1000):
        walk = begin(data.graph, data.requested_choice())
        advance(walk, 1, 10, state)
        movers.append(data.graph.rank[walk.choice].argmax())
    assert np.bincount(movers) == pytest.approx([200] * 5, abs=45)


def test_it_stops_after_so_many_moves_with_no_gain():
    data = data_of(fl.load(nx.complete_graph(5), colours=3))
    walk = begin(data.graph, data.requested_choice())
    assert advance(walk, 10**6, 500, np.array([1], np.uint64))
    assert (walk.counts["moves"] - walk.counts["best_at"], walk.counts["best_conflicts"]) == (500, 2)


def test_it_starts_at_the_requested_levels_and_never_polishes():
    day = fl.load("crossing")
    requested = dict(zip(day.flights["flight"], day.flights["rfl"], strict=True))
    assert fl.solve(day, method="tabucol", moves=0).plan.levels == requested
    dear = fl.Plan({str(vertex): 10 * (vertex + 1) for vertex in range(4)})
    result = fl.solve(nx.path_graph(4), method="tabucol", colours=4, warm_start=dear)
    assert (result.plan, result.status, result.bound) == (dear, "feasible", None)


def test_it_finds_the_fewest_conflicts_of_tiny_days(monkeypatch):
    monkeypatch.setattr(tabucol, "PATIENCE", 2_000)
    for seed in range(20):
        case = TinyColouring(seed)
        result = fl.solve(case.instance, method="tabucol", **case.parameters)
        assert case.score(result.plan.levels)[0] == case.optimum()[0]


def test_it_says_when_the_clock_stopped_it():
    result = fl.solve(nx.complete_graph(6), method="tabucol", colours=3, time_limit=0)
    assert tabucol.CUT_SHORT in result.messages
