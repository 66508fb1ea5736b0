"""Whole studies. Each run starts a process, so there are few, and each shows several things."""

import json
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager

import highspy
import pandas as pd
import psutil
import pytest

import flmodels as fl
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from tests.cli.test_commands import run
from tests.support import ROOT, SOLVERS, run_on

PLUGIN = """
import os, pathlib, time
import pyomo.core as pyo
import flmodels as fl

def hub_stays(data):
    model = fl.get_builder("colouring", "clique")(data)
    model.hub_stays = pyo.Constraint(expr=model.x["HUB", 350] == 1)
    return model

def hoards(data):
    kept = b"x" * 1_500_000_000
    time.sleep(60)

def waits(data, options, start):
    here = pathlib.Path(os.environ["GATE"])
    (here / f"waiting-{options.seed}").write_text(str(os.getpid()))
    while options.seed and not (here / "open").exists():
        time.sleep(0.05)
    return fl.Plan(dict.fromkeys(data.flights, 350))

fl.register_formulation("colouring", "hub-stays", hub_stays)
fl.register_formulation("colouring", "wrong", hub_stays, same_problem=True)
fl.register_formulation("colouring", "aborts", lambda data: os.abort())
fl.register_formulation("colouring", "raises", lambda data: 1 / 0)
fl.register_formulation("colouring", "hoards", hoards)
fl.register_heuristic("colouring", "hangs", lambda data, options, start: time.sleep(600))
fl.register_heuristic("colouring", "cheats", lambda data, options, start: fl.Plan({"HUB": 350}))
fl.register_heuristic("colouring", "waits", waits)
"""


@pytest.fixture(autouse=True)
def with_plugin(tmp_path, monkeypatch, own_registry):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GATE", str(tmp_path))
    (tmp_path / "mine.py").write_text(PLUGIN)


def relaxed_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue(), highs.getNumRow(), highs.getNumCol(), highs.getNumNz()


@pytest.mark.slow
def test_a_study_has_its_figures_and_files(tmp_path):
    done = run("compare crowded --methods edge,clique,cp,auto --solvers highs --out study --json")
    table = pd.read_csv(tmp_path / "study/results.csv").set_index("method")
    assert (done.exit_code, json.loads(done.stdout)["contradictions"]) == (0, [])
    assert list(table["status"]) == ["optimal", "optimal", "skipped", "optimal"]
    assert (table["reason"]["cp"], list(table["reduce"])) == ("solver highs cannot solve a CP model", [0, 0, 0, 1])
    for method, lp_bound in (("edge", 0), ("clique", 2)):
        own = table.loc[method]
        figures = relaxed_by_highs(fl.export("crowded", method=method, out="model.mps"))
        assert tuple(own[["model_lp_bound", "rows", "columns", "nonzeros"]]) == pytest.approx(figures)
        # One conflict must stay, and weighs 11.
        assert tuple(own[["objective", "bound", "gap", "lp_bound", "model_objective"]]) == (2, 2, 0, lp_bound, 13)
        assert fl.check("crowded", tmp_path / "study" / own["plan"]).objective == 2
        assert (own["peak_mb"] > 50, own["solve_seconds"] > 0, own["param_max_shift"]) == (True, True, 3)
        assert own["presolved_columns"] < own["columns"]
        assert 0 < own["primal_integral"] <= own["primal_dual_integral"] <= own["seconds"] + 0.002
        assert (own["solver_version"], "pyomo" in own["versions"]) == (highspy.Highs().version(), True)
    written = {path.name for path in (tmp_path / "study").iterdir()}
    assert {"report.html", "results.md", "summary.tex", "lp_bounds.csv", "profile.pdf", "cactus.pdf"} <= written


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "problem", "method", "given"),
    [("junction", "route-level", "arc-path", {"routes": 1}), ("budgets", "knapsack", "cuts", {})],
)
def test_stages_and_rounds(tmp_path, instance, problem, method, given):
    compared = fl.compare(instance, problem, methods=[method, "auto"], out="study", **given)
    best = fl.solve(instance, problem, **given).objective
    assert (compared.contradictions, list(compared.table["objective"])) == ((), [best, best])
    sign = -1 if problem == "knapsack" else 1
    assert sign * compared.table["lp_bound"][0] <= sign * best
    for path in (tmp_path / "study/runs").iterdir():
        seconds, plans, bounds = zip(*json.loads(path.read_text())["measured"]["trace"], strict=True)
        assert (len(seconds) > 1, plans[-1], bounds[-1]) == (True, best, best)
        assert all(sign * plan >= sign * best for plan in plans if plan is not None)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_counts_nodes(solver):
    run = run_on(solver, threads=1, seed=0)
    solve_model(CompiledMip(fl.build("budgets", "chance")), run)
    assert run.history.nodes >= (solver in ("glpk", "scip", "highs", "cpsat"))


