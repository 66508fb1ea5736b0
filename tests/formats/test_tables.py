import gzip

import pandas as pd
import pytest

import flmodels as fl
from tests.support import assert_same_tables, write_folder

FLIGHTS = "flight,rfl,budget\nNA,350,1.5\n007,340,2.25\n7,350,\né,360,3\n"
CONFLICTS = "flight_a,flight_b\nNA,007\n7,é\n"
POINTS = "flight,time,latitude,longitude,altitude\n"


def test_names_stay_text(tmp_path):
    day = fl.load(write_folder(tmp_path, flights=FLIGHTS, conflicts=CONFLICTS))
    assert day.flights["flight"].tolist() == ["NA", "007", "7", "é"]
    assert day.flights["budget"].fillna(-1).tolist() == [1.5, 2.25, -1, 3]


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(FLIGHTS.encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(FLIGHTS.replace(",", "\t").encode("utf-16"), id="Excel's Unicode text"),
        pytest.param(FLIGHTS.replace("\n", "\r\n").encode(), id="CRLF"),
        pytest.param(FLIGHTS.replace(",", ";").replace(".", ",").encode(), id="decimal commas"),
        pytest.param(f"Flights of the day,,\n\n{FLIGHTS},,\n\n".encode(), id="title and empty rows"),
        pytest.param(FLIGHTS.replace("flight,rfl", " Flight , RFL").encode(), id="header"),
        pytest.param(FLIGHTS.replace(",3", ",FL3", 3).replace("FL3\n", "3\n").encode(), id="FL350"),
        pytest.param(FLIGHTS.replace("\n", ",x\n").encode(), id="unknown column"),
        pytest.param(FLIGHTS.replace("é", "e\u0301").encode(), id="decomposed accent"),
        pytest.param(gzip.compress(FLIGHTS.encode()), id="gzip"),
    ],
)
def test_files_as_people_save_them(tmp_path, saved):
    clean = fl.load(write_folder(tmp_path, flights=FLIGHTS, conflicts=CONFLICTS))
    (tmp_path / "flights.csv").write_bytes(saved)
    assert_same_tables(fl.load(tmp_path), clean)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("flights", "flight,level\nA,350\n", r"flights.csv: no column 'rfl'"),
        ("flights", "flight,rfl,rfl\nA,350,360\n", r"2 columns called 'rfl'"),
        ("flights", "flight,rfl\n", r"there are no flights"),
        ("flights", "", r"the file is empty"),
        ("flights", "flight,rfl\n\nA,350\nB,high\n", r"flights.csv, line 4: rfl 'high' is not a number"),
        ("flights", 'flight,rfl,remark\nA,350,"two\nlines"\nB,-5,\n', r"line 4: rfl -5 is out of range"),
        ("flights", "flight,rfl\nA,10668\nB,350\n", r"line 2: rfl 10668 is out of range"),
        ("flights", "flight,rfl\nA,350.5\nB,350\n", r"line 2: rfl 350.5 is not an integer"),
        ("flights", "flight,rfl\nA,350\nB,\n", r"line 3: flight 'B' has no rfl"),
        ("flights", "flight,rfl\nA,350\nB,350\nA,360\n", r"line 4: flight 'A' is listed twice"),
        ("flights", "flight,rfl\nA,350\n,350\n", r"line 3: flight is empty"),
        ("flights", "flight,rfl\nA,350\nB,350,7\n", r"line 3: 3 fields, but the header has 2"),
        ("flights", 'flight,rfl\n"A,350\nB,350\n', r"line 2: the quotes do not match"),
        ("flights", "flight;rfl;budget\nA;350;1,500\nB;350;2\n", r"line 2: budget '1,500' has a comma"),
        ("flights", "flight;rfl;budget\nA;350;1,5\nB;350;1.500\n", r"line 3: budget '1.500' has a point"),
        (
            "flights",
            "flight,rfl,departure\nA,350,01/02/2018 10:00\nB,350,\n",
            r"line 2: departure .* --date-order dmy or mdy",
        ),
        ("conflicts", "flight_a,flight_b\nA,B\nA,Z\n", r"conflicts.csv, line 3: unknown flight 'Z'"),
        ("flights", "flight,rfl,departure\nA,350,43131.33\nB,350,43131.5\n", r"line 2: .* a spreadsheet's day numbers"),
        ("flights", "flight,rfl,budget,gamma\nA,350,1,5,\nB,350,2,\n", r"line 2: one field too many"),
        ("conflicts", "flight_a,flight_b\nA,A\n", r"line 2: flight 'A' conflicts with itself"),
        ("conflicts", "flight_a,flight_b,probability\nA,B,1.5\n", r"line 2: probability 1.5 is out of range"),
        ("conflicts", "flight_a,flight_b,penalty_a\nA,B,inf\n", r"line 2: penalty_a inf is out of range"),
        ("levels", "flight,level\nA,350\nA,350\n", r"line 3: flight 'A' is listed twice with this level"),
        ("trajectories", POINTS + "A,0,95,0,35000\n", r"line 2: latitude 95 is out of range"),
        ("trajectories", POINTS + "A,0,45,0,350\nA,600,46,0,350\n", r"must be feet, not levels"),
        ("trajectories", POINTS + "A,0,45,0,35000\nA,10,46,0,35000\n", r"check that times are seconds"),
        ("trajectories", POINTS + "A,0,45,0,3500000\n", r"no point is usable: .* above 60,000 ft"),
        ("trajectories", POINTS + "A,083000,45,0,35000\n", r"line 2: .* looks like a clock time"),
        ("trajectories", POINTS + "Z,0,45,0,35000\n", r"line 2: unknown flight 'Z'"),
        ("trajectories", POINTS + "A,1533099600000,45,0,35000\n", r"line 2: .*milliseconds"),
        ("trajectories", POINTS + "A,2018-01-01,45,0,35000\nA,60,45,0,35000\n", r"line 3: .*plain seconds"),
    ],
)
def test_bad_tables_are_refused_with_file_line_and_cause(tmp_path, table, text, message):
    write_folder(tmp_path, **{"flights": "flight,rfl\nA,350\nB,350\n", table: text})
    with pytest.raises(fl.InputError, match=message):
        fl.load(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FLIGHTS.replace("é", "Łódź").encode("cp1250"), "line 5: .* --encoding"),
        (gzip.compress(FLIGHTS.encode(), mtime=0)[:-9], "damaged or truncated"),
        (b"PK\x03\x04...", "damaged or truncated"),
        (b"\xd0\xcf\x11\xe0...", "an old .xls workbook"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    (tmp_path / "flights.csv").write_bytes(content)
    with pytest.raises(fl.InputError, match=message):
        fl.load(tmp_path)


def test_a_table_both_plain_and_gzipped_is_refused(tmp_path):
    write_folder(tmp_path, flights=FLIGHTS)
    (tmp_path / "flights.csv.gz").write_bytes(gzip.compress(FLIGHTS.encode()))
    with pytest.raises(fl.InputError, match="holds both"):
        fl.load(tmp_path)


def test_likely_slips_are_noted(tmp_path):
    flights = "flight,rfl,ceiling,budgt\nAF1,350,300,1\naf1,350,,1\nB,355,,1\n"
    write_folder(tmp_path, flights=flights, level="", conflicts="flight_a,flight_b,level\nAF1,B,35\n")
    causes = [
        "mean levels.csv?",
        "mean 'budget'?",
        "letter case",
        "between two levels",
        "above the ceiling",
        "take ('35')",
    ]
    for cause, note in zip(causes, fl.load(tmp_path).notes, strict=True):
        assert cause in note


def test_data_frames_are_checked_and_copied():
    flights = pd.DataFrame({"flight": [1, 2], "rfl": [350, 360]})
    day = fl.from_frames(flights=flights, conflicts=pd.DataFrame({"flight_a": [1.0], "flight_b": ["2"]}))
    flights.loc[0, "rfl"] = 700
    assert day.flights["rfl"].tolist() == [350, 360]
    assert day.conflicts.iloc[0].tolist() == ["1", "2"]
    with pytest.raises(fl.InputError, match="flights, row 0: rfl 700 is out of range"):
        fl.from_frames(flights=flights)
    with pytest.raises(fl.InputError, match="unknown table 'flight'; choose from: flights"):
        fl.from_frames(flight=flights)


@pytest.mark.slow
def test_every_bundled_instance_loads_at_its_stated_size():
    for name, about in fl.list()["instances"].items():
        day = fl.load(name)
        assert (day.name, f"{len(day):,}", day.notes) == (name, about["summary"].split()[0], ())
