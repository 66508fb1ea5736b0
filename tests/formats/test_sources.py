import datetime
import gzip
import io
import os
import re
import threading
import zipfile

import pandas as pd
import pytest

import flmodels as fl
from tests.formats import samples
from tests.formats.samples import NEW_YEAR, PLAN, TABLES, frame_of, quoted, saved, workbook, written, zipped
from tests.support import assert_same_tables, write_folder

MARCH = pd.Timestamp("2019-03-01").timestamp()
PERIOD = "20190301_20190331.csv"


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return fl.load(write_folder(tmp_path_factory.mktemp("clean"), **TABLES))


def test_a_workbook_has_a_sheet_a_table(tmp_path, clean):
    book = workbook(**{name.title(): text for name, text in TABLES.items()}, Remarks=[["mine"]])
    book["Flights"].insert_rows(1, 2)
    book["Flights"].insert_cols(1)
    book["Flights"]["A1"] = "Flights of the day"
    day = fl.load(written(tmp_path / "day.xlsx", saved(book)))
    assert_same_tables(day, clean)
    assert (day.name, "'Remarks'" in day.notes[0]) == ("day", True)


def test_a_workbook_that_understates_its_size_is_read_whole(tmp_path, clean):
    with zipfile.ZipFile(io.BytesIO(saved(workbook(**TABLES)))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    understated = {name: re.sub(rb'(<dimension ref=")[^"]+', rb"\1A1:B2", part) for name, part in parts.items()}
    assert understated != parts
    assert_same_tables(fl.load(written(tmp_path / "day.xlsx", zipped(understated))), clean)


def test_a_cell_is_read_as_it_is_shown(tmp_path):
    rows = [["flight", "rfl", "airline", "departure"], [7, 350, "AFR", datetime.time(8, 30)], [7, 360, None, None]]
    book = workbook(flights=rows, conflicts=[["flight_a", "flight_b"]])
    book["flights"]["A2"].number_format = "000"
    book["flights"].merge_cells("C2:C3")
    flights = fl.load(written(tmp_path / "day.xlsx", saved(book))).flights
    assert flights.fillna({"departure": -1}).to_numpy().tolist() == [["007", 350, 30_600, "AFR"], ["7", 360, -1, "AFR"]]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"flights": [["flight", "rfl", "budget"], ["A", 350, "=1+1"]]}, "'flights', row 2: a formula has no saved"),
        ({"flights": [["flight", "rfl", "budget"], ["A", 350, "#DIV/0!"]]}, "row 2: budget '#DIV/0!' is not a number"),
        ({"conflicts": TABLES["conflicts"]}, "no sheet is called flights"),
        ({"Monday": samples.SCHEDULE, "Tuesday": samples.SCHEDULE}, "any of the sheets 'Monday', 'Tuesday'"),
        (
            {
                "flights": [
                    ["flight", "rfl", "departure"],
                    ["A", 350, datetime.date(2018, 12, 1)],
                    ["B", 350, "13/01/2018"],
                ]
            },
            "row 3: .* may have been swapped",
        ),
    ],
)
def test_bad_workbooks(tmp_path, sheets, message):
    with pytest.raises(fl.InputError, match=message):
        fl.load(written(tmp_path / "day.xlsx", saved(workbook(**sheets))))


@pytest.mark.parametrize("folder", ["", "day/", "a\\b\\"])
def test_a_zip_of_a_folder(tmp_path, clean, folder):
    files = {f"{folder}{name}.csv": text for name, text in TABLES.items()}
    files[f"{folder}levels.csv.gz"] = gzip.compress(files.pop(f"{folder}levels.csv").encode())
    files |= {"__MACOSX/day/._flights.csv": b"\0\5", f"{folder}instance.toml": 'name = "mine"', "../out.txt": ""}
    files[f"{folder}old/flights.csv"] = "older"
    day = fl.load(written(tmp_path / "day.zip", zipped(files)))
    assert_same_tables(day, clean)
    assert (day.name, os.listdir(tmp_path)) == ("mine", ["day.zip"])


