"""The sets that `covers` and `patterns` are made of, against the rules' definitions."""

import itertools

import pytest

import flmodels as fl
from flmodels.problems.knapsack import covers
from flmodels.run.case import Case
from tests.problems.knapsack.test_formulations import assert_as_enumerated
from tests.problems.knapsack.tiny import PROBLEMS, Tiny, clique, frames
from tests.support import SOLVERS


def bearable_sets(case, problem, flight, level, neighbours):
    """Each set of these neighbours -> whether the flight can bear it."""
    sets = (some for size in range(len(neighbours) + 1) for some in itertools.combinations(neighbours, size))
    return {frozenset(some): case.holds(problem, dict.fromkeys([flight, *some], level), flight) for some in sets}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_patterns_are_the_largest_bearable_sets_and_the_covers_hold_the_smallest_others(problem):
    extended = 0
    for case in map(Tiny, range(12)):
        data = Case(problem, case.instance, case.settings[problem]).problem.data()
        for option, neighbours in data.neighbours.items():
            bears = bearable_sets(case, problem, *option, neighbours)
            largest = {S for S in bears if bears[S] and not any(bears[S | {j}] for j in neighbours if j not in S)}
            assert sorted(map(sorted, data.patterns.get(option, [neighbours]))) == sorted(map(sorted, largest))
            own = [({*C, *E}, len(C)) for i, k, C, E in data.covers if (i, k) == option]
            for S, is_bearable in bears.items():
                assert is_bearable == all(len(S & members) < size for members, size in own)
        extended += sum(bool(E) for *_, E in data.covers)
    assert extended


def test_a_dear_but_unlikely_neighbour_extends_no_cover_under_hoeffdings_bound():
    flights = [("A", 350, 1.9), *((name, 350, 9) for name in "BCD")]
    day = frames(flights, [("A", "B", 1, 0, 1), ("A", "C", 1, 0, 1), ("A", "D", 1.1, 0, 0)])
    data = Case("chance", day, {"epsilon": 0.3, "max_shift": 0}).problem.data()
    assert data.covers == [("A", 350, ("B", "C"), ())]


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.usefixtures("loaded_once")
def test_covers_that_are_not_listed_are_separated(monkeypatch, problem, solver):
    monkeypatch.setattr(covers, "_MOST_FOR_AN_OPTION", 1)
    assert any(Tiny(seed).solve(problem, method="covers").model.separated for seed in range(6))
    for seed in range(6):
        assert_as_enumerated(seed, problem, "covers", solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["robust", "chance"])
def test_branch_and_price_separates_them_too(monkeypatch, problem):
    monkeypatch.setattr(covers, "_MOST_FOR_AN_OPTION", 1)
    for seed in range(8):
        assert_as_enumerated(seed, problem, "branch-and-price")


@pytest.mark.slow
@pytest.mark.parametrize("estimate", ["draws", "departures"])
def test_on_samples_they_reach_the_best_plan_that_passes(estimate):
    day = fl.generate("france", 400, seed=1)
    busiest = fl.conflicts(day, window=15)[["flight_a", "flight_b"]].stack().value_counts().index[0]
    pairs = fl.conflicts(day, window=15)
    names = [
        *dict.fromkeys(
            pairs[(pairs["flight_a"] == busiest) | (pairs["flight_b"] == busiest)][["flight_a", "flight_b"]].stack()
        )
    ][:6]
    day = fl.from_frames(
        flights=day.flights[day.flights["flight"].isin(names)].assign(rfl=350, ceiling=410, budget=0.5),
        trajectories=day.trajectories[day.trajectories["flight"].isin(names)],
    )
    given = {"estimate": estimate, "samples": 500, "epsilon": 0.05, "level": 350}
    plans = (
        fl.Plan(dict.fromkeys(some, 350))
        for size in range(len(names), 0, -1)
        for some in itertools.combinations(names, size)
    )
    best = next(len(plan) for plan in plans if not fl.check(day, plan, "chance", **given).faults)
    assert best < len(names)
    for method in ("covers", "patterns", "branch-and-price"):
        result = fl.solve(day, "chance", method=method, **given)
        assert (result.status, result.model.status, result.objective) == ("feasible", "optimal", best)


def test_too_many_patterns_are_refused_with_their_count(monkeypatch):
    monkeypatch.setenv("FLMODELS_LIMIT_SCALE", "0.002")
    # Each of 3 × 10 options bears any 3 of its 9 neighbours.
    with pytest.raises(fl.InputError, match=r"has 2,520 patterns.*limit of 1,000.*use covers"):
        fl.build(frames(*clique("ABCDEFGHIJ", 3)), "knapsack", method="patterns")
    with pytest.raises(fl.InputError, match=r"at least [\d,]+ patterns in the first 1 of its 180 budgets.*use covers"):
        fl.build(frames(*clique([f"F{n}" for n in range(60)], 20)), "knapsack", method="patterns")


def test_too_many_products_are_refused_with_their_count(monkeypatch):
    monkeypatch.setenv("FLMODELS_LIMIT_SCALE", "0.0002")
    with pytest.raises(fl.InputError, match=r"has 270 products.*use hull or covers"):
        fl.build(frames(*clique("ABCDEFGHIJ", 1)), "robust", method="thresholds")
