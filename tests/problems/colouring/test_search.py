import itertools

import numpy as np
import pytest

from flmodels.problems.colouring.auto import anneal
from flmodels.problems.colouring.auto.fusion import fused
from flmodels.problems.colouring.auto.neighbourhoods import Neighbourhoods
from flmodels.problems.colouring.reduce import hard_core
from tests.problems.colouring.graphs import data_of, full_score, random_choice, random_data
from tests.support import TinyColouring, run_on


def first_fit(graph, flights, choice, rng):
    """Each of these flights in turn takes a random level that is free. The others have -1, or their options."""
    for flight in flights:
        own = np.arange(graph.starts[flight], graph.starts[flight + 1])
        choice[flight] = rng.choice(own[graph.load(choice[choice >= 0])[own] == 0])
    return choice


def swept(graph, choice, sweeps, for_cost, for_conflicts, state):
    lists, load = (graph.starts.astype(np.uint32), *graph.neighbours), graph.load(choice)
    choice, flights = choice.astype(np.uint32), np.arange(len(choice), dtype=np.uint32)
    anneal._sweep(lists, choice, load, flights, sweeps, graph.cost, for_cost, for_conflicts, state)
    return choice.astype(np.int64), load


@pytest.mark.parametrize("temperature", [0.01, 0.5, 5.0])
def test_annealing_keeps_its_counts_right(temperature):
    graph = random_data(40, 160, 4, seed=2).graph
    choice, load = swept(graph, graph.starts[:-1], 300, temperature, temperature / 3, np.array([7], np.uint64))
    own, other = graph.clashes.ravel(), graph.clashes[::-1].ravel()
    assert (graph.flight[choice] == np.arange(40)).all()
    assert (load == np.bincount(own[np.isin(other, choice)], minlength=len(load))).all()
    assert graph.figures(choice) == full_score(graph, choice)
    assert load[choice].sum() / 2 < 80


def test_the_heat_bath_draws_plans_by_boltzmanns_law():
    graph, state = random_data(2, 1, 3, seed=0).graph, np.array([7], np.uint64)
    seen, choice = np.zeros((3, 3)), graph.starts[:-1]
    for _ in range(4000):
        choice, _ = swept(graph, choice, 3, 1.5, 0.8, state)
        seen[tuple(graph.rank[choice])] += 1
    law = np.exp(-np.add.outer(range(3), range(3)) / 1.5 - np.eye(3) / 0.8)
    assert seen / 4000 == pytest.approx(law / law.sum(), abs=0.02)


def test_fusing_two_plans_without_conflict_gives_their_best_mixture():
    gains = 0
    for seed in range(25):
        graph, rng = random_data(9, 14, 7, seed).graph, np.random.default_rng(seed)
        old, new = (first_fit(graph, range(9), np.full(9, -1), rng) for _ in range(2))
        best = min(full_score(graph, np.array(mixture)) for mixture in itertools.product(*zip(old, new, strict=True)))
        assert full_score(graph, fused(graph, old, new, graph.cost)) == best
        gains += best < min(full_score(graph, old), full_score(graph, new))
    assert gains > 20


def test_fusing_plans_with_conflicts_is_never_worse_than_either():
    graph, rng = random_data(30, 120, 3, seed=1).graph, np.random.default_rng(0)
    for _ in range(50):
        old, new = random_choice(graph, rng), random_choice(graph, rng)
        mixed = fused(graph, old, new, graph.cost)
        assert full_score(graph, mixed) <= min(full_score(graph, old), full_score(graph, new))


def test_the_flights_outside_the_hard_core_add_no_conflict():
    graph, rng = random_data(80, 290, 4, seed=3).graph, np.random.default_rng(0)
    core = hard_core(graph)
    assert 0 < core.sum() < 80
    order, left = [], np.ones(80, bool)
    while len(easy := np.flatnonzero(left & ~core & (graph.rivals @ left.astype(int) < 4))):
        order, left[easy] = [*easy, *order], False
    choice = np.where(core, random_choice(graph, rng), -1)
    in_core = full_score(graph, choice[core])[0]
    assert (first_fit(graph, order, choice, rng) >= 0).all()
    assert full_score(graph, choice)[0] == in_core


def test_neighbourhoods_never_worsen_a_plan_and_mostly_reach_the_optimum():
    reached = 0
    for seed in range(12):
        case = TinyColouring(4 * seed)
        data = data_of(case.instance, **case.parameters)
        choice, parts = random_choice(data.graph, np.random.default_rng(seed)), Neighbourhoods(data, seed)
        for size in (2, 3, 7, 7):
            parts.size, before = size, full_score(data.graph, choice)
            choice = parts.improved(choice, run_on("highs"))
            assert full_score(data.graph, choice) <= before
        reached += full_score(data.graph, choice) == case.optimum()
    assert reached >= 9
