import csv
from pathlib import Path

import pandas as pd
import pytest

import flmodels as fl
from flmodels.formats.output import whole_file
from tests.support import assert_same_tables

STORED = Path(__file__).parent / "stored"
ODD_NAMES = ["=1+1", "'=x", "'plain", "-5", "@a", "NA", "007", "7", "A 1", 'say "hi", then', "é", "a;b", "two\nlines"]


@pytest.mark.parametrize("name", ["crossing", "crowded", "france-1377"])
def test_saving_and_loading_changes_nothing(tmp_path, name):
    day = fl.load(name)
    again = fl.load(fl.save(day, tmp_path / "day"))
    assert_same_tables(again, day)
    assert (again.name, again.credit) == (day.name, day.credit)
    assert "format_version = 1" in (tmp_path / "day" / "instance.toml").read_text()


def test_names_survive_and_are_never_formulas(tmp_path):
    day = fl.from_frames(flights=pd.DataFrame({"flight": ODD_NAMES, "rfl": 350}), name='a "b"\\\n😀')
    again = fl.load(fl.save(day, tmp_path / "day"))
    assert (again.flights["flight"].tolist(), again.name) == (ODD_NAMES, day.name)

    plan = fl.Plan(dict.fromkeys(ODD_NAMES, 350), routes={"NA": "=R"}, delays={"7": -20.5}, vias={"é": "1 2"})
    assert fl.load_plan(fl.save(plan, tmp_path / "plan.csv")) == fl.load_plan(plan.to_frame()) == plan
    with (tmp_path / "plan.csv").open(encoding="utf-8", newline="") as stream:
        assert not any(row[0][0] in "=+-@" for row in csv.reader(stream))


def test_format_1_opens_whole():
    day = fl.load(STORED / "v1")
    assert (day.name, day.credit) == ("stored", "Made up for this test.")
    expected = {
        "flights": ["=A", 350, 390, "P", "Q", 3600, 450, "A320", "AFR", "AFR1", 3, 1.5, 0.5],
        "levels": ["B", 350, 0.5, 1, 2],
        "conflicts": ["=A", "B", 350, 0.25, 1.5, 2],
        "trajectories": ["=A", 3600, 46, 1, 35_000],
        "waypoints": ["P", 46, 1],
        "airways": ["P", "Q", 1],
        "routes": ["=A", "direct", "P Q", 0],
    }
    assert {name: table.iloc[0].tolist() for name, table in day.tables.items()} == expected
    assert fl.check(day, STORED / "v1-plan.csv").metrics == {
        "conflicts": 0,
        "conflicts_before": 1,
        "cost": 1.5,
        "moved": 1,
    }


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "instance.toml").write_text("format_version = 2\n")
    with pytest.raises(fl.InputError, match="needs a newer flmodels"):
        fl.load(tmp_path)


def test_another_instance_is_replaced_only_by_force(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    fl.save(fl.load("crowded"), tmp_path)
    fl.save(fl.load("crowded"), tmp_path)
    with pytest.raises(fl.InputError, match="already holds another instance"):
        fl.save(fl.load("wheel"), tmp_path)
    assert_same_tables(fl.load(tmp_path), fl.load("crowded"))
    fl.save(fl.load("wheel"), tmp_path, force=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "conflicts.csv",
        "flights.csv",
        "instance.toml",
        "notes.txt",
    ]


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")

    def fail_half_way():
        with whole_file(path) as stream:
            stream.write("new")
            raise OSError(28, "No space left on device")

    with pytest.raises(fl.InputError, match="No space left"):
        fail_half_way()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.csv", "old")]
