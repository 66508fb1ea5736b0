"""Seeded properties of the readers. FLMODELS_FUZZ multiplies the number of cases."""

import csv
import gzip
import os
import random
import re
import zipfile

import pandas as pd
import pytest

import flmodels as fl
from flmodels.formats.readers import delimited
from tests.formats import samples
from tests.formats.samples import TABLES, quoted, rows_of, saved, text_of, workbook, written, zipped
from tests.support import assert_same_tables, write_folder

MORE = int(os.environ.get("FLMODELS_FUZZ", 1))
ODD_CELLS = [
    *(
        "",
        " ",
        "NA",
        "nan",
        "inf",
        "-inf",
        "1e400",
        "-0",
        "0",
        "1",
        "-1",
        "99999999999999999999",
        "1,5",
        "1.500",
        "35,000",
    ),
    *("FL", "FL350", "10668 m", "true", "08:30", "25:61", "01/02/2018", "0001-01-01", "9999-12-31T23:59:59-14:00"),
    *(
        "2018-02-30",
        "31 Jan",
        "=1+1",
        '"',
        "\n",
        "é",
        "٣",
        "²",
        "P",
        "JFK",
        "flight",
        "time",
        "date",
        "lat",
        "rfl",
        "{}",
    ),
]
LETTERS = [*"=+-@'\",;\t|\n\r \\07aA.é<&$😀\x1a\x1b\xa0", "NA", "flight", "level", "1e5", "_x000D_", "e\u0301"]


def parquet(text):
    head, *body = rows_of(text)
    return pd.DataFrame({name: [row[place] for row in body] for place, name in enumerate(head)}).to_parquet()


# The name of the file, its clean content, and how a table with odd cells is stored in it.
SOURCES = {
    "points": ("a.csv", TABLES["trajectories"], str),
    "schedule": ("a.csv", samples.SCHEDULE, str),
    "state vectors": ("a.csv", samples.state_vectors()[::4].to_csv(index=False), str),
    "archive flights": ("a.csv", quoted(samples.ARCHIVE_FLIGHTS), str),
    "archive points": ("a.csv", quoted(samples.archive_points()), str),
    "bts": ("a.csv", samples.BTS, str),
    "flight list": ("a.csv", samples.FLIGHT_LIST, str),
    "so6": ("a.so6", samples.SO6.replace(" ", ","), lambda text: text.replace(",", " ")),
    "dimacs": ("a.col", samples.DIMACS.replace(" ", ","), lambda text: text.replace(",", " ")),
    "gzip": ("a.csv.gz", samples.SCHEDULE, lambda text: gzip.compress(text.encode(), mtime=0)),
    "zip": (
        "a.zip",
        TABLES["flights"],
        lambda text: zipped({"d/flights.csv": text, "d/conflicts.csv": TABLES["conflicts"]}),
    ),
    "workbook": ("a.xlsx", TABLES["trajectories"], lambda text: saved(workbook(Sheet1=rows_of(text)))),
    "parquet": ("a.parquet", TABLES["trajectories"], parquet),
}


def with_odd_cells(text, rng):
    rows = rows_of(text)
    for _ in range(rng.randint(1, 3)):
        row, chance = rng.choice(rows), rng.random()
        place = rng.randrange(len(row))
        if chance < 0.7:
            row[place] = rng.choice([*ODD_CELLS, *rng.choice(rows)])
        elif chance < 0.8:
            rows.insert(rng.randrange(len(rows)), list(row))
        elif chance < 0.87:
            rows = rows[: rng.randint(1, len(rows))]
        else:
            cell = rng.choice(ODD_CELLS)
            rows[1:] = [[*other[:place], cell, *other[place + 1 :]] for other in rows[1:]]
    return text_of(rows)


def with_odd_bytes(content, rng):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    place = rng.randrange(len(content))
    content[place : place + rng.choice([1, 1, 4, len(content)])] = rng.randbytes(rng.choice([0, 1, 1, 4]))
    return bytes(content)


def loads_or_is_refused(source, out, **options):
    """Whatever loads is also saved, and comes back the same."""
    try:
        day = fl.load(source, **options)
    except fl.InputError:
        return False
    assert_same_tables(fl.load(fl.save(day, out, force=True)), day)
    return True


