import gzip
import json
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import flmodels as fl
from flmodels.cli.app import app
from tests.support import write_folder

RESULT_KEYS = [
    "problem",
    "method",
    "solver",
    "status",
    "objective",
    "bound",
    "gap",
    "metrics",
    "seconds",
    "parameters",
    "versions",
    "model",
]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def run_json(line):
    done = run(f"{line} --json")
    assert done.exit_code == 0
    return json.loads(done.stdout)


def test_from_generate_to_check(tmp_path):
    assert run_json("generate france --flights 400 --seed 3 --out day")["flights"] == 400
    assert run_json("info day")["flights"] == 400
    solved = run_json("solve day --problem coloring --window 20 --level-step 20 --seed 1 --out plan.csv")
    assert list(solved) == RESULT_KEYS
    assert list(solved["seconds"]) == ["load", "build", "solve"]
    assert (solved["problem"], solved["status"], solved["metrics"]["conflicts"]) == ("colouring", "optimal", 0)
    assert solved["metrics"]["conflicts_before"] > 0

    checked = run_json("check day plan.csv --window 20 --level-step 20")
    assert list(checked) == RESULT_KEYS
    assert (checked["status"], checked["metrics"]) == ("feasible", solved["metrics"])

    # The detected conflicts, as a table of the instance, pose the same problem with no window.
    assert run_json("conflicts day --window 20 --out day/conflicts.csv")["pairs"] > 0
    assert run_json("check day plan.csv --level-step 20")["metrics"] == solved["metrics"]
    run_json("export day --out model.lp.gz")
    assert b"one_level(F001):" in gzip.decompress((tmp_path / "model.lp.gz").read_bytes())


