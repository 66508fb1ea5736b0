import json

import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from tests.cli.test_commands import run
from tests.formats.samples import SCHEDULE, frame_of, saved, workbook, written
from tests.support import DATA, assert_same_tables, needs_data, write_folder

DAY = pd.Timestamp("2018-01-31").timestamp()


def load_text(tmp_path, text, **options):
    return fl.load(written(tmp_path / "schedule.csv", text), **options)


def hours(day):
    return ((day.flights["departure"] - DAY) / 3600).tolist()


def test_a_schedule_is_estimated_and_flown(tmp_path):
    day = load_text(tmp_path, SCHEDULE)
    assert day.flights["flight"].tolist() == ["JFK-LAX-1", "KLAX-JFK-1", "JFK-LAX-2", "BOS-JFK-1"]
    assert hours(day) == [8, 8, 18.5, 9.25]
    # Even levels westbound and odd ones eastbound; 160 NM leave room only for a low one.
    assert day.flights["rfl"].tolist() == [360, 370, 360, 180]
    for said in ("estimated the level of 4 flights", "estimated the speed of 4 flights", "give --local-times"):
        assert said in " ".join(day.notes)
    track = day.trajectories.query("flight == 'JFK-LAX-1'")
    ends = track.iloc[[0, -1], 2:].to_numpy()
    assert ends == pytest.approx(np.array([[40.64, -73.78, 0], [33.94, -118.41, 0]]), abs=0.02)
    assert 4.7 < np.ptp(track["time"]) / 3600 < 5.2  # 2,150 NM at about 450 kt
    assert fl.conflicts(day).iloc[:, :2].to_numpy().tolist() == [["JFK-LAX-1", "KLAX-JFK-1"]]


def test_what_a_schedule_gives_is_kept(tmp_path):
    text = "flight,from,to,departure,rfl,speed_kt,aircraft,ceiling\n"
    text += "A,LFPO,LFMN,0,FL390,400,,\nB,LFPO,LFMN,60,,,at76,\nC,LFPO,LFMN,99,,,,260\n"
    text += "D,LFPO,LFPB,0,350,,,\nE,ORY,ORY,0,,,,\n"
    day = load_text(tmp_path, text)
    assert day.flights[["rfl", "speed_kt"]].to_numpy()[:3].tolist() == [[390, 400], [210, 275], [250, 410]]
    assert day.trajectories.groupby("flight")["altitude"].max().to_dict() == {
        "A": 39_000,
        "B": 21_000,
        "C": 25_000,
        "D": 35_000,
    }
    assert "no trajectory, and so no conflict, for 1 flight ('E')" in " ".join(day.notes)


def test_a_schedule_in_any_container(tmp_path):
    day = load_text(tmp_path, SCHEDULE, local_times=True)
    assert hours(day) == [13, 16, 23.5, 14.25]
    frame_of(SCHEDULE).to_parquet(tmp_path / "s.parquet")
    apart = SCHEDULE.replace("departure", "Date,STD").replace("2018-01-31 ", "31/01/2018,")
    for source in (
        frame_of(SCHEDULE),
        tmp_path / "s.parquet",
        written(tmp_path / "s.xlsx", saved(workbook(Sheet1=SCHEDULE))),
        written(tmp_path / "apart.csv", apart),
        written(tmp_path / "time.csv", apart.replace("Date,STD", "departure,time").replace("18:30", "6:30\u202fPM")),
        written(tmp_path / "weekday.csv", SCHEDULE.replace("2018-01-31", "Wed 31-01-2018")),
        write_folder(tmp_path / "folder", flights=SCHEDULE),
        fl.save(day, tmp_path / "saved"),
    ):
        assert_same_tables(fl.load(source, local_times=True), day)


def test_local_times_follow_summer_time_and_yield_to_an_offset(tmp_path):
    text = (
        "origin,destination,departure\nJFK,LAX,2018-07-31 08:00\nPHX,LAX,2018-07-31 08:00\nJFK,LAX,2018-07-31 08:00Z\n"
    )
    text += "DEL,BOM,2018-07-31 08:00\nJFK,LAX,31 Jul 2018 8:00 AM -01:00\n"
    assert [hour % 24 for hour in hours(load_text(tmp_path, text, local_times=True))] == [12, 15, 8, 2.5, 9]


def test_a_missing_speed_is_estimated_on_a_network_too():
    tables = fl.load("junction").tables
    day = fl.from_frames(**tables | {"flights": tables["flights"].drop(columns="speed_kt")})
    assert (day.trajectories, set(day.flights["speed_kt"])) == (None, {450})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("JFK,QQQQ,2018-01-31 08:00", "line 2: destination 'QQQQ' is not a known ICAO or IATA code"),
        ("QQQQ,JFK,2018-01-31 08:00", "line 2: origin 'QQQQ' .* time zone is unknown"),
        ("JFK,LAX,2018-11-04 01:30", "is ambiguous or does not exist"),
        ("JFK,LAX,2018-03-11 02:30", "is ambiguous or does not exist"),
        ("JFK,LAX,08:30", "has no date, which a local time needs"),
        ("JFK,LAX,43101.35\nLAX,JFK,43110.6", "a spreadsheet's day numbers"),
        ("\n".join(f"JFK,LAX,{at}" for at in (645, 835, 1115, 1405, 2155)), "look like times of day"),
        ("JFK,QQQQ,2018-01-31 08:00\nJFK,LAX,soon", "(?s)2 faults.*'QQQQ'.*'soon'"),
        ("JFK,LAX,18-01-31 08:30", "--date-order dmy or ymd"),
        ("JFK,LAX,20240601\nLAX,JFK,20240602", "has no time of day"),
        ("JFK,LAX,", "flight 'JFK-LAX-1' has no departure"),
        ("JFK,LAX,2018-01-31\nLAX,JFK,2018-01-31", "line 2: .* has no time of day"),
    ],
)
def test_bad_schedules(tmp_path, rows, message):
    with pytest.raises(fl.InputError, match=message):
        load_text(tmp_path, f"origin,destination,departure\n{rows}\n", local_times=True)


@pytest.mark.slow
@needs_data
def test_a_real_schedule_goes_to_a_checked_plan_in_one_command(tmp_path):
    source, plan = DATA / "real" / "usa-2001-06-29.csv.gz", tmp_path / "plan.csv"
    done = run(f"solve {source} --local-times --moves 3000000 --time-limit 6 --out {plan} --json")
    solved, checked = json.loads(done.stdout), fl.check(source, plan, local_times=True)
    assert (done.exit_code, solved["parameters"]["local_times"], len(checked.plan)) == (0, True, 17_548)
    assert (checked.status, checked.objective) == ("feasible", solved["objective"])
    assert checked.metrics["conflicts"] < checked.metrics["conflicts_before"]
