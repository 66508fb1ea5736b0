import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from tests.cli.test_commands import run, run_json
from tests.formats import samples
from tests.support import assert_same_tables, points

EIGHT = samples.NEW_YEAR + 8 * 3600


@pytest.fixture(scope="module")
def day():
    """On the equator, 7.5° an hour is 450 kt."""
    return fl.from_frames(
        trajectories=points(
            EARLY=[(EIGHT, 0, 0, 35_000), (EIGHT + 3600, 0, 7.5, 35_000)],
            LATE=[(EIGHT + 7200, 0, 0, 30_000), (EIGHT + 10_800, 0, 7.5, 30_000)],
            PACIFIC=[(EIGHT, 0, 176, 38_000), (EIGHT + 3600, 0, -176.5, 38_000)],
        )
    )


@pytest.mark.parametrize(
    ("filters", "kept"),
    [
        ({"start": "08:20", "end": "08:30"}, "EARLY PACIFIC"),
        ({"start": "2018-01-01T10:30+01:00"}, "LATE"),
        ({"region": (-1, 3, 1, 4)}, "EARLY LATE"),
        ({"region": (-1, 179, 1, -179)}, "PACIFIC"),
        ({"region": (-1, 3, 1, 4), "start": "08:40"}, "LATE"),
        ({"min_level": 350}, "EARLY PACIFIC"),
        ({"min_level": 310, "max_level": 350}, "EARLY"),
    ],
)
def test_filters_keep_whole_flights(day, filters, kept):
    part = fl.convert(day, **filters)
    assert part.flights["flight"].tolist() == kept.split()
    assert len(part.trajectories) == 2 * len(part)


def test_a_time_of_day_is_on_one_date_and_an_end_may_be_on_the_next():
    def kept(departures, **filters):
        flights = pd.DataFrame({"flight": range(len(departures)), "rfl": 350, "departure": departures})
        return fl.convert(fl.from_frames(flights=flights), **filters).flights["flight"].tolist()

    night = ["2018-01-01 05:00", "2018-01-01 19:00", "2018-01-01 23:00", "2018-01-02 05:00"]
    assert kept(night, start="18:00", end="20:00") == kept(night, start="18:00", end="2018-01-01 20:00") == ["1"]
    assert kept(night[1:], start="04:00", end="12:00") == ["2"]
    assert kept(night[1:], start="22:00", end="06:00") == ["1", "2"]
    assert kept(night, start="2018-01-01 22:00", end="06:00") == ["2", "3"]
    with pytest.raises(fl.InputError, match="need a date"):
        kept(night, start="04:00", end="12:00")


def test_clip_cuts_the_tracks(day):
    timed = fl.convert(day, start="08:20", end="08:40", max_level=350, clip=True).trajectories
    assert timed[["time", "longitude"]].to_numpy().tolist() == [[EIGHT + 1200, 2.5], [EIGHT + 2400, 5]]
    boxed = fl.convert(day, region=(-1, 3, 1, 4), clip=True).trajectories
    assert boxed["longitude"].between(3, 4).all()
    assert boxed["longitude"].tolist() == pytest.approx([3, 4, 3, 4], abs=2 / 60)


def test_a_part_of_a_day_has_the_conflicts_of_the_whole_among_its_flights():
    whole = fl.generate("france", 600, seed=2)
    part = fl.convert(whole, start="06:00", end="12:00", min_level=250)
    spans = whole.trajectories.groupby("flight")["time"].agg(["min", "max"])
    inside = (spans["max"] >= 21_600) & (spans["min"] <= 43_200) & (whole.flights.set_index("flight")["rfl"] >= 250)
    assert part.flights["flight"].tolist() == spans.index[inside].tolist()
    pairs = fl.conflicts(whole, window=5).iloc[:, :2]
    among = pairs[pairs.isin(set(part.flights["flight"])).all(axis=1)].to_numpy()
    assert len(among)
    assert np.array_equal(fl.conflicts(part, window=5).iloc[:, :2].to_numpy(), among)


def test_other_tables_lose_the_flights_that_go():
    flights = pd.DataFrame({"flight": list("ABC"), "rfl": 350, "departure": [0, 4000, 8000]})
    day = fl.from_frames(flights=flights, conflicts=pd.DataFrame({"flight_a": ["A", "B"], "flight_b": ["B", "C"]}))
    assert fl.convert(day, start="01:00").conflicts.to_numpy().tolist() == [["B", "C"]]
    with pytest.raises(fl.InputError, match="no trajectories"):
        fl.convert(day, region=(0, 0, 1, 1))


def test_the_command_writes_a_folder_that_needs_no_flags(tmp_path):
    source = samples.written(tmp_path / "s.csv", samples.SCHEDULE)
    assert run_json(f"convert {source} --local-times --out {tmp_path}/all")["flights"] == 4
    assert_same_tables(fl.load(tmp_path / "all"), fl.load(source, local_times=True))
    filters = "--region 38,-80,45,-70 --max-level FL200 --from 14:00 --to 15:00 --clip"
    assert run_json(f"convert {tmp_path}/all {filters} --out {tmp_path}/low")["flights"] == 1
    assert fl.load(tmp_path / "low").flights["flight"].tolist() == ["BOS-JFK-1"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--region 1,2,3", "four numbers"),
        ("--region 50,0,40,10", "north of the region"),
        ("--start 9000s --end 8000s", "is after end"),
        ("--start noon", "start must be a time"),
        ("--min-level 600", "none of its 6 flights"),
        ("--clip", "clip needs"),
    ],
)
def test_bad_filters(tmp_path, flags, message):
    done = run(f"convert crossing --out {tmp_path}/part {flags}")
    assert (done.exit_code, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [])
