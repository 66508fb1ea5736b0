import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.tracks import Tracks
from tests.support import points


def flown(minutes, altitudes, knots=450):
    minutes = np.asarray(minutes, dtype=float)
    return [(60 * m, 0, m * knots / 3600, altitude) for m, altitude in zip(minutes, altitudes, strict=True)]


def level_and_cruise(track):
    day = fl.load(points(A=track))
    tracks = Tracks.from_table(day.trajectories, day.flights["flight"])
    segments = infer_cruise(tracks, day.flights["rfl"].to_numpy(float)).segments
    span = (tracks.time[segments[0]] / 60, tracks.time[segments[-1] + 1] / 60) if len(segments) else None
    return day.flights["rfl"][0], span


@pytest.mark.parametrize(
    ("minutes", "altitudes", "level", "cruise"),
    [
        pytest.param([0, 20, 60, 80], [0, 35_000, 35_000, 0], 350, (20, 60), id="plain"),
        pytest.param([0, 20, 50, 52, 120, 140], [0, 34e3, 34e3, 36e3, 36e3, 0], 360, (20, 120), id="step climb"),
        pytest.param([0, 20, 45, 50, 99], [0, 34e3, 34e3, 41e3, 41e3], 410, (20, 99), id="a far step"),
        pytest.param([0, 40, 45, 52, 70], [37e3, 37e3, 29e3, 29e3, 0], 370, (0, 40), id="pause in the descent"),
        pytest.param([0, 4, 20, 30], [35e3, 35e3, 18e3, 18e3], 350, (0, 4), id="short cruise, long level-off"),
        pytest.param([0, 40, 180], [35e3, 35e3, 8e3], 350, (0, 40), id="a long descent in one segment"),
        pytest.param([0, 15, 25, 35, 65, 70], [0, 28e3, 28e3, 8e3, 8e3, 0], 280, (15, 25), id="long hold"),
        pytest.param([0, 15, 17, 20, 60], [0, 32e3, 32e3, 35e3, 35e3], 350, (20, 60), id="pause in the climb"),
        pytest.param([0, 15, 30], [0, 27_600, 0], 280, None, id="never level"),
        pytest.param([0, 10, 40, 50], [20e3, 33_900, 36_900, 20e3], 370, (10, 40), id="sparse and sloping"),
        pytest.param([0, 30], [42_300, 42_300], 430, (0, 30), id="above the tens"),
    ],
)
def test_profiles(minutes, altitudes, level, cruise):
    assert level_and_cruise(flown(minutes, altitudes)) == (level, cruise)


def test_dense_and_noisy_points():
    minutes = np.arange(0, 60, 1 / 6)
    altitude = np.interp(minutes, [0, 15, 45, 60], [15_000, 37_000, 37_000, 15_000])
    level, cruise = level_and_cruise(flown(minutes, altitude + np.random.default_rng(0).uniform(-75, 75, len(minutes))))
    assert level == 370
    assert cruise == pytest.approx((15, 45), abs=0.4)


def test_a_stretch_on_the_given_level_is_cruise():
    table = points(
        A=flown([0, 4, 14, 60], [25e3, 25e3, 37e3, 37e3]), B=[(0, -0.25, 0.25, 25e3), (240, 0.25, 0.25, 25e3)]
    )
    flights = pd.DataFrame({"flight": ["A", "B"], "rfl": 250})
    assert len(fl.conflicts(table)) == 0
    assert len(fl.conflicts(fl.from_frames(flights=flights, trajectories=table))) == 1


def test_taxiing_and_holes_are_no_cruise():
    assert level_and_cruise(flown([0, 20], [2_000, 2_000], knots=15)) == (20, None)
    assert level_and_cruise(flown([0, 300], [35_000, 35_000], knots=120)) == (350, None)


@pytest.mark.parametrize("place", [0, 3, 7])
@pytest.mark.parametrize("spike", [{"altitude": 9_000.0}, {"latitude": 6.0}, {"altitude": 103_000.0}], ids=str)
def test_a_spike_goes_and_the_rest_stays(place, spike):
    table = points(A=flown(np.arange(8) / 2, [35_000.0] * 8)).astype({"latitude": float})
    table.loc[place, list(spike)] = list(spike.values())
    day = fl.load(table)
    assert day.trajectories["time"].tolist() == table["time"].drop(place).tolist()
    assert "left out 1 point of 1 flight" in day.notes[0]
