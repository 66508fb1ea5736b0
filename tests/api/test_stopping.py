"""Ctrl-C, time limits and failures. benchmarks/stopping.py measures how soon they end a run."""

import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import psutil
import pytest

import flmodels as fl
from flmodels.core.run import History, ignore
from flmodels.dispatch.algorithms import separation
from flmodels.dispatch.workers import pool
from flmodels.dispatch.workers.child import Child
from flmodels.problems import registry
from flmodels.run import cancellation
from flmodels.search import subproblem
from tests.cli.test_commands import run
from tests.dispatch.test_process import ends, linux_only
from tests.support import SMALL, solver_param

METHODS = [(problem, name) for problem, about in fl.list()["problems"].items() for name in about["methods"]]
FOREVER = 10**6


@pytest.fixture(scope="module")
def hard():
    """Any solver soon has a plan for it, and none proves one optimal."""
    return fl.load(nx.gnm_random_graph(45, 330, seed=1), colours=3)


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """A loaded machine must not decide an outcome."""
    monkeypatch.setattr(pool, "TO_ANSWER_S", 30)
    monkeypatch.setattr(cancellation, "TO_END_S", 40)
    monkeypatch.setattr(cancellation, "TO_SCORE_S", 50)


def on_call(monkeypatch, problem, name, act, number=1):
    """Act just after that method of a problem has returned for the given time."""
    kind = registry().problem(problem).problem_class
    original, calls = getattr(kind, name), itertools.count(1)

    def watched(*arguments):
        result = original(*arguments)
        if next(calls) == number:
            act()
        return result

    monkeypatch.setattr(kind, name, watched)


def never_end():
    while True:
        time.sleep(0.01)


@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_ctrl_c_ends_every_method_with_its_warm_start_or_better(monkeypatch, tmp_path, ctrl_c, problem, method):
    on_call(monkeypatch, problem, "score", ctrl_c)  # of the warm start
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(SMALL[problem], problem, method=method, warm_start="auto", time_limit=FOREVER, out=tmp_path / "p.csv")
    result = stop.value.result
    assert fl.load_plan(tmp_path / "p.csv").levels == result.plan.levels
    assert result.status == "relaxed" or fl.check(SMALL[problem], result.plan, problem).objective == result.objective
    assert not any("time limit" in message for message in result.messages)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.quick_on("highs")
@linux_only
@pytest.mark.parametrize("solver", [solver_param(name) for name in ("highs", "cpsat", "glpk", "scip", "cbc")])
def test_ctrl_c_takes_the_plan_that_a_solver_has_and_ends_its_process(monkeypatch, ctrl_c, hard, solver):
    pids, timer = [], threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    send, report = Child.send, History.reached

    def press():
        if timer.ident is None:
            timer.start()

    def is_searching(worker):
        """These two report nothing. SCIP's log shows a gap, but CBC's is buffered."""
        if solver == "scip":
            return any("%|" in line for line in list(worker._log_tail))
        return any(child.cpu_times().user > 1.5 for child in psutil.Process(worker.pid).children())

    def watch(worker):
        while not is_searching(worker):
            time.sleep(0.01)
        press()

    def sent(worker, job, **keywords):
        pids.append(worker.pid)
        send(worker, job, **keywords)
        if solver in ("scip", "cbc"):
            threading.Thread(target=watch, args=(worker,), daemon=True).start()

    def reported(history, objective, bound):
        report(history, objective, bound)
        if objective is not None and solver not in ("scip", "cbc"):
            press()

    monkeypatch.setattr(Child, "send", sent)
    monkeypatch.setattr(History, "reached", reported)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(hard, method="edge", solver=solver, time_limit=120, log=True)
    assert stop.value.result.status == "feasible"
    assert ends(pids[-1])


