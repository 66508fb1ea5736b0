"""Φ itself."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.airspace.fourd.alternatives import DELAY, fly
from flmodels.airspace.fourd.meeting import Rule, cut, meet, time_differences, weight
from flmodels.airspace.fourd.nominal import BEGIN, MILES, TIME
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.core.draws import new_state
from flmodels.problems.interaction.heuristics.hybrid_steps import Chances, attempt
from flmodels.problems.interaction.traffic import traffic_of
from tests.problems.interaction import days
from tests.problems.interaction.days import DEGREE_NM, as_requested, knot, line, problem_of
from tests.support import points


def interaction(day, plan=None, **parameters):
    return fl.check(day, plan or as_requested(day), "interaction", **parameters).objective


@pytest.mark.parametrize("error_s", [15.0, 60.0, 90.0])
def test_the_closed_form_agrees_with_numerical_integration(error_s):
    for apart in np.linspace(-2.5 * error_s, 2.5 * error_s, 41):
        assert weight(Rule(error_s, 20.0, 5.0, 0.0), apart) == pytest.approx(days.overlap(apart, error_s), abs=1e-12)
        expected = days.overlap(max(0, abs(apart) - 20), error_s)
        assert weight(Rule(error_s, 20.0, 0.0, 0.0), apart) == pytest.approx(expected, abs=1e-12)


def test_with_no_uncertainty_a_meeting_counts_one():
    assert [weight(Rule(0.0, 20.0, 0.0, 0.0), apart) for apart in (0.0, -20.0, 20.5)] == [1, 1, 0]
    assert [weight(Rule(0.0, 20.0, 5.0, 0.0), apart) for apart in (0.0, 1.0)] == [1, 0]


def test_two_pieces_meet_where_some_of_their_points_do():
    rng, shares, met = np.random.default_rng(0), np.linspace(0, 1, 61)[:, None], 0
    for case in range(600):
        a, b = np.zeros((2, 2, 7))
        for piece in (a, b):
            piece[:, :2] = rng.uniform(-4, 4, 2) + np.outer([0, 1], rng.normal(0, 12 if case % 5 == 0 else 2, 2))
            piece[:, 3] = rng.choice([0, 400, 1000]) + np.array([0, rng.choice([0, 0, 700, -900, 2500])])
            piece[1, TIME] = rng.choice([20, 20, 7])
        if case % 7 == 0:
            b[1, :2] = b[0, :2] + rng.choice([1, -1, 0]) * (a[1, :2] - a[0, :2])
        p, q = ((piece[0] + shares * (piece[1] - piece[0]))[:, [TIME, 0, 1, 2, 3]] for piece in (a, b))
        gaps = p[:, None, 0] - q[None, :, 0]
        inside, near = gaps[days.too_close(p, q, 0, -1e-6)], gaps[days.too_close(p, q, 0.6, 45)]
        least, most = time_differences(a, 0, b, 0)
        if len(inside):
            met += 1
            assert least <= inside.min() + 1e-9 <= inside.max() + 1e-9 <= most + 2e-9
        if least <= most:
            assert near.min() - 0.4 <= least <= most <= near.max() + 0.4
    assert 150 < met < 450


@pytest.mark.parametrize(("seed", "place"), [(0, (46, 2)), (1, (-70, 179.9))])
def test_interaction_agrees_with_plain_loops_over_the_written_points(seed, place):
    day = knot(seed, 5, place)
    plan = as_requested(day, {"F0": day.flights["rfl"][0] + 10}, {"F1": -40}, vias={"F2": "0.3:0.05 0.7:-0.02"})
    flown = fl.apply(day, plan)
    least, most = (days.by_pieces(flown, 90, generous) for generous in (False, True))
    assert 0 < 0.9 * most < least - 1e-9 <= interaction(day, plan, uncertainty=3) <= most + 1e-9
    assert interaction(day, plan, uncertainty=3, detect="points") == pytest.approx(days.by_points(flown, 90))


@pytest.mark.parametrize(
    "parameters", [{}, {"uncertainty": 0}, {"detect": "points"}, {"step_s": 90, "uncertainty": 25}]
)
def test_the_grid_agrees_with_all_pairs(parameters):
    # Two knots at opposite ends of the Earth fall on the same cells.
    far = knot(5, 3, (-46, -178)).trajectories
    both = [knot(4).trajectories, far.assign(flight="far " + far["flight"])]
    tables = problem_of(fl.from_frames(trajectories=pd.concat(both)), **parameters).tables
    rule, choices = tables.rule, np.zeros((len(tables.flights), 2))
    choices[:, DELAY] = np.random.default_rng(0).integers(-5, 5, len(choices)) * 20
    tracks = [fly(tables.nominal, flight, choice)[0] for flight, choice in enumerate(choices)]
    for flight, track in enumerate(tracks):
        cut(track, rule)
        track[:, TIME] += tables.nominal.facts[flight, BEGIN] + choices[flight, DELAY]
    expected = {}
    for (one, a), (other, b) in itertools.combinations(enumerate(tracks), 2):
        pieces = itertools.product(*(np.flatnonzero(track[:-1, MILES] >= 0) for track in (a, b)))
        if total := sum(2 * weight(rule, a[i, TIME] - b[j, TIME]) for i, j in pieces if meet(a, i, b, j, rule)):
            expected[one, other] = total
    found = Laid.of(tables.nominal, choices, rule).pairs().set_index(["a", "b"])["interaction"].to_dict()
    assert len(expected) > 2
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("detect", ["pieces", "points"])
def test_updating_one_flight_at_a_time_agrees_with_counting_afresh(detect):
    problem = problem_of(knot(3, 12), detect=detect, max_delay=3, max_advance=3)
    data = problem.data()
    traffic = traffic_of(data.tables, data.domains, data.choices(None), new_state(np.random.default_rng(0)))
    for _ in range(8):
        before = traffic.interaction.sum()
        rises = [attempt(traffic, flight % 12, Chances(1 / 3, 1 / 3, 0.0, 0.0), math.inf) for flight in range(60)]
        afresh = traffic_of(data.tables, data.domains, traffic.choices, traffic.state)
        score = problem.score(data.plan(traffic.choices))
        assert (traffic.met == afresh.met).all()
        assert traffic.interaction == pytest.approx(afresh.interaction)
        assert before + sum(filter(math.isfinite, rises)) == pytest.approx(score.objective)
        assert traffic.change.sum() == pytest.approx(score.metrics["change"])


def test_points_can_miss_a_grazing_encounter_and_pieces_cannot():
    aside = 4.99 / DEGREE_NM
    day = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1.3)), B=line(0, (aside, 1.311), (aside, 0.011))))
    assert interaction(day, detect="points") == 0 < interaction(day)


def test_a_thousand_feet_is_separation_even_where_altitudes_wobble():
    def stacked(upper):
        wobbling = [(10 * n, 0, 0.02 * n, upper + 75 * (n % 3 - 1)) for n in range(61)]
        return fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1.2)), B=wobbling))

    assert interaction(stacked(36_000)) == 0 < interaction(stacked(35_700))


def test_what_flies_below_the_floor_or_in_a_hole_does_not_count():
    low = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1), 9_000), B=line(0, (0, 1), (0, 0), 9_000)))
    assert interaction(low) == 0 < interaction(low, floor=90)
    holed = line(0, (0, 0), (0, 1)) + line(20_000, (0, 2), (0, 3))
    day = fl.from_frames(trajectories=points(A=holed, B=line(10_000, (-0.5, 1.5), (0.5, 1.5))))
    assert interaction(day) == 0
    written = fl.apply(day, as_requested(day))
    assert written.trajectories.groupby("flight")["time"].diff().max() > 19_000
    assert interaction(written) == 0


@pytest.mark.parametrize(
    ("seconds", "knots", "level"), [(3_610, 30, 350), (3_700, 30, 350), (7_200, 186, 330), (7_200, 186, 350)]
)
def test_a_hole_is_scored_as_its_file_is_read(seconds, knots, level):
    across = knots * seconds / 3600 / DEGREE_NM
    holed = line(0, (0, -1), (0, 0), seconds=605) + line(605 + seconds, (0, across), (0, across + 1))
    crossing = line(305 + seconds // 2, (-0.5, across / 2), (0.5, across / 2), 100 * level)
    day = fl.from_frames(trajectories=points(A=holed, B=crossing))
    plan = as_requested(day, {"A": level})
    written = fl.apply(day, plan)
    assert interaction(written) == pytest.approx(interaction(day, plan))
    assert (interaction(written) == 0) == (seconds > 3_610 and level == 350)
