"""The faults of received tracks neither hide a conflict nor invent one."""

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from tests.formats.samples import NEW_YEAR, written
from tests.support import assert_same_tables

WEST, EAST, SOUTH, NORTH = (51, 6), (51, 12), (49, 9), (53, 9)
SEEDS = range(6)


def leg(callsign, address, start, end, minute=0, feet=37_000):
    """Half an hour in a straight line, with a point every 15 s."""
    latitude, longitude = np.linspace(start, end, 121).T
    time = NEW_YEAR + 60 * minute + 15.0 * np.arange(121)
    columns = {"timestamp": time, "latitude": latitude, "longitude": longitude, "altitude": feet}
    return pd.DataFrame({"callsign": callsign, "icao24": address, **columns})


def load(*legs, **reading):
    return fl.load(pd.concat(legs, ignore_index=True), **reading)


def levels(day):
    return dict(zip(day.flights["flight"], day.flights["rfl"], strict=True))


def conflicts(day):
    return fl.check(day, fl.Plan(levels(day))).metrics["conflicts"]


def pairs(day):
    return {frozenset(pair) for pair in fl.conflicts(day)[["flight_a", "flight_b"]].to_numpy().tolist()}


def says(day, *words):
    return any(all(word in note for word in words) for note in day.notes)


def frozen(track, first, points):
    track = track.assign(last_position=track["timestamp"])
    for column in ("latitude", "longitude", "last_position"):
        track.loc[first : first + points, column] = track.loc[first, column]
    return track


def star(seed):
    """Six flights through one place. Those that come at one time meet there."""
    rng = np.random.default_rng(seed)
    tracks, middle = [], np.array([51, 9])
    for n, minute in enumerate(rng.permutation([0, 0, 0, 9, 9, 18])):
        angle = np.pi * (n + rng.uniform(0, 0.3)) / 6
        half = np.array([1.9 * np.cos(angle), 3 * np.sin(angle)])
        tracks.append(leg(f"TST{n}", f"00ab{n}c", middle - half, middle + half, minute))
    return rng, tracks


ACROSS = leg("TWO", "0b00b2", SOUTH, NORTH)


