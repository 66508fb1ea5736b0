import random
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array

import flmodels as fl
from flmodels.core.findings import Findings
from flmodels.core.stop import Stop
from flmodels.problems.routing.auto import portfolio as auto
from flmodels.problems.routing.auto.anneal import Prices, anneal
from flmodels.problems.routing.auto.part_bounds import PartBounds
from flmodels.problems.routing.auto.parts import adopted, among_others
from flmodels.problems.routing.auto.search import RoutingSearch
from flmodels.problems.routing.auto.subproblem import solve_part
from flmodels.problems.routing.heuristics.flow import least_congestion, on_chosen_routes
from flmodels.run.case import Case
from flmodels.run.status import status_and_bound
from tests.problems.routing.tiny import GOALS, tiny
from tests.support import run_on


def problem_of(instance, problem, **parameters):
    return Case(problem, instance, parameters).problem


@pytest.fixture(scope="module")
def busy_day():
    return fl.generate("france", 400, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize("goal", GOALS)
def test_annealing_alone_finds_the_optimum_of_nearly_all_tiny_days(goal):
    found = 0
    for seed in range(20):
        data = problem_of(**GOALS[goal].arguments(tiny(seed))).data()
        search = RoutingSearch(data, seed)
        search.find_first(run_on("highs"))
        search.improve(2_000, Stop().after(60))
        reached = GOALS[goal].of(tiny(seed).score_plan(data.plan(search.best)))
        found += reached == pytest.approx(tiny(seed).optimum(GOALS[goal]))
    assert found >= 18


@pytest.mark.parametrize("count", ["flown", "printed"])
def test_annealing_keeps_its_counts_true(busy_day, count):
    data = problem_of(busy_day, "equitable", count=count, period=30).data().compacted()
    search = RoutingSearch(data, 0)
    state = search._state(search.best.copy())
    anneal(search._layout, state, search._movable, 5, 10.0, Prices(1.0, 0.1, 1.0, 1))
    assert state.burden.max() > 0
    assert state.burden.tolist() == data.burdens(state.choice).tolist()
    assert state.load.tolist() == data.occupancy.load(state.choice).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("goal", GOALS)
def test_bounds_from_parts_are_valid_and_often_tight(monkeypatch, goal):
    # As on a day that is too large to solve whole, and on which the search finds little.
    for name, size in {"WHOLE_OPTIONS": 0, "WHOLE_OPTIONS_IF_CALM": 0, "FIRST_PART": 2, "LARGEST_PART": 4}.items():
        monkeypatch.setattr(auto, name, size)
    monkeypatch.setattr(auto.RoutingPortfolio, "anneal", lambda *_: None)
    goal, tight = GOALS[goal], 0
    for seed in range(16):
        result = fl.solve(**goal.arguments(tiny(seed)), threads=1 + seed % 2)
        optimum = tiny(seed).optimum(goal)
        assert result.bound <= optimum[goal.objective] + 1e-6
        assert result.status == "feasible" or goal.of(tiny(seed).score_plan(result.plan)) == pytest.approx(optimum)
        assert not any("better than its own bound" in message for message in result.messages)
        tight += 0 < optimum[goal.objective] <= result.bound + 1e-6
    assert tight >= 2


def test_on_a_small_day_a_spare_core_raises_the_bound_from_parts(monkeypatch):
    # As if the solver made no progress on the whole day, in all the time that the parts need.
    parts_are_done, assist = threading.Event(), auto.RoutingPortfolio.assist
    monkeypatch.setattr(auto.RoutingPortfolio, "_solve_whole", lambda *_: parts_are_done.wait(60))
    monkeypatch.setattr(auto.RoutingPortfolio, "assist", lambda self: (assist(self), parts_are_done.set()))
    monkeypatch.setattr(auto.RoutingPortfolio, "anneal", lambda *_: None)
    result = fl.solve("lib:route-level-europe-6", threads=2)
    assert result.bound == result.objective == 14


def test_a_part_that_the_solver_leaves_open_adds_nothing_to_the_bound():
    tables = fl.load("junction").tables
    levels = tables["flights"][["flight"]].assign(level=350, cost=-100)
    data = problem_of(fl.from_frames(**tables, levels=levels), "route-level", alpha=5, beta=1).data()
    bounds = PartBounds(data, run_on("highs", seconds=0))
    bounds.add(np.arange(8), data.occupancy.starts[:-1], 1)
    assert (bounds.peak, bounds.surplus) == (1, 0)


def test_a_part_among_the_others_is_solved_to_its_optimum():
    for seed in range(12):
        case, goal = tiny(seed), GOALS["weighted"]
        data, held = problem_of(**goal.arguments(case)).data(), case.random_options(random.Random(seed))
        choice = data.choice(case.plan(held))
        part, start = among_others(data, np.array([0, 1]), choice)
        part = replace(part, goal_weights=(0, 0.4, 0.3))
        found = case.score_plan(data.plan(adopted(data, choice, part, solve_part(part, start, run_on("highs"))[0])))
        others = [case.score([a, b, *held[2:]]) for a in case.options("F0") for b in case.options("F1")]
        least = min(0.4 * score["excess"] + 0.3 * score["cost"] for score in others)
        assert 0.4 * found["excess"] + 0.3 * found["cost"] == pytest.approx(least)


@pytest.mark.slow
def test_auto_and_compact_agree_on_a_generated_day(busy_day):
    results = [fl.solve(busy_day, "route-level", method=method, period=10) for method in ("auto", "compact")]
    assert [result.status for result in results] == ["optimal"] * 2
    assert GOALS["staged"].of(results[0].metrics) == pytest.approx(GOALS["staged"].of(results[1].metrics))


@pytest.mark.parametrize("method", ["auto", "by-level"])
def test_no_time_at_all_still_gives_a_plan(busy_day, method):
    result = fl.solve(busy_day, "route-level", method=method, period=20, time_limit=0)
    assert (result.status, len(result.plan)) == ("feasible", 400)


def test_a_plan_is_optimal_only_when_every_stage_is_proven():
    problem, plan = problem_of("junction", "route-level"), fl.solve("junction", "route-level").plan
    score = problem.score(plan)
    proven = {name: score.metrics[name] for name in ("max_cluster", "excess", "cost")}

    def judged(**changes):
        run = run_on("highs")
        return *status_and_bound(
            problem, Findings(plan, stage_bounds=proven | changes), score, run
        ), run.history.messages

    assert judged() == ("optimal", 0, [])
    assert judged(cost=11) == ("feasible", 0, [f"not proven to be minimal: cost {proven['cost']:.12g} (at least 11)"])
    assert judged(max_cluster=0)[:2] == ("feasible", 0)
    assert judged(cost=12)[:2] == ("feasible", None)


@pytest.mark.parametrize("goal", ["staged", "weighted"])
def test_by_level_gives_plans_that_pass_and_claims_no_proof(goal):
    for seed in range(12):
        result = fl.solve(**GOALS[goal].arguments(tiny(seed)), method="by-level")
        assert (result.status, result.bound) == ("feasible", None)
        assert result.objective == pytest.approx(
            GOALS[goal].of(tiny(seed).score_plan(result.plan))[GOALS[goal].objective]
        )


def test_by_level_removes_most_conflicts_and_never_loses_a_better_start(busy_day):
    given = {"problem": "route-level", "period": 10, "routes": 5}
    metrics = fl.solve(busy_day, method="by-level", **given).metrics
    assert metrics["conflict_points"] < metrics["conflict_points_before"] / 3
    best = fl.solve(busy_day, **given)
    kept = fl.solve(busy_day, method="by-level", warm_start=best.plan, **given)
    assert GOALS["staged"].of(kept.metrics) == pytest.approx(GOALS["staged"].of(best.metrics))


def test_the_flow_keeps_a_few_routes_for_each_city_pair(busy_day):
    data = problem_of(busy_day, "route-level", routes=6).data().compacted()
    pairs = busy_day.flights.set_index("flight")[["origin", "destination"]].apply(tuple, axis=1)

    def kept(cost_price):
        routes = {}
        for (flight, route, _, _), chosen in zip(data.cost, on_chosen_routes(data, cost_price, Stop()), strict=True):
            if chosen:
                routes.setdefault(flight, set()).add(route)
        assert len({(pairs[flight], frozenset(routes[flight])) for flight in pairs.index}) == pairs.nunique()
        return {len(names) for names in routes.values()}

    assert max(kept(0.01)) == 3
    assert kept(1e9) == {1}


def test_frank_wolfe_agrees_with_a_general_optimiser():
    rng = np.random.default_rng(0)
    loads, weight, cost = rng.random((9, 6)) * (rng.random((9, 6)) < 0.5), rng.integers(1, 4, 6), rng.random(9)

    def objective(shares):
        return weight @ (shares @ loads) ** 2 / 2 + cost @ shares

    whole = {"type": "eq", "fun": lambda shares: shares.reshape(3, 3).sum(axis=1) - 1}
    expected = minimize(objective, np.full(9, 1 / 3), bounds=[(0, 1)] * 9, constraints=whole).fun
    shares = least_congestion(csr_array(loads), weight, cost, np.repeat([0, 1, 2], 3), Stop())
    assert whole["fun"](shares) == pytest.approx(0)
    assert objective(shares) == pytest.approx(expected, rel=5e-3)
    assert least_congestion(csr_array(np.eye(2)), np.ones(2), np.array([-10, 990]), np.zeros(2), Stop()).tolist() == [
        1,
        0,
    ]
