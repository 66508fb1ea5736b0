import airportsdata
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.airspace.levels import level_lists
from tests.airspace.test_detection import haversine
from tests.support import assert_same_tables


@pytest.fixture(scope="module")
def europe():
    return fl.generate("europe", 6000, seed=1)


def test_a_seed_fixes_the_day():
    assert_same_tables(fl.generate("france", 200, seed=5), fl.generate("france", 200, seed=5))
    assert not fl.generate("france", 200, seed=6).flights.equals(fl.generate("france", 200, seed=5).flights)


def test_flights_join_real_airports_on_semicircular_levels(europe):
    airports = pd.DataFrame(airportsdata.load()).T
    flights, tracks = europe.flights.set_index("flight"), europe.trajectories.groupby("flight")
    for end, place in (("origin", tracks.first()), ("destination", tracks.last())):
        known = airports.loc[flights[end], ["lat", "lon"]].to_numpy(float).T
        assert haversine(*known, place["latitude"].to_numpy(), place["longitude"].to_numpy()).max() < 1
    east = tracks.last()["longitude"] - tracks.first()["longitude"]
    assert ((flights["rfl"] % 20 == 10) == (east > 0))[east != 0].all()
    assert (flights["rfl"] <= flights["ceiling"]).all()
    assert (tracks.first()["time"] == flights["departure"]).all()
    assert europe.notes == ()


def test_the_day_has_hubs_and_peaks(europe):
    departures = europe.flights["origin"].value_counts()
    assert departures["EDDF"] > 5 * departures.median()
    hourly = np.bincount((europe.flights["departure"] // 3600).astype(int))
    assert hourly[6] > 5 * hourly[1]
    assert europe.flights.groupby("aircraft")["speed_kt"].mean().agg(np.ptp) > 150


def test_inference_recovers_the_generated_levels(europe):
    assert fl.load(europe.trajectories).flights["rfl"].equals(europe.flights["rfl"])


def test_regions():
    def french(day):
        return day.flights[["origin", "destination"]].map(lambda code: code.startswith("LF"))

    assert french(fl.generate("france", 300)).all(axis=None)
    assert set(french(fl.generate("france-airspace", 300)).sum(axis=1)) == {0, 1, 2}


@pytest.mark.parametrize(
    ("rfl", "ceiling", "shift", "step", "levels"),
    [
        (350, None, 1, 10, [340, 350, 360]),
        (350, 360, 3, 10, [320, 330, 340, 350, 360]),
        (410, None, 3, 10, [380, 390, 400, 410, 430]),
        (400, None, 1, 20, [380, 400]),
        (10, None, 2, 10, [10, 20, 30]),
        (420, 400, 2, 10, [400, 420]),
    ],
)
def test_level_lists(rfl, ceiling, shift, step, levels):
    day = fl.from_frames(flights=pd.DataFrame({"flight": ["A"], "rfl": [rfl], "ceiling": [ceiling]}))
    lists = level_lists(day, shift, step)
    assert lists["level"].tolist() == levels
    assert lists["cost"].tolist() == [abs(level - rfl) / 10 for level in levels]
