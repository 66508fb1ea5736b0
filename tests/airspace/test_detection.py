"""Detection against dense samples, placed and measured with formulas that the product does not use."""

import itertools

import numpy as np
import pytest

import flmodels as fl
from tests.support import points

RADIUS_NM = 3440.0695
NM = 180 / np.pi / RADIUS_NM  # in degrees


def travel(latitude, longitude, bearing, miles):
    lat, lon, course, angle = np.radians(latitude), np.radians(longitude), np.radians(bearing), miles / RADIUS_NM
    end = np.arcsin(np.sin(lat) * np.cos(angle) + np.cos(lat) * np.sin(angle) * np.cos(course))
    turn = np.arctan2(np.sin(course) * np.sin(angle) * np.cos(lat), np.cos(angle) - np.sin(lat) * np.sin(end))
    return np.degrees(end), (np.degrees(lon + turn) + 180) % 360 - 180


def haversine(lat1, lon1, lat2, lon2):
    lat1, lon1, lat2, lon2 = map(np.radians, (lat1, lon1, lat2, lon2))
    h = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * RADIUS_NM * np.arcsin(np.sqrt(h))


def random_flight(rng, centre):
    """Its corner points, and its place every second."""
    place = travel(*centre, rng.uniform(0, 360), rng.uniform(0, 25))
    time = 86_400 - int(rng.integers(0, 900))
    corners, samples = [(time, *place, 35_000)], []
    for _ in range(rng.integers(1, 4)):
        seconds, knots, bearing = int(rng.integers(60, 400)), rng.uniform(250, 520), rng.uniform(0, 360)
        ticks = np.arange(seconds + 1)
        latitude, longitude = travel(*place, bearing, knots * ticks / 3600)
        samples.append(np.column_stack([time + ticks, latitude, longitude]))
        time, place = time + seconds, (latitude[-1], longitude[-1])
        corners.append((time, *place, 35_000))
    return corners, np.concatenate(samples)


def intervals(table, window):
    found = fl.conflicts(fl.load(table), window=window)
    return {(row.flight_a, row.flight_b): row.intervals_s for row in found.itertuples()}


@pytest.mark.slow
@pytest.mark.parametrize("centre", [(47, 2), (0, 0), (-35, 180), (89.8, 30)], ids=str)
def test_intervals_agree_with_dense_samples_across_midnight(centre):
    rng = np.random.default_rng(abs(int(centre[0])))
    flights = {f"F{n}": random_flight(rng, centre) for n in range(16)}
    table = points(**{name: corners for name, (corners, _) in flights.items()})
    everything = intervals(table, 60)
    assert len(everything) > 20
    assert any(len(spans) > 1 for spans in everything.values())

    for a, b in itertools.combinations(flights, 2):
        one, other = flights[a][1][:, None], flights[b][1][None]
        miles = haversine(one[..., 1], one[..., 2], other[..., 1], other[..., 2])
        differences = one[..., 0] - other[..., 0]
        spans = everything.get((a, b), ())
        # Nothing is missed,
        for difference in np.unique(differences[miles < 4.999]):
            assert any(least <= difference <= most for least, most in spans)
        # and nothing is made up: the nearest samples are at most 0.15 NM further apart, and a second off.
        near = np.unique(differences[miles < 5.15])
        for least, most in spans:
            assert np.abs(np.linspace(least, most, 50)[:, None] - near).min(axis=1).max() <= 1
        assert all(before[1] < after[0] for before, after in itertools.pairwise(spans))

    for window in (0, 0.5, 3):
        within = {
            pair: spans
            for pair, spans in everything.items()
            if any(least <= 60 * window and most >= -60 * window for least, most in spans)
        }
        assert intervals(table, window) == within


