import math
import random

import numpy as np
import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import Tiny, frames
from tests.support import points


def star(budget, faced):
    """One flight that pays, and its neighbours' (penalty, probability)."""
    flights = [("A", 350, budget), *((f"N{n}", 350, 0) for n in range(len(faced)))]
    day = frames(flights, [("A", f"N{n}", p, 0, q) for n, (p, q) in enumerate(faced)])
    return day, fl.Plan(dict.fromkeys(day.flights["flight"], 350))


def risks(day, plan, **parameters):
    return fl.check(day, plan, "chance", **parameters).metrics


def test_hoeffdings_three_cases():
    assert risks(*star(3, [(2, 0.5), (2, 0.25)]))["worst_risk"] == pytest.approx(math.exp(-2 * 2.25**2 / 8))
    assert risks(*star(1, [(2, 1), (2, 1)]))["worst_risk"] == 1
    assert risks(*star(4, [(2, 1), (2, 1)]))["worst_risk"] == 0


def test_the_interval_of_draws_covers_the_true_risk():
    # Both must occur, and the sum of two uniform costs exceeds 3 in an eighth of the square.
    case, true = star(3, [(2, 0.8), (2, 0.5)]), 0.8 * 0.5 / 8
    found = [risks(*case, estimate="draws", samples=2_000, sample_seed=seed) for seed in range(40)]
    assert sum(one["worst_risk_low"] <= true <= one["worst_risk_high"] for one in found) >= 35
    assert all(one["worst_risk_high"] - one["worst_risk_low"] < 0.025 for one in found)
    assert np.mean([one["worst_risk"] for one in found]) == pytest.approx(true, abs=0.003)
    assert len({one["worst_risk"] for one in found}) > 10


@pytest.mark.slow
def test_hoeffdings_risk_is_never_below_the_sampled_one():
    rng, telling = random.Random(0), 0
    for _ in range(40):
        faced = [(rng.uniform(0.5, 2), rng.random()) for _ in range(rng.randint(1, 12))]
        case = star(rng.uniform(0.1, 0.7) * sum(p for p, _ in faced), faced)
        bound, sampled = risks(*case)["worst_risk"], risks(*case, estimate="draws")["worst_risk_low"]
        assert bound >= sampled
        telling += bound < 1 and sampled > 0.01
    assert telling >= 10


def crossing(late_s=0, heading=90):
    """Two flights at 480 kt that pass the origin, B so much later than A."""
    north, east = math.cos(math.radians(heading)), math.sin(math.radians(heading))
    return points(
        A=[(0, -4, 0, 35000), (3600, 4, 0, 35000)],
        B=[(late_s, -4 * north, -4 * east, 35000), (late_s + 3600, 4 * north, 4 * east, 35000)],
    )


@pytest.mark.parametrize(("heading", "penalty"), [(0, 0.7), (30, 0.7), (90, 1), (120, 1.4), (180, 2)])
def test_a_penalty_follows_the_crossing_angle(heading, penalty):
    model = fl.build(crossing(heading=heading), "knapsack", method="big-m")
    assert model.budget["A", 350].upper == pytest.approx(penalty + 3)
    row = fl.conflicts(crossing(heading=heading), window=15).iloc[0]
    assert (row["penalty_a"], row["penalty_b"]) == (penalty, penalty)


@pytest.mark.parametrize(("late_s", "window"), [(0, 2), (100, 4), (-400, 15), (20, 0)])
def test_a_probability_is_that_of_flying_the_law(late_s, window):
    errors = np.random.default_rng(0).uniform(-30 * window, 30 * window, (2, 400_000))
    # At a right angle, two flights of one speed pass at the distance that their lag flies, over √2.
    closest_nm = np.abs(late_s + errors[1] - errors[0]) * (8 * 60.04 / 3600) / math.sqrt(2)
    flown = np.mean(closest_nm < 5)
    assert fl.conflicts(crossing(late_s), window=window)["probability"][0] == pytest.approx(flown, abs=0.004)

    day = fl.from_frames(trajectories=crossing(late_s))
    day = fl.from_frames(trajectories=day.trajectories, flights=day.flights.assign(budget=0.25))
    for estimate in ("draws", "departures"):
        found = risks(day, fl.Plan({"A": 350, "B": 350}), window=window, estimate=estimate, samples=200_000)
        assert found["worst_risk"] == pytest.approx(0.75 * flown, abs=0.006)


@pytest.mark.parametrize("listed", [False, True])
def test_departures_knows_that_conflicts_come_together(listed):
    # B and C cross A's track 2 minutes after it. A late A is likely to meet both.
    tracks = points(
        A=[(0, -4, 0, 35000), (3600, 4, 0, 35000)],
        B=[(-780, -2, -4, 35000), (2820, -2, 4, 35000)],
        C=[(1020, 2, -4, 35000), (4620, 2, 4, 35000)],
    )
    tables = {"trajectories": tracks, "flights": fl.load(tracks).flights.assign(budget=1)}
    day = fl.from_frames(**tables, **({"conflicts": fl.conflicts(tracks, window=3)} if listed else {}))
    errors = np.random.default_rng(0).uniform(-90, 90, (3, 400_000))
    meets = np.abs(120 + errors[1:] - errors[0]) * (8 * 60.04 / 3600) / math.sqrt(2) < 5
    expected = {"departures": meets.all(axis=0).mean() / 2, "draws": meets.mean() ** 2 / 2}
    assert expected["departures"] > 1.5 * expected["draws"]
    for estimate, risk in expected.items():
        found = risks(day, fl.Plan(dict.fromkeys("ABC", 350)), window=3, estimate=estimate, samples=200_000)
        assert found["worst_risk"] == pytest.approx(risk, abs=0.002)


def test_departures_says_when_the_listed_pairs_are_too_few():
    tracks, plan = crossing(late_s=120), fl.Plan({"A": 350, "B": 350})
    for window, lacking in ((0, True), (15, False)):
        day = fl.from_frames(trajectories=tracks, conflicts=fl.conflicts(tracks, window=window))
        assert ("lacks 1 pair" in str(fl.check(day, plan, "chance", estimate="departures").messages)) == lacking


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cuts"])
def test_a_sampled_estimate_finds_the_best_plan_that_passes_and_proves_nothing(method):
    for tiny in map(Tiny, (1, 2, 4)):
        given = {"epsilon": 0.02, "estimate": "draws", "samples": 1_000, "sample_seed": 5}
        plans = sorted(tiny.plans(), key=tiny.worth, reverse=True)
        best = next((p for p in plans if not fl.check(tiny.instance, fl.Plan(p), "chance", **given).faults), None)
        result = fl.solve(tiny.instance, "chance", method=method, **given)
        expected = ("feasible", pytest.approx(tiny.worth(best))) if best else ("infeasible", None)
        assert (result.status, result.objective, result.bound) == (*expected, None)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cuts", "per-level"])
def test_solve_and_check_fly_the_same_departures(method):
    day = fl.generate("france", 300)
    given = {"estimate": "departures", "samples": 2_000, "window": 60, "epsilon": 0.01}
    day = fl.from_frames(trajectories=day.trajectories, flights=day.flights.assign(budget=0.5))
    result = fl.solve(day, "chance", method=method, **given)
    assert result.metrics["moved"] > 0
    assert result.metrics["worst_risk_low"] < result.metrics["worst_risk"] < result.metrics["worst_risk_high"]
    backwards = fl.from_frames(trajectories=day.trajectories, flights=day.flights[::-1])
    assert risks(backwards, result.plan, **given) == result.metrics
