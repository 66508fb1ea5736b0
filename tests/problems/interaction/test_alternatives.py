"""Alternative trajectories, as `apply` writes them."""

import numpy as np
import pytest

import flmodels as fl
from flmodels.airspace.fourd.snapping import snap
from tests.problems.interaction.days import DEGREE_NM, as_requested, by_flight, knot, length_nm, line
from tests.support import points

# Along the equator at 0.002° a second: up at 40 ft/s, 1,000 s at FL340, and down at 25 ft/s.
HOP = [(0, 0, 0, 10_000), (600, 0, 1.2, 34_000), (1_600, 0, 3.2, 34_000), (2_400, 0, 4.8, 14_000)]


def flown(track, level=None, **changes):
    day = fl.from_frames(trajectories=points(A=track))
    changes = {name: {"A": value} for name, value in changes.items()}
    return fl.apply(day, as_requested(day, {"A": level} if level else {}, **changes))


@pytest.mark.parametrize("level", [320, 340, 360])
def test_another_level_moves_the_cruise_and_keeps_the_rates(level):
    own = flown(HOP, level, delays=-60).trajectories
    time = own["time"] + 60
    assert list(time) == list(range(0, 2_401, 20))
    assert list(own["altitude"]) == list(
        np.min([10_000 + 40 * time, 0 * time + 100 * level, 74_000 - 25 * time], axis=0)
    )
    assert list(own["longitude"]) == pytest.approx(list(0.002 * time))


@pytest.mark.parametrize(
    ("track", "level", "ends"),
    [
        (HOP[1:3], 360, (36_000, 36_000, 36_000)),
        (HOP[:3], 360, (10_000, 36_000, 36_000)),
        (HOP[1:], 320, (32_000, 32_000, 14_000)),
        (HOP[:2], 320, (10_000, 32_000, 32_000)),
        (HOP[:2], 360, (10_000, 34_000, 34_000)),
    ],
)
def test_a_track_may_begin_or_end_in_any_phase(track, level, ends):
    feet = flown(track, level).trajectories["altitude"]
    assert (feet.iloc[0], feet.max(), feet.iloc[-1]) == ends


@pytest.mark.parametrize("track", [HOP, HOP[:2], HOP[2:], HOP[1:3], [*HOP[:2], (1_400, 0, 2.8, 14_000)]])
def test_a_bend_passes_its_waypoints_and_lengthens_the_flight_at_its_highest_altitude(track):
    straight, bent = flown(track), flown(track, vias="0.2:0.1 0.8:-0.05")
    degrees, own = track[-1][2] - track[0][2], bent.trajectories
    longer = np.hypot([0.2, 0.6, 0.2], [0.1, 0.15, 0.05]).sum() - 1
    assert length_nm(by_flight(bent)["A"]) / (degrees * DEGREE_NM) - 1 == pytest.approx(longer, rel=0.12)
    way = np.interp(own["longitude"] - track[0][2], degrees * np.array([0, 0.2, 0.8, 1]), [0, 0.1, -0.05, 0])
    assert np.abs(own["latitude"] - degrees * way).max() * DEGREE_NM < 0.4
    assert list(own.iloc[-1, 2:]) == pytest.approx(track[-1][1:])

    def seconds_at_top(day):
        return np.ptp(day.trajectories.query("altitude == 34_000")["time"])

    added = own["time"].max() - track[-1][0]
    assert added == pytest.approx(longer * (track[-1][0] - track[0][0]), rel=0.1)
    assert seconds_at_top(bent) - seconds_at_top(straight) == pytest.approx(added, abs=20)
    steps = np.diff(by_flight(bent)["A"], axis=0)[:-1]
    assert np.linalg.norm(steps[:, 1:4], axis=1) / 20 == pytest.approx(0.002 * DEGREE_NM, rel=0.06)


def test_a_bent_track_is_offset_with_no_jump_and_is_never_flown_faster():
    corner = [(0, 0, 0, 35_000), (600, 0, 1.2, 35_000), (1_200, 1.2, 1.2, 35_000)]
    for via, longer in (("0.5:-0.1", True), ("0.5:0.1", False)):
        track = by_flight(flown(corner, vias=via))["A"]
        assert (length_nm(track) > 2.4 * DEGREE_NM, track[-1, 0] > 1_200) == (longer, longer)
        assert np.linalg.norm(np.diff(track[:, 1:4], axis=0), axis=1).max() < 1.01 * 0.04 * DEGREE_NM
        moved = np.linalg.norm(track[:, 1:4] - by_flight(flown(corner))["A"][30, 1:4], axis=1)
        assert moved.min() == pytest.approx(0.24 * DEGREE_NM * (1 if not longer else 0.69), rel=0.35)


def test_snapping_leaves_climbs_alone_and_is_done_in_one_pass():
    time = np.arange(0.0, 240, 20)
    feet = np.array([33_900.0, 34_400, 34_900, 35_025, 34_975, 35_000, 35_050, 34_800, 34_500, 34_200, 33_900, 33_600])
    snap(time, feet)
    assert list(feet) == [33_900, 34_400, 34_900, *[35_000] * 4, 34_800, 34_500, 34_200, 33_900, 33_600]
    rng = np.random.default_rng(0)
    for _ in range(200):
        feet = 35_000 + np.cumsum(rng.choice([0, 0, 25, -25, 150, -150, 600], 12)).astype(float)
        snap(time, feet)
        again = feet.copy()
        snap(time, again)
        assert list(again) == list(feet)


def test_an_applied_day_is_read_back_with_the_plans_interaction(tmp_path):
    day = knot(1)
    plan = fl.solve(day, "interaction", method="hybrid", moves=3, max_delay=1, max_advance=1).plan
    fl.apply(day, plan, out=tmp_path / "planned")
    again = fl.load(tmp_path / "planned")
    expected = fl.check(day, plan, "interaction").objective
    assert fl.check(again, as_requested(again), "interaction").objective == pytest.approx(expected)
    assert expected > 0


@pytest.mark.slow
def test_a_flight_of_one_point_or_none_is_no_trouble():
    flights = fl.from_frames(trajectories=points(A=line(0, (0, 0), (0, 1)), B=[(300, 0, 0.5, 35_000)])).flights
    flights.loc[2] = ["C", 350]
    day = fl.from_frames(flights=flights, trajectories=points(A=line(0, (0, 0), (0, 1)), B=[(300, 0, 0.5, 35_000)]))
    for method in ("auto", "hybrid", "options"):
        result = fl.solve(day, "interaction", method=method, **({} if method == "options" else {"moves": 200}))
        assert result.objective == 0 < result.metrics["interaction_before"]
        assert set(fl.apply(day, result.plan).trajectories["flight"]) == {"A", "B"}
