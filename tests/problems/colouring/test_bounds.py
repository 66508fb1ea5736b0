import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import flmodels as fl
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto.cut_bound import CutBound
from flmodels.problems.colouring.auto.growing_lists import GrowingLists
from flmodels.problems.colouring.auto.search import ColouringSearch
from tests.problems.colouring.graphs import data_of, random_choice, random_data
from tests.support import TinyColouring, run_on


def converged(data, conflicts=0, *, cycles=True, **kind):
    bound, limit = CutBound(data, 0, **kind), Stop().after(600 if cycles else 4)
    while not bound.has_stalled:
        bound.step(conflicts, limit)
    return bound


@pytest.mark.slow
def test_every_round_of_growing_lists_is_a_bound_and_the_last_is_the_optimum(monkeypatch):
    # With no annealing, the bounds cannot lean on a plan that is already optimal.
    monkeypatch.setattr(ColouringSearch, "afresh", lambda *_: None)
    rounds = 0
    for seed in range(100, 160):
        case = TinyColouring(seed)
        data = data_of(case.instance, **case.parameters)
        conflicts, cost = case.optimum()
        optimum = data.conflict_weight * conflicts + cost
        lists, start = GrowingLists(data), random_choice(data.graph, np.random.default_rng(seed))
        while True:
            bound, relaxed, proven = lists.solve(start, run_on("highs"), lambda: False)
            rounds += 1
            assert proven
            assert bound <= optimum + 1e-9
            if not lists.widen(relaxed, start):
                break
        assert bound == pytest.approx(optimum, abs=1e-5)
        assert case.score(data.plan(relaxed).levels) == (conflicts, pytest.approx(cost))
    assert rounds > 90


@pytest.mark.slow
def test_no_cut_bound_exceeds_an_enumerated_optimum():
    tight = conflicts_proven = 0
    for seed in range(60):
        case = TinyColouring(seed)
        data, scores = data_of(case.instance, **case.parameters), [case.score(plan) for plan in case.plans()]
        fewest, cost = min(scores)
        # Prices that were found for one number of conflicts must hold for every other.
        bound = converged(data, fewest + seed % 2)
        for allowed in range(fewest, fewest + 4):
            assert bound.bound(allowed) <= min(cost for conflicts, cost in scores if conflicts <= allowed) + 1e-9
        tight += bound.bound(fewest) > cost - 0.01
        proven = converged(data, of_conflicts=True).bound()
        assert proven <= fewest
        conflicts_proven += proven > 0.5
    assert tight > 15
    assert conflicts_proven > 10


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_every_row_holds_for_every_plan_without_conflict(seed):
    # Few triangles, so that odd cycles matter.
    ring = nx.cycle_graph(9)
    ring.add_edges_from(nx.gnm_random_graph(9, 3, seed=seed).edges)
    data = data_of(fl.load(ring, colours=3))
    graph, bound = data.graph, CutBound(data, seed)
    choices = np.array(list(itertools.product(*np.split(np.arange(27), 9))))
    plans = np.eye(27, dtype=bool)[choices].any(axis=1)
    plans = plans[~plans[:, graph.clashes].all(axis=1).any(axis=1)]
    largest = 0
    while not bound.has_stalled:
        bound.step(0, Stop().after(60))
        assert (plans @ bound._rows.toarray()[:, bound._column].T <= bound._limits).all()
        largest = max(largest, bound._limits.max())
    assert len(plans)
    assert largest >= 2


def test_the_steps_reach_the_lp_bound_and_odd_cycles_pass_it():
    data = random_data(60, 200, 6, seed=5)
    graph = data.graph
    cliques = list(nx.find_cliques(nx.Graph(graph.clashes.T.tolist())))
    rows = [np.bincount(clique, minlength=len(graph.cost)) for clique in cliques]
    lp = linprog(graph.cost, rows, np.ones(len(rows)), np.eye(60)[graph.flight].T, np.ones(60)).fun
    assert lp - 0.1 < converged(data, cycles=False).bound() <= lp
    assert converged(data).bound() > lp + 1