def test_text_for_a_person():
    lines = [line.split() for line in run("solve crossing").stdout.splitlines()]
    assert lines[1:3] == [["before", "after"], ["conflicts", "4", "0"]]
    assert [line[0] for line in lines[3:]] == ["cost", "moved", "status", "objective", "bound", "gap", "time"]
    assert all(word in run("list").stdout for word in ("clique", "scip", "europe"))
    assert "2026-06-01 09:58:00 UTC" in run("info crossing").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nowhere", "nowhere: no such file, folder or bundled instance (budgets, crossing, "),
        ("solve wheel --problem paint", "unknown problem 'paint'; choose from: colouring"),
        ("solve wheel --method best", "unknown colouring method 'best'; choose from: auto, "),
        ("solve wheel --solver magic", "unknown solver 'magic'; choose from: cbc, "),
        ("solve wheel --method cp --solver highs", "solver highs cannot solve a CP model; choose from: cpsat"),
        ("solve wheel --window -1", "window must be a number of 0 or more"),
        ("solve wheel --window nan", "window must be a number of 0 or more"),
        ("solve wheel --level-step 15", "choose from: 10, 20"),
        ("solve wheel --max-shift -1", "max_shift must be an integer"),
        ("solve wheel --time-limit -5", "time_limit must be a number"),
        ("solve wheel --threads 0", "threads must be an integer"),
        ("solve wheel --param out=1", "unknown parameter 'out'; choose from: max_shift"),
        ("solve wheel --colours 3", "only for a DIMACS"),
        ("solve wheel --warm-start short.csv", "cannot start from a plan that fails its check"),
        ("solve wheel --out no/plan.csv", "its folder does not exist"),
        ("solve wheel --out plan.xlsx", "this output is CSV"),
        ("solve day --out out.csv", "no conflicts.csv, and no trajectories.csv"),
        ("solve day/flights.csv", "give its folder"),
        ("solve own --out own/flights.csv", "is an input of this command"),
        ("check wheel missing.csv", "missing.csv: cannot be read"),
        ("check wheel stranger.csv", "stranger.csv, line 2: unknown flight 'Z'"),
        ("export wheel --out model.txt", "must end in .mps or .lp"),
        ("export wheel --method cp --out model.mps", "or in .pb or .pbtxt for a CP model"),
        ("export budgets --problem robust --out model.pb", "robust has no CP model"),
        ("describe wheel --method nope", "unknown colouring method"),
        ("check wheel found.sol", "read-solution makes one"),
        ("solve wheel --plugin missing.py", "missing.py: no such file"),
        ("solve wheel --plugin short.csv", "short.csv, line 1: NameError"),
        ("simulate wheel short.csv", "flight 'A' is not in the plan"),
        ("simulate wheel short.csv --partial --jitter -1", "jitter must be a number"),
        ("simulate wheel short.csv --partial --runs 0", "runs must be an integer"),
        ("apply own short.csv --partial --force --out own", "is an input of this command"),
        ("yardstick wheel --problems colouring --gamma 1", "gamma is not a parameter of any problem"),
        ("compare wheel --methods edge,best --out study", "unknown colouring method 'best'"),
        ("compare wheel --solvers magic --out study", "unknown solver 'magic'"),
        ("compare wheel nowhere --out study", "nowhere: no such file"),
        ("compare wheel --vary window=1,-1 --out study", "window must be a number"),
        ("compare wheel --vary window=1,2 --window 3", "window is both varied and fixed"),
        ("compare wheel --vary reduce=maybe", "reduce must be true or false"),
        ("compare wheel --seeds 0.5", "seed must be an integer"),
        ("compare wheel --param jobs=2", "jobs is not one of them"),
        ("compare wheel --out short.csv", "names a file"),
        ("report own", "is not the folder of a study"),
        ("generate mars --out mars", "unknown region 'mars'; choose from: france"),
        ("generate france --flights 0 --out none", "flights must be an integer"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(tmp_path, line, message):
    write_folder(tmp_path / "day", flights="flight,rfl\nA,350\n")
    write_folder(tmp_path, stranger="flight,level\nZ,350\n", short="flight,level\nHUB,350\n")
    fl.save(fl.load("wheel"), "own")

    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before, done = files(), run(line)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr
    assert files() == before


@pytest.mark.parametrize(
    ("hub", "code", "message"),
    [
        ("HUB,350,0", 0, ""),
        ("", 1, "missing from the plan: 'HUB'"),
        ("HUB,390,0", 1, "'HUB' is on 390, and may take 320, 330"),
        ("HUB,350,60", 1, "delay"),
    ],
)
def test_conflicts_are_a_score_but_a_broken_rule_fails_the_check(tmp_path, hub, code, message):
    write_folder(tmp_path, plan="\n".join(["flight,level,delay_s", hub, *(f"{name},350,0" for name in "ABCDE")]))
    done = run("check wheel plan.csv --json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (code, "infeasible" if code else "feasible")
    assert (json.loads(done.stdout)["metrics"]["conflicts"] is None) == (hub == "")
    assert message in done.stderr


def test_no_plan_in_time(tmp_path):
    done = run("solve wheel --method edge --time-limit 0 --out plan.csv --json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["status"], result["objective"], result["bound"]) == (1, "unknown", None, None)
    assert not (tmp_path / "plan.csv").exists()


@pytest.mark.slow
def test_json_stands_alone_on_standard_output():
    command = [
        sys.executable,
        "-m",
        "flmodels",
        "solve",
        "wheel",
        "--method",
        "edge",
        "--log",
        "--window",
        "1",
        "--json",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["objective"] == 5
    assert "window has no effect" in done.stderr
    assert "HiGHS" in done.stderr


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "flmodels", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pyomo", "numba", "ortools"}


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_exits_130():
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "flmodels", "solve", "france-8836", "--window", "10"]
    with subprocess.Popen(
        command,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm", "COLUMNS": "100"},
        # A shell starts background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        shown = b""
        while b", bound " not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    os.close(ours)
    assert b"of 60 s" in shown


def test_the_knapsack_problems_from_solve_to_check():
    solved = run_json("solve budgets --problem robust --gamma 2.5 --method dual --out plan.csv")
    assert list(solved) == RESULT_KEYS
    assert (solved["status"], solved["objective"], solved["parameters"]["gamma"]) == ("optimal", 5, 2.5)
    assert run_json("check budgets plan.csv --problem robust --gamma 2.5")["metrics"] == solved["metrics"]
    failed = run("check budgets plan.csv --problem knapsack")
    assert (failed.exit_code, "over budget" in failed.output) == (1, True)

    level = run_json("solve budgets --problem robust-share --level FL350 --protect A --protect G --out level.csv")
    assert (level["parameters"]["protect"], level["objective"]) == (["A", "G"], 5)
    assert len(fl.load_plan("level.csv").levels) == 5


def test_a_day_with_no_plan_names_a_group_and_per_level_raises_budgets(tmp_path):
    done = run("solve budgets --problem knapsack --max-shift 0 --out plan.csv --json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (1, "infeasible")
    assert 2 < len(json.loads(done.stdout)["metrics"]["infeasible_flights"]) < 6
    assert not (tmp_path / "plan.csv").exists()

    relaxed = run_json("solve budgets --problem knapsack --max-shift 0 --method per-level --out plan.csv")
    assert (relaxed["status"], relaxed["metrics"]["raised_by"]["A"]) == ("relaxed", 3)
    assert run("check budgets plan.csv --problem knapsack --max-shift 0").exit_code == 1


def test_sweep(tmp_path):
    rows = run_json("sweep budgets --problem chance --values 0.25,0.01 --runs 1000 --out price")["rows"]
    assert [(row["epsilon"], row["moved"]) for row in rows] == [(0.01, 3), (0.25, 1)]
    assert {path.name for path in (tmp_path / "price").iterdir()} == {"sweep.csv", "sweep.png"}
    assert run("sweep budgets --values 1;2").exit_code == 2