def test_a_zip_of_one_file_or_of_too_much(tmp_path):
    assert len(fl.load(written(tmp_path / "a.zip", zipped({"day.so6": samples.SO6, "README.txt": "x"})))) == 2
    for files, message in (
        ({"a/flights.csv": "", "b/flights.csv": ""}, "several instances, in 'a', 'b'"),
        ({"a.csv": "", "b.csv": ""}, "neither an instance folder nor one file"),
        ({"flights.csv": "flight,rfl\nA,x\n"}, r"a.zip/flights.csv, line 2: rfl 'x'"),
    ):
        with pytest.raises(fl.InputError, match=message):
            fl.load(written(tmp_path / "a.zip", zipped(files)))


def test_parquet_as_a_folder_and_as_one_table(tmp_path, clean):
    for name, text in TABLES.items():
        frame_of(text).to_parquet(tmp_path / f"{name}.parquet")
    assert_same_tables(fl.load(tmp_path), clean)
    points = frame_of(TABLES["trajectories"]).astype({"flight": "category", "latitude": "float32"})
    points["time"] = points["time"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    points.assign(remark=[[1]] * 4).set_index("flight").to_parquet(tmp_path / "points")
    pd.testing.assert_frame_equal(fl.load(tmp_path / "points").trajectories, clean.trajectories)


def test_a_plan_may_be_a_workbook_or_parquet(tmp_path, clean):
    plan = fl.load_plan(written(tmp_path / "plan.csv", PLAN), clean)
    frame_of(PLAN).to_parquet(tmp_path / "plan.parquet")
    written(tmp_path / "plan.xlsx", saved(workbook(Notes=[["x"]], Sheet1=PLAN)))
    assert fl.load_plan(tmp_path / "plan.parquet", clean) == fl.load_plan(tmp_path / "plan.xlsx", clean) == plan


def test_a_workbook_in_a_folder_gives_way_to_its_csv_and_is_never_deleted(tmp_path):
    written(tmp_path / "flights.xlsx", saved(workbook(Sheet1="flight,rfl\nA,350\n")))
    assert fl.load(tmp_path).flights["rfl"].tolist() == [350]
    write_folder(tmp_path, flights="flight,rfl\nA,360\n")
    assert fl.load(tmp_path).flights["rfl"].tolist() == [360]
    with pytest.raises(fl.InputError, match="would have to be deleted"):
        fl.save(fl.load("wheel"), tmp_path, force=True)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("name", ["pipe", "trajectories.csv"])
def test_a_pipe(tmp_path, name):
    os.mkfifo(tmp_path / name)
    os.mkfifo(tmp_path / "routes.csv")  # nobody writes to it
    threading.Thread(target=written, args=(tmp_path / name, samples.SO6), daemon=True).start()
    assert len(fl.load(tmp_path / name)) == 2


def test_a_files_endings_are_no_part_of_its_name(tmp_path):
    assert fl.load(written(tmp_path / "day.SO6.GZ", gzip.compress(samples.SO6.encode()))).name == "day"


@pytest.fixture
def archive(tmp_path):
    written(tmp_path / f"Flights_{PERIOD}", quoted(samples.ARCHIVE_FLIGHTS))
    written(tmp_path / f"Flight_Points_Filed_{PERIOD}.gz", gzip.compress(quoted(samples.archive_points()).encode()))
    written(tmp_path / f"Flight_Points_Actual_{PERIOD}", quoted(samples.archive_points(minute=5)))
    return tmp_path


def test_the_archive_of_eurocontrol(archive, tmp_path_factory):
    day = fl.load(archive)
    assert day.flights.fillna({"airline": "none"}).to_numpy().tolist() == [
        ["11", 350, "LFPO", "LFMN", MARCH + 36_000, "A320", "AFR"],
        ["12", 400, "ZZZZ", "LFPO", MARCH + 36_000, "C56X", "none"],
    ]
    assert day.trajectories.iloc[0].tolist() == ["11", MARCH + 37_200, 47.5, 3.5, 35_000]
    assert day.tables["waypoints"].to_numpy().tolist() == [["LFPO", 48.72, 2.38], ["LFMN", 43.66, 7.21]]
    assert "points of 1 flight that the file of flights does not have" in day.notes[1]
    assert_same_tables(fl.load(archive / f"Flights_{PERIOD}"), day)
    packed = zipped({f"201903/{path.name}": path.read_bytes() for path in archive.iterdir()})
    assert_same_tables(fl.load(written(tmp_path_factory.mktemp("zip") / "a.zip", packed)), day)

    actual = fl.load(archive / f"Flight_Points_Actual_{PERIOD}")
    assert (actual.flights["departure"][0] - MARCH, actual.trajectories["time"][0] - MARCH) == (36_300, 37_500)
    with pytest.raises(fl.InputError, match="is an input"):
        fl.solve(archive / f"Flight_Points_Actual_{PERIOD}", out=archive / f"Flights_{PERIOD}")


def test_one_file_of_the_archive_alone(tmp_path):
    flights = fl.load(written(tmp_path / "a.csv", quoted(samples.ARCHIVE_FLIGHTS)))
    assert flights.trajectories.iloc[0].tolist() == ["11", MARCH + 36_000, 48.72, 2.38, 0]
    assert "left out 1 flight with no points and no named airport" in flights.notes
    points = fl.load(written(tmp_path / "b.csv", quoted(samples.archive_points())))
    assert points.flights["rfl"].tolist() == [350, 400, 300]


def test_several_months_of_the_archive_are_refused(archive):
    written(archive / "Flights_20190601_20190630.csv", quoted(samples.ARCHIVE_FLIGHTS))
    with pytest.raises(fl.InputError, match="several periods"):
        fl.load(archive)


def test_state_vectors_are_split_into_flights(tmp_path):
    states = samples.state_vectors().sample(frac=1, random_state=0)
    states.to_csv(tmp_path / "states.csv", index=False)
    day = fl.load(tmp_path / "states.csv")
    assert day.flights.to_numpy().tolist() == [["SWR1_012e45", 350], ["SWR1_012e45_2", 350], ["SWR2_012e45", 350]]
    tracks = day.trajectories.groupby("flight")
    assert tracks.size().tolist() == [20, 20, 20]
    assert (tracks["time"].min() - NEW_YEAR).tolist() == [-0.5, 4_199.5, 4_799.5]
    assert set(day.trajectories["altitude"]) == {35_000}
    assert_same_tables(fl.load(states), day)
    assert len(fl.load(states, split_gap=90)) == 2


def test_the_points_of_traffic_are_split_only_on_request():
    states = samples.state_vectors()[:40].assign(callsign="SWR1", altitude=35_000).drop(columns="baroaltitude")
    assert (len(fl.load(states)), len(fl.load(states, split_gap=15))) == (1, 2)


def test_state_vectors_in_feet_or_with_a_callsign_na():
    states = samples.state_vectors()[:20].assign(baroaltitude=[5_000, *[35_000] * 19], callsign=["SWR1", "NA"] * 10)
    with pytest.raises(fl.InputError, match="give --altitude-unit feet"):
        fl.load(states)
    assert fl.load(states, altitude_unit="feet").flights.to_numpy().tolist() == [["SWR1_012e45", 350]]


def test_a_file_of_flights_that_was_cut_down_and_renamed_finds_its_points(archive):
    (archive / f"Flights_{PERIOD}").unlink()
    bare = samples.ARCHIVE_FLIGHTS[2].replace("12,", "13,", 1)
    day = fl.load(written(archive / "Flights_day.csv", quoted([*samples.ARCHIVE_FLIGHTS[:2], bare])))
    assert (len(day), len(day.trajectories)) == (1, 3)
    assert "left out 1 flight with no level and no points" in day.notes