@pytest.mark.slow
@pytest.mark.parametrize("source", SOURCES)
def test_a_reader_gives_an_instance_or_our_own_error(tmp_path, source):
    name, text, store = SOURCES[source]
    options, outcomes = {"colours": 3} if source == "dimacs" else {}, []
    assert loads_or_is_refused(written(tmp_path / name, store(text)), tmp_path / "out", **options)
    for seed in range(16 * MORE):
        rng = random.Random(f"{source} {seed}")
        content = store(with_odd_cells(text, rng)) if seed % 3 else with_odd_bytes(store(text), rng)
        options["local_times"] = seed % 2 == 1
        outcomes.append(loads_or_is_refused(written(tmp_path / name, content), tmp_path / "out", **options))
    assert not all(outcomes)


def test_a_workbook_with_a_damaged_part(tmp_path):
    with zipfile.ZipFile(
        written(tmp_path / "a.xlsx", saved(workbook(flights=TABLES["flights"], conflicts=TABLES["conflicts"])))
    ) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    outcomes = []
    for seed in range(16 * MORE):
        rng = random.Random(seed)
        part = rng.choice(sorted(parts))
        content = zipped(parts | {part: with_odd_bytes(parts[part], rng)})
        outcomes.append(loads_or_is_refused(written(tmp_path / "a.xlsx", content), tmp_path / "out"))
    assert set(outcomes) == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("table", TABLES)
def test_a_folder_gives_an_instance_or_our_own_error(tmp_path, table):
    outcomes = set()
    for seed in range(5 * MORE):
        tables = TABLES | {table: with_odd_cells(TABLES[table], random.Random(f"{table} {seed}"))}
        outcomes.add(loads_or_is_refused(write_folder(tmp_path / "day", **tables), tmp_path / "out"))
    assert False in outcomes


def test_a_plan_is_read_or_refused(tmp_path):
    refused = 0
    for seed in range(40 * MORE):
        try:
            plan = fl.load_plan(written(tmp_path / "a.csv", with_odd_cells(samples.PLAN, random.Random(seed))))
        except fl.InputError:
            refused += 1
        else:
            assert fl.load_plan(fl.save(plan, tmp_path / "b.csv")) == plan
    assert 0 < refused < 40 * MORE


@pytest.mark.parametrize("seed", range(8 * MORE))
def test_any_names_and_numbers_survive_saving(tmp_path, seed):
    rng = random.Random(seed)
    names = [f"{''.join(rng.choices(LETTERS, k=3))}{n}{''.join(rng.choices(LETTERS, k=3))}" for n in "BCDEFGHIJKLM"]
    numbers = [round(rng.uniform(0, 10 ** rng.randint(0, 8)), rng.choice([0, 3, 3, 15])) for _ in names]
    flights = pd.DataFrame(
        {"flight": names, "rfl": 350, "airline": names[::-1], "budget": numbers, "departure": numbers}
    )
    day = fl.from_frames(flights=flights, conflicts=pd.DataFrame({"flight_a": names[1:], "flight_b": names[0]}))
    assert_same_tables(fl.load(fl.save(day, tmp_path / "day")), day)
    assert day.flights["budget"].tolist() == numbers

    names = day.flights["flight"].tolist()
    plan = fl.Plan(
        dict.fromkeys(names, 350), routes={names[0]: names[1]}, delays=dict(zip(names, numbers, strict=True))
    )
    assert fl.load_plan(fl.save(plan, tmp_path / "plan.csv"), day) == plan
    with (tmp_path / "plan.csv").open(encoding="utf-8", newline="") as stream:
        assert not any(re.match(r"\s*[=+\-@]", cell) for row in csv.reader(stream) for cell in row)


@pytest.mark.slow
def test_the_fast_reader_of_plain_files_agrees_with_the_careful_one(tmp_path, monkeypatch):
    def read(path):
        try:
            return fl.load_plan(path)
        except fl.InputError as error:
            return str(error)

    fast, taken = delimited._read_plain, []
    for seed in range(60 * MORE):
        rng = random.Random(seed)
        text = rng.choice([samples.PLAN, quoted(samples.PLAN.splitlines()), samples.PLAN.replace(",", "|")])
        place = rng.randrange(len(text))
        path = written(tmp_path / "a.csv", text[:place] + rng.choice([*LETTERS, ",,,\n", "\ufeff"]) + text[place:])
        monkeypatch.setattr(delimited, "_read_plain", lambda *given: taken.append(fast(*given)) or taken[-1])
        quickly = read(path)
        monkeypatch.setattr(delimited, "_read_plain", lambda *given: None)
        assert read(path) == quickly
    assert {sheet is None for sheet in taken} == {True, False}