@pytest.mark.slow
def test_the_index_loses_no_pair_of_a_generated_day():
    day = fl.generate("europe", 900, seed=3)
    cruise = day.trajectories[day.trajectories["altitude"] > 0]
    clock = np.arange(0, cruise["time"].max(), 5.0)
    airborne = {}
    for name, track in cruise.groupby("flight"):
        lat, lon = np.radians(track["latitude"]), np.radians(track["longitude"])
        axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
        place = np.array([np.interp(clock, track["time"], axis, np.nan, np.nan) for axis in axes])
        ticks = np.flatnonzero(~np.isnan(place[0]))
        airborne[name] = ticks[0], ticks[-1] + 1, RADIUS_NM * place / np.linalg.norm(place, axis=0)
    closest = {}
    for (a, (a0, a1, one)), (b, (b0, b1, other)) in itertools.combinations(airborne.items(), 2):
        if (begin := max(a0, b0)) < (end := min(a1, b1)):
            closest[a, b] = np.linalg.norm(one[:, begin:end] - other[:, begin:end], axis=0).min()
    found = {(row.flight_a, row.flight_b) for row in fl.conflicts(day).itertuples()}
    assert len(found) > 40
    assert {pair for pair, miles in closest.items() if miles < 4.99} <= found
    assert all(closest[pair] < 6.4 for pair in found)


@pytest.mark.parametrize(("miles", "meet"), [(4.999, True), (5.001, False)])
@pytest.mark.parametrize("longitude", [0, 180])
def test_a_grazing_encounter_between_samples(miles, meet, longitude):
    west, east = (longitude - 0.5 + 180) % 360 - 180, (longitude + 0.5 + 180) % 360 - 180
    # Head on, for less than a second, and half-way between two samples of 15 s.
    closer = np.degrees(np.arctan(np.tan(np.radians(miles * NM)) * np.cos(np.radians(0.5))))
    table = points(
        A=[(0, 0, west, 35_000), (465, 0, east, 35_000)], B=[(0, closer, east, 35_000), (465, closer, west, 35_000)]
    )
    assert bool(intervals(table, 0)) == meet


def test_a_right_angle_crossing_worked_out_on_paper():
    # At 480 kt each, the closest approach is v·|δ|/√2, so 5 NM is |δ| = 53.03 s. B is 100 s late.
    half = 40 * NM
    table = points(
        A=[(0, 0, -half, 35_000), (600, 0, half, 35_000)], B=[(100, -half, 0, 31_000), (700, half, 0, 31_000)]
    )
    assert intervals(table, 46 / 60) == {}
    ((least, most),) = intervals(table, 47 / 60)["A", "B"]
    assert (least, most) == pytest.approx((-153.033, -46.967), abs=0.01)


def test_flights_in_trail_on_one_track():
    # 5 NM at 480 kt is 37.5 s.
    end = 400 * NM
    table = points(A=[(0, 0, 0, 35_000), (3000, 0, end, 35_000)], B=[(60, 0, 0, 35_000), (3060, 0, end, 35_000)])
    ((least, most),) = intervals(table, 1)["A", "B"]
    assert (least, most) == pytest.approx((-97.5, -22.5), abs=0.01)


def test_a_long_segment_follows_its_great_circle():
    # From 60°N 30°W to 60°N 30°E the great circle passes 63.43°N.
    long_haul = [(0, 60, -30, 35_000), (13_000, 60, 30, 35_000)]
    crossing = {f"AT{lat}": [(6200, lat - 0.6, 0, 35_000), (6800, lat + 0.6, 0, 35_000)] for lat in (60, 63.435)}
    assert set(intervals(points(LONG=long_haul, **crossing), 0)) == {("LONG", "AT63.435")}


def test_only_the_cruise_counts():
    table = points(
        LEVEL=[(0, 0, -0.5, 30_000), (480, 0, 0.5, 30_000)],
        CLIMBS=[(0, -0.5, 0, 24_000), (480, 0.5, 0, 36_000), (1440, 2.5, 0, 36_000)],
    )
    assert intervals(table, 5) == {}


def test_dates_either_side_of_midnight():
    table = points(
        A=[("2018-12-31T23:56:00Z", 0, -0.5, 35_000), ("2019-01-01T00:04:00Z", 0, 0.5, 35_000)],
        B=[("2019-01-01T00:56:00+01:00", -0.5, 0, 35_000), ("2019-01-01 00:04:00", 0.5, 0, 35_000)],
        DAY_LATER=[("2019-01-01T23:56:00Z", 0.5, 0, 35_000), ("2019-01-02T00:04:00Z", -0.5, 0, 35_000)],
    )
    assert set(intervals(table, 0)) == {("A", "B")}
    assert len(intervals(table, 1e12)) == 3