@pytest.mark.parametrize("is_stated", [False, True])
@pytest.mark.parametrize("points", [4, 16, 40])
def test_a_frozen_position_hides_no_conflict(points, is_stated):
    stuck = frozen(leg("ONE", "0a00a1", WEST, EAST), 60 - points // 2, points)
    day = load(stuck if is_stated else stuck.drop(columns="last_position"), ACROSS)
    assert (conflicts(day), len(day.trajectories)) == (1, 242 - points)
    assert says(day, f"left out {points} points")


def test_an_aircraft_on_the_ground_may_stand_still():
    track = leg("ONE", "0a00a1", WEST, EAST).assign(altitude=np.minimum(37_000, 700 * np.arange(121)))
    waiting = track.iloc[[0] * 8].assign(timestamp=NEW_YEAR - 15.0 * np.arange(1, 9))
    assert len(load(waiting, track).trajectories) == 129


def test_a_stored_instance_keeps_its_stale_points(tmp_path):
    stuck = frozen(leg("ONE", "0a00a1", WEST, EAST), 60, 1).rename(columns={"callsign": "flight", "timestamp": "time"})
    stuck.drop(columns=["icao24", "last_position"]).to_csv(tmp_path / "trajectories.csv", index=False)
    assert len(fl.load(tmp_path).trajectories) == 120
    written(tmp_path / "instance.toml", "format_version = 1\n")
    day = fl.load(tmp_path)
    assert (len(day.trajectories), says(day, "kept the stale")) == (121, True)


@pytest.mark.parametrize("seed", SEEDS)
def test_freezing_changes_no_conflict(seed):
    rng, tracks = star(seed)
    stuck = [frozen(track, rng.integers(30, 60), rng.integers(1, 30)) for track in tracks]
    clean = pairs(load(*tracks))
    assert len(clean) == 4
    assert pairs(load(*stuck)) == pairs(load(*(track.drop(columns="last_position") for track in stuck))) == clean


@pytest.mark.parametrize("columns", [[], ["icao24"]], ids=["addresses", "callsigns"])
@pytest.mark.parametrize("seed", SEEDS)
def test_garbling_changes_no_conflict(seed, columns):
    rng, tracks = star(seed)
    tracks = [track.drop(columns=columns) for track in tracks]
    garbled = []
    for track in tracks:
        is_hit = rng.random(len(track)) < rng.uniform(0.02, 0.3)
        garbled.append(track.assign(callsign=track["callsign"].mask(is_hit, track["callsign"] + "#")))
    day, clean = load(*garbled), load(*tracks)
    assert (levels(day), pairs(day), says(day, "corrupted")) == (levels(clean), pairs(clean), True)


@pytest.mark.parametrize("columns", [[], ["icao24"]], ids=["addresses", "callsigns"])
@pytest.mark.parametrize("seed", SEEDS)
def test_reusing_a_callsign_gives_a_note_whose_flag_restores_the_conflicts(seed, columns):
    rng, tracks = star(seed)
    pause = 60 * rng.uniform(70, 200)
    later = [track.assign(timestamp=track["timestamp"] + pause) for track in star(seed + 100)[1]]
    reused = [track.drop(columns=columns) for track in tracks + later]
    assert says(load(*reused), "6 flights", "--split-gap")
    day = load(*reused, split_gap=15)
    assert (len(day), conflicts(day)) == (12, 8)


@pytest.mark.parametrize("spelling", ["0A00A1", "a00a1"])
@pytest.mark.parametrize("reading", [{}, {"split_gap": 15}])
def test_one_address_in_two_spellings_is_one_flight(spelling, reading):
    track = leg("ONE", "0a00a1", WEST, EAST)
    track.loc[::2, "icao24"] = spelling
    assert levels(load(track, **reading)) == {"ONE_0a00a1": 370}


def test_a_flight_with_one_spelling_keeps_it_in_its_name():
    assert list(levels(load(leg("ONE", "A00A1", WEST, EAST), ACROSS))) == ["ONE_A00A1", "TWO_0b00b2"]


def test_two_flights_in_trail_stay_two():
    first = leg("ONE", "", WEST, EAST)
    day = load(*(track.drop(columns="icao24") for track in (first, leg("TWO", "", WEST, EAST, 0.4))))
    assert (len(day), conflicts(day)) == (2, 1)


def test_the_way_back_on_another_level_is_a_flight_of_its_own():
    back, low = leg("ONE", "0a00a1", EAST, WEST, 80, 30_000), leg("SIX", "0c00c3", SOUTH, NORTH, 80, 30_000)
    legs = leg("ONE", "0a00a1", WEST, EAST), ACROSS, back, low
    assert says(load(*legs), "'ONE_0a00a1'", "--split-gap")
    day = load(*legs, split_gap=15)
    assert (levels(day)["ONE_0a00a1_2"], conflicts(day)) == (300, 2)


def test_the_gap_between_two_legs_is_not_flown():
    legs = leg("ONE", "0a00a1", WEST, EAST), leg("ONE", "0a00a1", WEST, EAST, 70), leg("TWO", "0b", SOUTH, NORTH, 35)
    assert says(load(*legs), "'ONE_0a00a1'", "--split-gap")
    assert conflicts(load(*legs, split_gap=15)) == 0


def test_a_short_stop_between_two_legs_gives_a_note():
    feet = np.minimum(37_000, 1_000 + 1_000 * np.arange(121))
    legs = leg("ONE", "0a00a1", WEST, EAST, feet=feet[::-1]), leg("ONE", "0a00a1", EAST, WEST, 40, feet.clip(0, 36_000))
    assert says(load(*legs), "a landing", "'ONE_0a00a1'", "--split-gap 5")
    assert list(levels(load(*legs, split_gap=5)).values()) == [370, 360]


def test_a_new_callsign_in_the_air_gives_a_note_with_or_without_addresses():
    track = leg("ONE", "0a00a1", WEST, EAST)
    track.loc[60:, "callsign"] = "UNO"
    assert says(load(track, ACROSS), "started 1 new flight ('UNO_0a00a1')")
    assert says(load(pd.concat([track, ACROSS]).drop(columns="icao24")), "found 1 flight ('UNO') starting in the air")


@pytest.mark.parametrize("miles", [2, 4.5])
def test_two_close_aircraft_with_one_callsign_are_named_in_a_note(miles):
    beside = leg("ONE", "", (51 + miles / 60, 6), (51 + miles / 60, 12), 0.1)
    day = load(pd.concat([leg("ONE", "", WEST, EAST), beside, ACROSS]).drop(columns="icao24"))
    assert says(day, "'ONE'", "zigzag") or says(day, "'ONE'", "left out")


def test_two_aircraft_with_one_callsign_are_told_apart():
    twin = leg("ONE", "0d00d4", (56, 6), (56, 12), 0.1)
    day = load(*(track.drop(columns="icao24") for track in (leg("ONE", "0a00a1", WEST, EAST), twin, ACROSS)))
    assert (sorted(levels(day)), conflicts(day), len(day.trajectories)) == (["ONE", "ONE_2", "TWO"], 1, 363)


def test_one_flight_in_metres_is_mended_unless_feet_are_stated():
    legs = leg("ONE", "0a00a1", WEST, EAST, feet=11_277.6), ACROSS
    day = load(*legs)
    assert (levels(day)["ONE_0a00a1"], conflicts(day), says(day, "'ONE_0a00a1'", "metres")) == (370, 1, True)
    assert levels(load(*legs, altitude_unit="feet"))["ONE_0a00a1"] == 110


def test_a_slow_flight_at_a_low_level_is_left_as_it_is():
    day = load(leg("ONE", "0a00a1", (51, 8), (51, 10), feet=11_000), ACROSS)
    assert (levels(day)["ONE_0a00a1"], says(day, "metres")) == (110, False)


def test_the_columns_of_openskys_rest_interface(tmp_path):
    track = frozen(leg("ONE     ", "0a00a1", WEST, EAST), 20, 5)
    names = {"timestamp": "last_contact", "last_position": "time_position", "altitude": "baro_altitude"}
    rest = track.assign(altitude=11_277.6, on_ground=False, origin_country="Erewhon").rename(columns=names)
    rest.to_csv(tmp_path / "states.csv", index=False)
    day = fl.load(tmp_path / "states.csv")
    assert (levels(day), len(day.trajectories)) == ({"ONE_0a00a1": 370}, 116)
    assert_same_tables(day, fl.load(rest.drop(columns="last_contact")))