@pytest.mark.slow
@linux_only
def test_the_command_exits_130_with_its_plan_and_leaves_nothing_behind(tmp_path, hard):
    (scratch := tmp_path / "scratch").mkdir()
    flags = ["--method", "clique", "--log", "--time-limit", "600", "--json", "--out", tmp_path / "plan.csv"]
    with subprocess.Popen(
        [sys.executable, "-m", "flmodels", "solve", fl.save(hard, tmp_path / "day"), *flags, "--warm-start", "auto"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, "TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        next(line for line in command.stderr if b"B&B Tree" in line)
        children = psutil.Process(command.pid).children(recursive=True)
        for _ in range(2):
            command.send_signal(signal.SIGINT)
        printed, _ = command.communicate()
    assert command.returncode == 130
    assert json.loads(printed)["objective"] == fl.check(hard, tmp_path / "plan.csv").objective
    assert children
    assert all(ends(child.pid) for child in children)
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("by", ["Ctrl-C", "the time limit"])
def test_a_heuristic_that_never_looks_at_the_clock_is_halted(monkeypatch, own_registry, ctrl_c, by):
    plan = fl.solve("wheel").plan

    def stubborn(data, options, start):
        options.keep(lambda: plan)
        if by == "Ctrl-C":
            ctrl_c()
        never_end()

    monkeypatch.setattr(cancellation, "TO_END_S", 0.1)
    fl.register_heuristic("colouring", "stubborn", stubborn)
    if by == "Ctrl-C":
        with pytest.raises(fl.Interrupted) as stop:
            fl.solve("wheel", method="stubborn")
        result = stop.value.result
    else:
        monkeypatch.setattr(cancellation, "OVERRUN_S", 1.5)
        result = fl.solve("wheel", method="stubborn", time_limit=0)
        assert "was stopped, since" in result.messages[0]
    assert (result.status, result.plan, result.bound) == ("feasible", plan, None)


def test_a_plan_that_takes_too_long_to_score_after_ctrl_c_is_written_all_the_same(monkeypatch, tmp_path, ctrl_c):
    on_call(monkeypatch, "colouring", "score", lambda: (ctrl_c(), never_end()))
    monkeypatch.setattr(cancellation, "TO_SCORE_S", 0)
    done = run(f"solve wheel --json --out {tmp_path}/plan.csv")
    assert (done.exit_code, json.loads(done.stdout)["objective"]) == (130, None)
    assert fl.check("wheel", tmp_path / "plan.csv").objective == 5


@pytest.mark.parametrize("problem", ["knapsack", "chance"])
def test_ctrl_c_before_per_level_has_placed_anyone_gives_a_plan_that_says_what_it_raises(monkeypatch, ctrl_c, problem):
    day = fl.from_frames(
        **fl.load(nx.complete_graph(9), colours=2).tables
        | {"flights": pd.DataFrame({"flight": range(9), "rfl": 10, "budget": 0})}
    )
    on_call(monkeypatch, problem, "reduce", ctrl_c)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(day, problem, method="per-level", reduce=True)
    assert (stop.value.result.status, len(stop.value.result.plan)) == ("relaxed", 9)


def test_a_limit_that_comes_while_loading_gives_unknown(monkeypatch, tmp_path):
    on_call(monkeypatch, "colouring", "__init__", never_end)
    monkeypatch.setattr(cancellation, "OVERRUN_S", 0.1)
    done = run(f"solve wheel --time-limit 0.1 --json --out {tmp_path}/plan.csv")
    assert (done.exit_code, json.loads(done.stdout)["status"], list(tmp_path.iterdir())) == (1, "unknown", [])


@pytest.mark.parametrize(("problem", "method"), METHODS)
def test_with_no_time_every_method_gives_a_checked_plan_or_unknown(problem, method):
    result = fl.solve(SMALL[problem], problem, method=method, time_limit=0)
    assert (result.plan is None) == (result.status == "unknown")
    if fl.list()["problems"][problem]["methods"][method]["kind"] in ("mip", "cp"):
        assert result.status == "unknown"


@linux_only
def test_a_solver_that_is_killed_leaves_its_last_plan(monkeypatch, hard):
    workers, send = [], Child.send
    monkeypatch.setattr(Child, "send", lambda worker, *a, **k: (workers.append(worker), send(worker, *a, **k)))
    monkeypatch.setattr(History, "reached", lambda _, found, bound: found and os.kill(workers[-1].pid, signal.SIGKILL))
    result = fl.solve(hard, method="edge", time_limit=FOREVER)
    assert result.status == "feasible"
    assert "killed, probably by the operating system because memory ran out" in result.messages[-1]


@pytest.mark.parametrize("error", [fl.SolverError("it crashed"), MemoryError()])
@pytest.mark.parametrize("problem", ["colouring", "route-level", "knapsack"])
def test_auto_keeps_its_plan_when_the_solver_fails(monkeypatch, problem, error):
    def fail(*arguments, **keywords):
        raise error

    for caller in (subproblem, separation):
        monkeypatch.setattr(caller, "solve_model", fail)
    result = fl.solve(SMALL[problem], problem, reduce=False)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.messages[-1].endswith("the best plan found so far is kept")


def test_a_build_that_fills_the_memory_is_stopped(monkeypatch, own_registry):
    start = fl.solve("wheel").plan
    fl.register_formulation("colouring", "endless", lambda data: never_end(), same_problem=True)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=0))
    assert fl.solve("wheel", method="endless", warm_start=start).plan == start
    for command, message in (("solve", "endless ran out of memory"), ("describe", "error: out of memory")):
        done = run(f"{command} wheel --method endless")
        assert (done.exit_code, message in done.stderr) == (1, True)


