"""Files as people save them give what their clean form gives, or are refused with the flag that settles it."""

import re

import pandas as pd
import pytest

import flmodels as fl
from tests.cli.test_commands import run
from tests.formats.samples import PLAN, TABLES, rows_of, text_of, written
from tests.support import assert_same_tables, points, write_folder

LEVELS, TIMES = ("rfl", "ceiling", "level"), ("departure", "time")


def cells(change, columns=None, delimiter=","):
    def save(text):
        head, *body = rows_of(text)
        chosen = [columns is None or name in columns for name in head]
        body = [[change(cell) if cell and own else cell for own, cell in zip(chosen, row, strict=True)] for row in body]
        return text_of([head, *body], delimiter)

    return save


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


def dates(form):
    return cells(lambda cell: pd.Timestamp(cell).strftime(form), TIMES)


def commas(cell):
    return cell.replace(".", ",")


FORMS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "semicolons": cells(str, delimiter=";"),
    "tabs": cells(str, delimiter="\t"),
    "decimal commas": cells(commas, delimiter=";"),
    "quoted decimal commas": cells(commas),
    "title": lambda text: f"sep=,\nFlight, time and level, 31 January\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n") + "\x1a",
    "two files joined": lambda text: text + text.partition("\n")[0],
    "upper case": header(lambda line: " " + line.upper().replace("_", " ").replace(",", " , ")),
    "camel case": header(lambda line: line.title().replace("_", "")),
    "units": header(lambda line: line.replace("altitude", "Altitude (ft)").replace("_kt", " [kt]")),
    "FL350": cells(lambda cell: f"FL {cell:0>3}", LEVELS),
    "35000": cells(lambda cell: f"{cell}00", LEVELS),
    "35,000 ft": cells(lambda cell: f"{100 * int(cell):,} ft", LEVELS),
    "35 000": cells(lambda cell: f"{int(cell):,}".replace(",", "\u202f"), ["altitude", "speed"]),
    "altitudes as levels": cells(lambda cell: f"FL{cell[:-2]}", ["altitude"]),
    "minus signs": cells(lambda cell: re.sub("^-", "−", cell)),
    "German flags": cells({"true": "WAHR", "false": "FALSCH"}.get, ["frozen", "one_way"]),
    **{
        form: dates(form)
        for form in (
            "%d/%m/%Y %H:%M",
            "%m/%d/%y %I:%M:%S %p",
            "%d.%m.%Y, %H:%M:%S",
            "%d-%m-%Y %H:%M:%S",
            "%Y/%m/%d %H:%M UTC",
            "%d-%b-%y %H:%M",
            "%B %d, %Y %I:%M %p",
            "%a, %d %b %Y %H:%M:%S +0000",
            "%Y%m%dT%H%M%SZ",
            "%Y%m%d%H%M%S",
        )
    },
    "an offset": cells(lambda cell: pd.Timestamp(cell, tz="UTC").tz_convert("Asia/Kolkata").isoformat(), TIMES),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = write_folder(tmp_path_factory.mktemp("clean"), **TABLES, plan=PLAN)
    return fl.load(folder), fl.load_plan(folder / "plan.csv")


@pytest.mark.quick_on("utf-16")
@pytest.mark.parametrize("form", FORMS)
def test_every_table_and_plan_as_people_save_it(tmp_path, clean, form):
    for name, text in (TABLES | {"plan": PLAN}).items():
        written(tmp_path / f"{name}.csv", FORMS[form](text))
    day = fl.load(tmp_path)
    assert_same_tables(day, clean[0])
    assert fl.load_plan(tmp_path / "plan.csv", day) == fl.load_plan(tmp_path / "plan.csv") == clean[1]
    assert list(clean[1].levels) == ["NA", "007", "7", "Zoé"]


def flights(tmp_path, column, values, delimiter=";", **options):
    rows = [["flight", "rfl", column], *([f"F{n}", "350", value] for n, value in enumerate(values))]
    return fl.load(write_folder(tmp_path, flights=text_of(rows, delimiter)), **options).flights[column].tolist()


@pytest.mark.parametrize(
    ("values", "delimiter", "read"),
    [
        (["1.500", "2"], ",", [1.5, 2]),
        (["1.500", "0.25"], ";", [1.5, 0.25]),
        (["1,500", "0,25"], ";", [1.5, 0.25]),
        (["1.500", "1.234,5"], ";", [1500, 1234.5]),
        (["1,500", "1,234,567"], ",", [1500, 1234567]),
        (["1'500.5", "1 500,5", "1e3"], ";", [1500.5, 1500.5, 1000]),
    ],
)
def test_other_cells_settle_a_mark(tmp_path, values, delimiter, read):
    assert flights(tmp_path, "budget", values, delimiter) == read


@pytest.mark.parametrize(("value", "point", "comma"), [("1.500", 1.5, 1500), ("1,500", 1500, 1.5)])
def test_a_flag_settles_a_mark_that_nothing_else_does(tmp_path, value, point, comma):
    with pytest.raises(fl.InputError, match=f"line 2: budget '{value}' .* decimals or thousands; give --decimal"):
        flights(tmp_path, "budget", [value])
    assert [flights(tmp_path, "budget", [value], decimal=mark)[0] for mark in ("point", "comma")] == [point, comma]


