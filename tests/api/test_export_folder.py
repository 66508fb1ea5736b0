"""Several models in a folder, with their manifest."""

import hashlib
import json
import os
import subprocess
import sys
from dataclasses import dataclass

import highspy
import pandas as pd
import pytest
from typer.testing import CliRunner

import flmodels as fl
from flmodels.cli.app import app
from tests.dispatch.models import READERS
from tests.support import FORMULATIONS

PROBLEMS = list(fl.list()["problems"])


def manifest(folder):
    return pd.read_csv(folder / "manifest.csv")


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_four_solvers_reach_the_optimum_of_every_tiny_entry_in_every_formulation(tmp_path, problem):
    methods = [method for own, method in FORMULATIONS if own == problem]
    rows = manifest(fl.export(f"lib:{problem}-tiny", methods=methods, out=tmp_path))
    assert len(rows) == len(methods) * len(fl.library(f"{problem}-tiny"))
    assert rows["optimal"].all()
    assert (rows["lp_bound"] <= rows["best"] + 1e-6).all()
    solvers = fl.list()["solvers"]
    for row in rows.itertuples():
        reached = {name: read(tmp_path / row.file) for name, read in READERS.items() if solvers[name]["found"]}
        assert reached == pytest.approx(dict.fromkeys(reached, row.best), abs=2e-6), row.file


def test_the_manifest_agrees_with_a_solver_that_reads_the_files(tmp_path):
    entry = fl.library("robust-tiny")[0]
    fl.export([f"lib:{entry['name']}", "budgets"], "robust", methods="dual,patterns", format="mps.gz", out=tmp_path)
    rows = manifest(tmp_path)
    for row in rows.itertuples():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solve_relaxation", True)
        highs.readModel(str(tmp_path / row.file))
        highs.run()
        assert (row.rows, row.columns, row.nonzeros) == (highs.getNumRow(), highs.getNumCol(), highs.getNumNz())
        assert row.lp_bound == pytest.approx(highs.getObjectiveValue())
        assert row.sha256 == hashlib.sha256((tmp_path / row.file).read_bytes()).hexdigest()
    assert json.loads(rows["parameters"][0])["gamma"] == entry["parameters"]["gamma"]
    assert (tmp_path / "known.solu").read_text().splitlines() == [
        f"=opt= {entry['name']}-dual {-entry['best']:g}",
        f"=opt= {entry['name']}-patterns {-entry['best']:g}",
        "=unkn= budgets-dual",
        "=unkn= budgets-patterns",
    ]


@pytest.mark.usefixtures("own_registry")
def test_only_the_entry_s_own_problem_in_our_models_has_a_known_optimum(tmp_path):
    fl.register_formulation("robust", "mine", lambda data: fl.get_builder("robust", "dual")(data))
    assert manifest(fl.export("lib:robust-tiny", method="mine", out=tmp_path / "a"))["best"].isna().all()
    assert manifest(fl.export("lib:robust-tiny", gamma=0.25, out=tmp_path / "b"))["best"].isna().all()


@pytest.mark.slow
def test_the_same_input_gives_the_same_bytes(tmp_path):
    sets = [f"lib:{problem}-tiny" for problem in PROBLEMS]
    for seed in "12":
        command = [sys.executable, "-m", "flmodels", "export", *sets, "--format", "lp.gz", "--out", tmp_path / seed]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True, capture_output=True)
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()} for seed in "12")
    assert len(first) >= 42
    assert first == second


def test_a_model_is_named_after_its_instance(tmp_path):
    wheel = fl.load("wheel")
    day = fl.from_frames(name="../Été 2026", **wheel.tables)
    assert "\nNAME wheel FREE\n" in fl.export(wheel, out=tmp_path / "a.mps").read_text()
    fl.export([day], method="edge", out=tmp_path)
    assert "\nNAME ___Ete_2026-edge FREE\n" in (tmp_path / "___Ete_2026-edge.mps").read_text()


def test_the_command_prints_each_size(tmp_path):
    done = CliRunner().invoke(app, ["export", "wheel", "crowded", "--methods", "edge", "--out", str(tmp_path)])
    for row, line in zip(manifest(tmp_path).itertuples(), done.stdout.splitlines()[:-1], strict=True):
        assert line == f"{row.file}: {row.rows} rows, {row.columns} columns, {row.nonzeros} non-zeros"


@pytest.mark.parametrize(
    ("instances", "keywords", "message"),
    [
        (["wheel", "wheel"], {}, "two models would be named"),
        (["wheel", "nowhere"], {}, "no such file"),
        ([], {}, "is empty"),
        ("wheel", {"methods": ["edge", "cp"]}, "cp is a CP model"),
        ("wheel", {"methods": ["edge"], "method": "clique"}, "not both"),
        ("wheel", {"format": "xlsx"}, "format"),
        ("lib:robust-tiny", {"out": "one.mps"}, "give a folder"),
    ],
)
def test_a_mistake_shows_before_anything_is_written(tmp_path, monkeypatch, instances, keywords, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(fl.InputError, match=message):
        fl.export(instances, **{"out": "models"} | keywords)
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("own_registry")
def test_a_users_parameter_named_format_stays_theirs(tmp_path):
    class Mine(fl.Problem):
        @dataclass(frozen=True, kw_only=True)
        class Parameters(fl.Problem.Parameters):
            format: str = "short"

        def score(self, plan):
            return fl.Score(objective=0)

    fl.register_problem("mine", Mine)
    fl.register_formulation("mine", "edge", lambda data: fl.build("wheel", method="edge").clone())
    assert "format=long" in fl.export("wheel", "mine", format="long", out=tmp_path / "a.lp").read_text()
