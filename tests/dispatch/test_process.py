import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

import flmodels as fl
from flmodels.core.stop import Stop
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.watchdog import within
from flmodels.dispatch.workers import pool
from flmodels.dispatch.workers.child import Child
from tests.dispatch.test_solve import knapsack
from tests.support import run_on

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /proc")


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Put a script in the place of the command cbc."""

    def install(script):
        (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "cbc").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return install


def ends(pid):
    """A kill takes a moment, and an orphan may stay a zombie."""
    for _ in range(200):
        try:
            if Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z":
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.05)
    return False


@pytest.mark.slow
@linux_only
def test_a_solver_that_ignores_its_limit_is_killed_and_the_start_kept(stand_in, tmp_path):
    stand_in(f"echo $$ > {tmp_path}/pid; exec sleep 600")
    model = CompiledMip(knapsack())
    solution = solve_model(model, run_on("cbc", seconds=3), model.start_vector({"x": {1: 1}, "count": {None: 1}}))
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 4, None)
    assert ends((tmp_path / "pid").read_text().strip())


@linux_only
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo no licence; exit 3", "code 3. no licence"),
        ("echo std::bad_alloc; exit 1", "ran out of memory"),
        ("kill -SEGV $$", r"crashed \(Segmentation"),
        ("kill -9 $PPID", "killed"),
    ],
)
def test_a_crash_is_a_clear_error_and_the_next_solve_works(stand_in, script, message):
    stand_in(script)
    with pytest.raises(fl.SolverError, match=f"cbc failed: .*{message}"):
        solve_model(CompiledMip(knapsack()), run_on("cbc"))
    assert solve_model(CompiledMip(knapsack()), run_on("highs")).objective == 8


@linux_only
def test_a_solver_that_is_needed_no_longer_is_killed(stand_in, tmp_path):
    stand_in(f"echo $$ > {tmp_path}/new; mv {tmp_path}/new {tmp_path}/pid; exec sleep 600")
    run = replace(run_on("cbc"), stop=Stop().after(600).or_when((tmp_path / "pid").exists))
    assert solve_model(CompiledMip(knapsack()), run).objective is None
    assert ends((tmp_path / "pid").read_text().strip())


def test_a_solver_that_ends_as_it_becomes_needless_keeps_its_worker(monkeypatch):
    monkeypatch.setattr(pool, "_TO_FINISH_S", 60)
    pool.dismiss_workers()
    reported = []
    run = replace(run_on("highs"), on_figures=lambda *figures: reported.append(figures))
    run = replace(run, stop=run.stop.or_when(lambda: bool(reported)))
    assert solve_model(CompiledMip(knapsack()), run).objective == 8
    assert (bool(reported), [worker.is_usable() for worker in pool._idle]) == (True, [True])


def test_a_reserved_worker_serves_its_own_backend_alone():
    pool.dismiss_workers()
    pool.reserve_worker("scip")
    (reserved,) = pool._reserved["scip"]
    assert [solve_model(CompiledMip(knapsack()), run_on(solver)).objective for solver in ("highs", "scip")] == [8, 8]
    assert (list(pool._reserved["scip"]), len(pool._idle)) == ([reserved], 1)
    pool.dismiss_workers()
    assert not reserved.is_usable()


@linux_only
def test_the_wait_for_a_reply_ends_though_a_signal_handler_outlasts_it():
    silent, handled = Child("flmodels.dispatch.workers.worker"), []
    before = signal.signal(signal.SIGUSR1, lambda *_: handled.append(time.sleep(0.6)))
    press = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1))
    rescue = threading.Timer(30, silent.kill)  # its death is a reply
    try:
        press.start()
        rescue.start()
        assert silent.reply(0.5) is None
    finally:
        rescue.cancel()
        press.join()
        silent.kill()
        signal.signal(signal.SIGUSR1, before)
    assert handled


def test_a_builder_that_never_ends_is_stopped():
    def forever():
        while True:
            time.sleep(0.01)

    assert within(Stop().after(0.05), forever) is None
    assert within(Stop().after(60), lambda: 7) == 7


@pytest.mark.slow
@pytest.mark.parametrize("order", ["highspy, ortools.sat.python.cp_model", "ortools.sat.python.cp_model, highspy"])
def test_both_import_orders_in_a_script_with_no_main_guard(tmp_path, order):
    script = tmp_path / "script.py"
    script.write_text(
        f"import {order}\nimport flmodels as fl\n"
        "print([fl.solve('wheel', method='edge', solver=s).objective for s in ('highs', 'cpsat', 'scip')])\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("[5, 5, 5]\n", "")


def test_an_import_is_never_halted_half_way(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text("import time\nfor _ in range(40): time.sleep(0.01)\nIS_WHOLE = True\n")
    monkeypatch.syspath_prepend(tmp_path)

    def import_and_go_on():
        import_module("slow_library")
        while True:
            time.sleep(0.01)

    assert within(Stop().after(0.1), import_and_go_on) is None
    assert sys.modules.pop("slow_library").IS_WHOLE


@pytest.mark.parametrize("library", ["numba", "llvmlite"])
def test_numba_is_not_halted_while_it_registers_its_functions_nor_llvm_while_it_frees_memory(library):
    from llvmlite.binding.ffi import ObjectRef
    from numba.core.typing.context import BaseContext

    steps = []

    def slowly(_):
        steps.extend(time.sleep(0.01) for _ in range(40))

    if library == "numba":
        fragile = type("Context", (BaseContext,), {"load_additional_registries": slowly})().refresh
    else:
        fragile = type("Memory", (ObjectRef,), {"_dispose": slowly})(object()).close

    def go_on():
        fragile()
        while True:
            time.sleep(0.01)

    assert within(Stop().after(0.1), go_on) is None
    assert len(steps) == 40


def test_an_import_in_another_thread_does_not_hold_a_halt_back(tmp_path, monkeypatch):
    (tmp_path / "waiting_library.py").write_text("import sys\nsys.halted.wait(30)\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "halted", threading.Event(), raising=False)
    other = threading.Thread(target=import_module, args=["waiting_library"])

    def go_on():
        other.start()
        while True:
            time.sleep(0.01)

    within(Stop().after(0.3), go_on)
    assert other.is_alive()
    sys.halted.set()
    other.join()


def test_work_that_a_module_starts_as_it_is_imported_is_halted(tmp_path, monkeypatch):
    (tmp_path / "eager_script.py").write_text(
        "import time\nfrom flmodels.core.stop import Stop\nfrom flmodels.dispatch.watchdog import within\n"
        "STEPS = []\nwithin(Stop().after(0.05), lambda: [STEPS.append(time.sleep(0.01)) for _ in range(3_000)])\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert len(import_module("eager_script").STEPS) < 3_000