@pytest.fixture
def rounds(own_registry):
    """A model that relies on the problem to cut its plans off."""

    def build(data):
        model = fl.get_builder("knapsack", "cuts")(data)
        del model.separate
        return model

    fl.register_formulation("knapsack", "rounds", build, same_problem=True)


def test_rounds_of_cuts_that_are_cut_short_give_a_solution_that_passed_on_the_way(monkeypatch, ctrl_c, rounds):
    good = fl.solve("budgets", "knapsack").plan
    solve_model = separation.solve_model

    def through_the_good_plan(model, run, start, **keywords):
        run.on_solution(model.start_vector({"x": dict.fromkeys(good.levels.items(), 1.0)}))
        solution = solve_model(model, replace(run, on_solution=ignore), start, **keywords)
        ctrl_c()
        return solution

    monkeypatch.setattr(separation, "solve_model", through_the_good_plan)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve("budgets", "knapsack", method="rounds")
    assert stop.value.result.plan == good


def test_a_solution_that_an_earlier_round_cut_off_is_not_taken_for_a_plan(monkeypatch, ctrl_c, rounds):
    solve_model, solved = separation.solve_model, []

    def for_two_rounds(model, run, start, **keywords):
        solved.append(solution := solve_model(model, replace(run, on_solution=ignore), start, **keywords))
        if len(solved) == 1:
            run.on_solution(solution.values)
            return solution
        ctrl_c()
        return replace(solution, values=None)

    monkeypatch.setattr(separation, "solve_model", for_two_rounds)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve("budgets", "knapsack", method="rounds")
    assert (stop.value.result.status, stop.value.result.plan) == ("unknown", None)


def test_a_sweep_keeps_the_values_that_have_ended(monkeypatch, tmp_path, ctrl_c):
    on_call(monkeypatch, "robust", "__init__", ctrl_c, 2)
    assert run(f"sweep budgets --values 1,2 --runs 10 --out {tmp_path}").exit_code == 130
    assert pd.read_csv(tmp_path / "sweep.csv")["gamma"].tolist() == [2]


def test_replan_writes_its_plan_when_ctrl_c_comes_between_its_two_solves(monkeypatch, tmp_path, ctrl_c):
    earlier = fl.Plan(dict.fromkeys(fl.load("wheel").flights["flight"], 350))
    on_call(monkeypatch, "colouring", "__init__", ctrl_c, 3)  # the day, the first solve, and then the second
    with pytest.raises(fl.Interrupted):
        fl.replan("wheel", earlier, out=tmp_path / "new.csv")
    monkeypatch.undo()
    assert fl.check("wheel", tmp_path / "new.csv").metrics["conflicts"] == 0
