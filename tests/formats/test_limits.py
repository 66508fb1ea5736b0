import gzip
import tracemalloc
import zipfile

import networkx as nx
import pytest

import flmodels as fl
from flmodels.core import limits
from tests.formats import samples
from tests.formats.samples import written, zipped
from tests.support import write_folder


@pytest.fixture
def at_most(monkeypatch):
    """Lower one limit, and no other."""
    return lambda name, most: monkeypatch.setitem(vars(getattr(limits, name)), "usual", most)


def refused(message, command, *arguments, **keywords):
    """The most that Python held meanwhile, in MB."""
    tracemalloc.start()
    try:
        with pytest.raises(fl.InputError, match=f"over the limit of {message}"):
            command(*arguments, **keywords)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (tmp_path / "day.csv").open("wb") as stream:
        stream.truncate(4_000_000_001)
    assert refused("4,000,000,000 bytes in a file", fl.load, tmp_path / "day.csv") < 50


@pytest.mark.parametrize("name", ["day.zip", "day.xlsx"])
def test_an_archive_that_would_be_too_large_is_not_unpacked(tmp_path, name):
    with zipfile.ZipFile(tmp_path / name, "w") as archive:
        for member in ("xl/workbook.xml" if "xlsx" in name else "flights.csv", "levels.csv"):
            archive.writestr(member, "flight,rfl\n")
            archive.filelist[-1].file_size = 2_100_000_000
    assert refused("4,000,000,000 bytes once unpacked", fl.load, tmp_path / name) < 50


def test_a_gzip_file_is_counted_before_it_is_kept(tmp_path, at_most):
    at_most("UNPACKED_BYTES", 100_000_000)
    content = gzip.compress((b"x" * 999 + b"\n") * 1_000) * 200
    assert refused("100,000,000 bytes once", fl.load, written(tmp_path / "day.csv.gz", content)) < 50
    assert refused("100,000,000 bytes once", fl.load, written(tmp_path / "a.zip", zipped({"a.csv.gz": content}))) < 50


def test_too_many_flights_are_refused_by_their_lines(tmp_path):
    folder = write_folder(tmp_path / "day", flights="flight,rfl\n" + "A,350\n" * 2_001_000)
    assert refused("2,000,000 flights", fl.load, folder) < 50
    assert refused("2,000,000 flights", fl.load_plan, folder / "flights.csv") < 50


@pytest.mark.parametrize(
    ("line", "colours", "message"),
    [
        ("3000000 0", 2, "2,000,000 flights"),
        ("9 900000000", 2, "20,000,000 pairs"),
        ("100000 0", 999, "20,000,000 options"),
    ],
)
def test_a_graph_is_refused_by_its_stated_size(tmp_path, line, colours, message):
    assert refused(message, fl.load, written(tmp_path / "g.col", f"p edge {line}\n"), colours=colours) < 50


def test_rows_in_other_containers(tmp_path, at_most):
    at_most("ROWS", 3)
    points = samples.frame_of(samples.TABLES["trajectories"])
    points.to_parquet(tmp_path / "a.parquet")
    book = samples.saved(samples.workbook(Sheet1=samples.TABLES["trajectories"]))
    for source in (
        points,
        tmp_path / "a.parquet",
        written(tmp_path / "a.xlsx", book),
        written(tmp_path / "a", samples.SO6),
    ):
        with pytest.raises(fl.InputError, match="over the limit of 3 rows"):
            fl.load(source)


@pytest.mark.parametrize(
    ("limit", "instance", "problem", "method"),
    [
        ("PAIRS", "crossing", "colouring", "auto"),
        ("PAIRS", "crossing", "interaction", "auto"),
        ("PIECES", "crossing", "colouring", "auto"),
        ("SAMPLES", "crossing", "interaction", "auto"),
        ("OPTIONS", "wheel", "colouring", "auto"),
        ("CLASHES", "wheel", "colouring", "auto"),
        ("CLASHES", "budgets", "knapsack", "auto"),
        ("EXPANSION", "junction", "route-level", "auto"),
        ("MODEL_ENTRIES", "wheel", "colouring", "cp"),
        ("MODEL_ENTRIES", "junction", "equitable", "arc-path"),
        ("MODEL_ENTRIES", "budgets", "robust", "dual"),
        ("MODEL_ENTRIES", "crossing", "interaction", "options"),
    ],
)
def test_what_a_problem_derives_is_limited_too(at_most, limit, instance, problem, method):
    at_most(limit, 1)
    for command in (fl.solve, fl.build)[: 1 if method == "auto" else 2]:
        with pytest.raises(fl.InputError, match=f"over the limit of 1 {getattr(limits, limit).noun}"):
            command(instance, problem, method=method)


def test_a_dense_graph_on_many_levels_is_refused_before_its_clashes_are_listed():
    day = fl.load(nx.complete_graph(460), colours=999)
    with pytest.raises(fl.InputError, match="over the limit of 100,000,000 conflicts between two options"):
        fl.solve(day)


def test_the_limits_can_be_raised(monkeypatch, at_most):
    at_most("FLIGHTS", 3)
    with pytest.raises(fl.InputError, match="FLMODELS_LIMIT_SCALE"):
        fl.load("wheel")
    monkeypatch.setenv("FLMODELS_LIMIT_SCALE", "2")
    assert len(fl.load("wheel")) == 6