def test_a_flag_leaves_a_plan_that_we_wrote_as_it_is(tmp_path):
    plan = fl.Plan({"é": 350}, delays={"é": 1.125})
    assert fl.load_plan(fl.save(plan, tmp_path / "plan.csv"), decimal="comma", encoding="cp1251") == plan


def test_day_and_month(tmp_path):
    def read(*values, **options):
        return [str(pd.Timestamp(at, unit="s").date()) for at in flights(tmp_path, "departure", values, **options)]

    assert read("01/02/2018 10:00", date_order="dmy") == read("01.02.2018 10:00") == ["2018-02-01"]
    assert read("01/02/2018 10:00", date_order="mdy") == ["2018-01-02"]
    assert read("02/02/2018 10:00") == ["2018-02-02"]
    assert read("18/01/31 23:00", "18/02/01 1:00", date_order="ymd") == ["2018-01-31", "2018-02-01"]
    for values in (["01/02/2018 23:00", "02/02/2018 01:00"], ["18/01/31 23:00", "18/02/01 1:00"]):
        with pytest.raises(fl.InputError, match=r"line 2: .* order of day and month; give --date-order"):
            read(*values)
    for values in (["13/01/2018", "01/13/2018"], ["30/02/2018 10:00"], ["2018-01-31 10:00 CET"], ["today"]):
        with pytest.raises(fl.InputError):
            read(*values)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Zürich é", "mac_roman"), ("Zürich", "cp850"), ("東京", "shift_jis")],
)
def test_a_code_page_that_is_not_western_needs_its_flag(tmp_path, name, encoding):
    written(tmp_path / "flights.csv", f"flight,rfl\nA,350\n{name},350\n".encode(encoding))
    refused = run(f"info {tmp_path}")
    assert (refused.exit_code, "line 3" in refused.stderr, "--encoding" in refused.stderr) == (2, True, True)
    assert fl.load(tmp_path, encoding=encoding).flights["flight"][1] == name
    assert run(f"info {tmp_path} --encoding {encoding}").exit_code == 0


def test_feet_or_metres():
    def track(altitude, degrees=1.8, column="altitude"):
        return points(A=[(0, 46, 0, altitude), (600, 46, degrees, altitude)]).rename(columns={"altitude": column})

    def level(*arguments, **options):
        return fl.load(track(*arguments), **options).flights["rfl"][0]

    for altitude, degrees in ((10_668, 1.8), (11_000, 1.8), (5_791, 1)):
        with pytest.raises(fl.InputError, match="may be feet or metres; give --altitude-unit"):
            level(altitude, degrees)
    assert [level(10_668, altitude_unit=unit) for unit in ("metres", "feet")] == [350, 110]
    assert level(10_668, 1.8, "Altitude (m)") == level("10668 m") == level(350, altitude_unit="levels") == 350
    assert level(9_000, 1) == 90
    with pytest.raises(fl.InputError, match="are they feet"):
        level(35_000, altitude_unit="metres")


def test_the_colours_of_a_graph_are_not_taken_for_feet(tmp_path):
    day = fl.load(written(tmp_path / "g.col", "p edge 1 0\n"), colours=100)
    assert_same_tables(fl.load(fl.save(day, tmp_path / "day")), day)
    assert fl.check(day, fl.save(fl.Plan({"1": 1000}), tmp_path / "plan.csv")).objective == 99


def test_faults_are_reported_together(tmp_path):
    listed = "flight,rfl,budget\nA,high,1\nB,350,-2\nA,350,\nC,,\n" + "".join(f"F{n},350,x\n" for n in range(8))
    write_folder(tmp_path, flights=listed, conflicts="flight_a,flight_b,probability\nA,Z,2\nA\n", airways="from\nP\n")
    with pytest.raises(fl.InputError) as refusal:
        fl.load(tmp_path)
    lines = str(refusal.value).replace(f"{tmp_path}/", "").split("\n  - ")
    assert lines[0] == "16 faults:"
    for cause in (
        "flights.csv, line 2: rfl 'high' is not a number",
        "flights.csv, line 3: budget -2 is out of range",
        "flights.csv, line 4: flight 'A' is listed twice",
        "flights.csv, line 5: flight 'C' has no rfl",
        "flights.csv, line 10: budget 'x' is not a number (and 3 more lines like it)",
        "conflicts.csv, line 2: probability 2 is out of range",
        "conflicts.csv, line 2: unknown flight 'Z'",
        "conflicts.csv, line 3: 1 field",
        "airways.csv: no column 'to'",
    ):
        assert any(line.startswith(cause) for line in lines), cause


def test_the_faults_of_a_plan_are_reported_together(tmp_path):
    with pytest.raises(fl.InputError, match=r"(?s)3 faults.*line 2: level 'x'.*line 3: .*twice.*line 4: unknown"):
        fl.check("wheel", written(tmp_path / "plan.csv", "flight,level\nHUB,x\nHUB,350\nZ,350\n"))


@pytest.mark.parametrize("flag", ["--decimal dot", "--date-order dym", "--encoding hex", "--split-gap 0"])
def test_a_wrong_flag_is_refused(flag):
    assert run(f"info wheel {flag}").exit_code == 2
