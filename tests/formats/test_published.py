"""Files of a month, as they are downloaded: BTS, OpenSky's flight lists, and Eurocontrol's archive."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.formats import loader
from flmodels.formats.parsing import rows
from flmodels.formats.readers import delimited, parquet
from tests.formats.samples import BTS, DIMACS, FLIGHT_LIST, written, zipped
from tests.support import assert_same_tables

# Summer time began on 12 March.
IN_UTC = {
    "QX7_BOS_20230306": "03-06 14:05",
    "QX7_DEN_20230306": "03-07 07:00",
    "QY82_SEA_20230306": "03-07 07:10",
    "QX7_BOS_20230307": "03-07 14:05",
    "QX7_BOS_20230313": "03-13 13:05",
}


def departures(day):
    times = pd.to_datetime(day.flights["departure"], unit="s").dt.strftime("%m-%d %H:%M")
    return dict(zip(day.flights["flight"], times, strict=True))


def bts_frame():
    return pd.read_csv(io.StringIO(BTS)).iloc[:, :-1]


@pytest.fixture
def bts(tmp_path):
    return written(tmp_path / "On_Time.zip", zipped({"On_Time_(1987_present)_2023_3.csv": BTS, "readme.html": "<p>"}))


def test_bts_gives_scheduled_local_times_on_their_dates(bts):
    day = fl.load(bts)
    assert (departures(day), set(day.flights["airline"])) == (IN_UTC, {"QX", "QY"})
    assert "left out 1 flight marked as cancelled" in day.notes
    assert any("--day 2023-03-06" in note for note in day.notes)
    assert fl.info(day, window=3)["conflict_graph"]["conflicts_as_requested"] == 0


@pytest.mark.parametrize("form", ["{0.month}/{0.day}/{0.year} 12:00:00 AM", "{0:%Y-%m-%d}", "{0:%Y%m%d}"])
def test_bts_from_the_websites_form(form, tmp_path):
    table = bts_frame().drop(columns=["Year", "Month", "DayofMonth", "OriginCityName"])
    table["FlightDate"] = pd.to_datetime(table["FlightDate"]).map(form.format)
    names = "FL_DATE OP_UNIQUE_CARRIER OP_CARRIER_FL_NUM ORIGIN DEST CRS_DEP_TIME DEP_TIME CANCELLED".split()  # noqa: SIM905
    table.set_axis(names, axis=1)[:4].to_csv(tmp_path / "T_ONTIME.csv", index=False)
    assert departures(fl.load(tmp_path / "T_ONTIME.csv")) == dict(list(IN_UTC.items())[:3])


def test_bts_as_a_frame_a_workbook_and_parquet(bts, tmp_path):
    bts_frame().to_excel(tmp_path / "bts.xlsx", index=False)
    bts_frame().to_parquet(tmp_path / "bts.parquet")
    for source in (bts_frame(), tmp_path / "bts.xlsx", tmp_path / "bts.parquet"):
        assert_same_tables(fl.load(source), fl.load(bts))


@pytest.mark.parametrize("date", ["2023-03-06", datetime.date(2023, 3, 6), "6 March 2023"])
def test_a_day_of_bts_is_the_date_at_the_origin(bts, date):
    for source in (bts, fl.load(bts)):
        assert list(departures(fl.convert(source, day=date))) == ["QX7_BOS_20230306", "QY82_SEA_20230306"]


def test_a_day_of_bts_on_real_airways_is_still_the_date_at_the_origin(bts, tmp_path):
    (tmp_path / "airways.csv").write_text("from,to\nWEST,EAST\n")
    (tmp_path / "waypoints.csv").write_text("waypoint,latitude,longitude\nWEST,41,-104\nEAST,42,-73\n")
    day = fl.network(bts, airways=tmp_path / "airways.csv", waypoints=tmp_path / "waypoints.csv")
    assert "airways.csv" in day.credit
    assert list(departures(fl.convert(day, day="2023-03-06"))) == ["QX7_BOS_20230306", "QY82_SEA_20230306"]


def test_a_day_that_the_file_lacks_is_refused_with_its_dates(bts):
    with pytest.raises(fl.InputError, match="from 2023-03-06 to 2023-03-13"):
        fl.convert(bts, day="2023-04-01")


@pytest.mark.parametrize("date", ["6", "08:00", "2023-03-06 08:00", "03/06/2023", 86_400])
def test_a_day_must_be_a_date(bts, date):
    with pytest.raises(fl.InputError, match="day must be a date"):
        fl.convert(bts, day=date)


def test_bts_in_the_hours_in_which_the_clocks_change():
    table = bts_frame()[:2].assign(Origin="BOS", Month=[3, 11], DayofMonth=[12, 5], CRSDepTime=[230, 130])
    day = fl.load(table)
    assert list(departures(day).values()) == ["03-12 06:30", "11-05 05:30"]
    assert any("2 departures in the hour" in note for note in day.notes)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.drop(columns="CRSDepTime"), "with the field CRSDepTime"),
        (lambda table: table.drop(columns=["FlightDate", "Year"]), "with the field FlightDate"),
        (lambda table: table.assign(CRSDepTime=975), "is not a time of day"),
        (lambda table: table.assign(DayofMonth=32), "not a valid flight date"),
        (lambda table: table.drop(columns="Year").assign(FlightDate=44_991), "not a valid flight date"),
        (lambda table: table.drop(columns="Year").assign(FlightDate="3/6/2023"), "--date-order"),
    ],
)
def test_bts_that_cannot_be_read_rightly_is_refused(change, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.load(change(bts_frame()))


def test_a_bts_flight_that_is_listed_twice_does_not_meet_itself():
    assert departures(fl.load(pd.concat([bts_frame(), bts_frame()]))) == IN_UTC


def test_a_flight_list_is_a_schedule(tmp_path):
    day = fl.load(path := written(tmp_path / "flightlist.csv", FLIGHT_LIST))
    assert departures(day) == {"TST1_00aa01": "02-03 07:00", "TST1_00aa01_2": "02-03 14:00", "00aa03": "02-04 09:00"}
    assert day.flights["origin"].tolist() == ["LIRF", "EDDF", "EHAM"]
    assert day.notes[0] == "left out 1 flight with no origin, destination or firstseen"
    assert "'Q9Q9'" in day.notes[1]
    assert list(departures(fl.convert(path, day="2020-02-04"))) == ["00aa03"]


def test_a_type_of_aircraft_that_is_not_known_is_named(tmp_path):
    day = fl.load(written(tmp_path / "flightlist.csv", FLIGHT_LIST.replace("A320", "C172", 1)))
    assert "found no data on the aircraft type of 1 flight ('C172'), and treated them as jet airliners" in day.notes


def test_the_weights_of_a_dimacs_graph_are_not_used(tmp_path):
    day = fl.load(written(tmp_path / "a.col", DIMACS + "n 1 5\nn 4 2\n"), colours=2)
    assert_same_tables(day, fl.load(written(tmp_path / "b.col", DIMACS), colours=2))
    assert "ignored the vertex weights" in day.notes[0]


@pytest.fixture(params=["plain", "spaced", "parquet", "points"])
def month(request, tmp_path, monkeypatch):
    """Sixty flights of ten hours in five days, which are read in many small batches."""
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 6_000)
    monkeypatch.setattr(rows, "_BATCH_ROWS", 130)
    monkeypatch.setattr(parquet, "_BATCH_ROWS", 130)
    rng = np.random.default_rng(0)
    leaves = pd.Timestamp("2021-09-01") + pd.to_timedelta(rng.integers(0, 5 * 1440, 60), "min")
    form, step = "%d-%m-%Y %H:%M:%S", np.tile(np.arange(6), 60)
    flights = {"ECTRL ID": range(60), "FILED OFF BLOCK TIME": leaves.strftime(form), "Requested FL": 350}
    points = {
        "ECTRL ID": np.repeat(range(60), 6),
        "Time Over": (leaves.repeat(6) + pd.to_timedelta(20 + 120 * step, "min")).strftime(form),
        **{"Flight Level": 350, "Latitude": 10.0, "Longitude": 15.0 * step},
    }
    points = pd.DataFrame(points).sample(frac=1, random_state=0)
    if request.param != "points":
        pd.DataFrame(flights).to_csv(tmp_path / "Flights_20210901_20210930.csv", index=False)
    if request.param == "parquet":
        points.to_parquet(tmp_path / "Flight_Points_Filed_20210901_20210930.parquet")
    else:
        text = points.to_csv(index=False) + "\n" * (request.param == "spaced")
        written(tmp_path / "Flight_Points_Filed_20210901_20210930.csv", text)
    return tmp_path


@pytest.mark.parametrize(
    "filters",
    [{"day": "2021-09-03"}, {"start": "2021-09-02T06:00", "end": "09:00"}, {"day": "2021-09-04", "end": "12:00"}],
    ids=["day", "hours", "both"],
)
def test_filtering_while_reading_gives_what_filtering_afterwards_gives(month, filters, monkeypatch):
    expected, sizes, assemble = fl.convert(fl.load(month), **filters), [], loader.assemble
    monkeypatch.setattr(loader, "assemble", lambda d: sizes.append(len(d.sheets["trajectories"].cells)) or assemble(d))
    assert_same_tables(fl.convert(month, **filters), expected)
    assert 0 < len(expected.trajectories) <= sizes[0] < 360 / 2


def test_a_time_that_cannot_be_read_is_reported_with_its_line_though_a_filter_is_given(tmp_path):
    lines = [f"{n // 2},{n // 2 + 1:02d}-09-2021 10:{n % 2}0:00,350,10,{n % 2}" for n in range(8)]
    lines[6] = "3,soon,350,10,0"
    path = written(tmp_path / "points.csv", "\n".join(["ECTRL ID,Time Over,Flight Level,Latitude,Longitude", *lines]))
    with pytest.raises(fl.InputError, match="line 8: time 'soon'"):
        fl.convert(path, day="2021-09-01")
    with pytest.raises(fl.InputError, match=r"no flights.*runs from 2021-09-01"):
        fl.convert(written(path, path.read_text().replace("soon", "")), day="2021-10-01")