@pytest.mark.slow
def test_a_wrong_formulation_is_shown_first_and_a_restricted_one_is_no_error(tmp_path):
    done = run("compare wheel --plugin mine.py --methods edge,wrong,hub-stays --out study")
    assert done.exit_code == 1
    first, claim = done.stdout.splitlines()[:2]
    assert first.startswith("CONTRADICTIONS")
    assert "wrong on highs (seed 0) claims the optimum 6" in claim
    page = (tmp_path / "study/report.html").read_text()
    assert page.index("1 contradiction") < page.index("hub-stays on highs (seed 0) claims") < page.index("Summary")

    fewer = run("compare wheel --methods edge,hub-stays --out study")
    assert (fewer.exit_code, "[" in fewer.stderr, "same_problem=True" in fewer.stdout) == (0, False, True)
    assert len(list((tmp_path / "study/runs").iterdir())) == 3


@pytest.mark.slow
def test_a_run_that_goes_wrong_is_a_row(tmp_path):
    flags = "--plugin mine.py --memory-limit 1200 --time-limit 2 --jobs 2 --out study --json"
    done = run(f"compare wheel --methods hangs,aborts,raises,hoards,cheats,cp {flags}")
    rows = {row["method"]: (row["status"], row["reason"]) for row in json.loads(done.stdout)["rows"]}
    assert {method: status for method, (status, _) in rows.items()} == {
        **{"hangs": "out-of-time", "aborts": "crashed", "raises": "crashed"},
        **{"hoards": "out-of-memory", "cheats": "failed-check", "cp": "optimal"},
    }
    assert ("crashed (Abort" in rows["aborts"][1], "ZeroDivisionError" in rows["raises"][1]) == (True, True)
    assert done.exit_code == 1
    same = {"methods": ["raises"], "memory_limit": 1200, "time_limit": 2, "out": "study"}
    (saved,) = (path for path in (tmp_path / "study/runs").iterdir() if "ZeroDivisionError" in path.read_text())
    kept = saved.stat().st_ino
    assert fl.compare("wheel", **same).table["status"][0] == "crashed"
    assert saved.stat().st_ino == kept
    fl.compare("wheel", retry=True, **same)
    assert saved.stat().st_ino != kept


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def waiting_process(study, marker):
    wait_for(lambda: study.poll() is not None or (marker.exists() and marker.read_text()))
    return psutil.Process(int(marker.read_text()))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments):
    # A shell starts background jobs with Ctrl-C ignored.
    process = subprocess.Popen(
        [sys.executable, "-m", *arguments], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


WAITING = "compare wheel --plugin mine.py --methods waits --seeds 0,1 --out study"


@pytest.mark.slow
@pytest.mark.parametrize(("how", "code"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_study_leaves_no_process_and_is_resumed(tmp_path, how, code):
    with started("flmodels", *WAITING.split()) as study:
        child = waiting_process(study, tmp_path / "waiting-1")
        study.send_signal(how)
        assert study.wait(60) == code
    wait_for(lambda: has_ended(child))
    assert list(pd.read_csv("study/results.csv")["seed"]) == [0]
    assert fl.report("study").missing == 1

    (tmp_path / "open").touch()
    (tmp_path / "waiting-0").unlink()
    assert run(WAITING).exit_code == 0
    assert list(pd.read_csv("study/results.csv")["seed"]) == [0, 1]
    assert not (tmp_path / "waiting-0").exists()


@pytest.mark.slow
def test_a_dask_cluster_loses_a_worker_and_no_run(tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**settings, local_directory=tmp_path / "dask") as cluster:
        with started("flmodels", *WAITING.split(), "--scheduler", cluster.scheduler_address) as study:
            child = waiting_process(study, tmp_path / "waiting-1")
            workers = [nanny.pid for nanny in cluster.workers.values()]
            (worker,) = (process for process in child.parents() if process.pid in workers)
            worker.kill()
            wait_for(lambda: has_ended(child))
            (tmp_path / "open").touch()
            assert study.wait(180) == 0
        assert int((tmp_path / "waiting-1").read_text()) != child.pid
    assert list(pd.read_csv("study/results.csv")["status"]) == ["feasible", "feasible"]


@pytest.mark.slow
def test_a_run_that_its_executor_loses_is_tried_again():
    class Losing(ThreadPoolExecutor):
        def submit(self, function, task):
            return super().submit(lambda: 1 / 0)

    with Losing() as executor:
        assert list(fl.compare("wheel", methods=["cp"], executor=executor, out="study").table["status"]) == ["lost"]
    assert list(fl.compare("wheel", methods=["cp"], out="study").table["status"]) == ["optimal"]


def test_an_executor_that_goes_away_ends_the_study():
    class Cancelling(Executor):
        def submit(self, function, task):
            future = Future()
            future.cancel()
            future.set_running_or_notify_cancel()
            return future

    with pytest.raises(fl.SolverError, match="the same command again to resume"):
        fl.compare("wheel", executor=Cancelling(), out="study")
    assert fl.report("study").missing == 7
    with pytest.raises(fl.InputError, match="holds a study of colouring"):
        fl.compare("budgets", "robust", out="study")


@pytest.mark.slow
def test_an_lp_bound_that_was_left_out_is_added():
    first, second = (fl.compare("wheel", methods=["edge"], out="study", lp_bound=wanted) for wanted in (False, True))
    assert (first.table["lp_bound"].isna()[0], second.table["lp_bound"][0]) == (True, 3)


@pytest.mark.slow
def test_a_proof_on_samples_counts_as_solved():
    compared = fl.compare("budgets", "chance", methods=["cuts"], estimate="draws")
    assert (compared.table["status"][0], compared.summary["solved"][0]) == ("feasible", 1)


def test_files_that_are_not_a_studys_stay(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(fl.InputError, match=r"has a results\.csv that does not belong to a study"):
        fl.compare("wheel", out=tmp_path)
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_a_stored_study_keeps_its_options():
    shutil.copytree(ROOT / "tests/study/stored/v2", "study")
    row = fl.report("study").table.iloc[0]
    assert (row["objective"], row["model_status"], row["not_applied"]) == (5, "optimal", "cuts")
    resumed = fl.compare("wheel", methods=["edge"], cuts=False, vary={"option.presolve": ["off"]}, out="study")
    assert (list(resumed.summary["contender"]), resumed.table["seconds"][0]) == (
        ["edge on highs, presolve=off"],
        row["seconds"],
    )


def test_a_stored_study_opens_and_is_not_run_again(tmp_path):
    shutil.copytree(ROOT / "tests/study/stored/v1", "study")
    opened = fl.report("study")
    assert opened.table[["method", "status", "objective", "lp_bound"]].to_numpy().tolist() == [
        ["edge", "optimal", 5, 3]
    ]
    assert fl.check("wheel", tmp_path / "study" / opened.table["plan"][0]).objective == 5
    resumed = fl.compare("wheel", methods=["edge"], out="study").table
    # Parameters that the stored study does not know come in at their defaults.
    pd.testing.assert_frame_equal(resumed.drop(columns=["param_flows", "param_airline_share"]), opened.table)

    index = tmp_path / "study/study.json"
    index.write_text(index.read_text().replace('"format_version": 2', '"format_version": 99'))
    with pytest.raises(fl.InputError, match="needs a newer flmodels"):
        fl.report("study")
