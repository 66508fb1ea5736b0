"""The library inside other programs."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from jupyter_client.manager import start_new_kernel

import flmodels as fl

CELL = """
import networkx as nx
import flmodels as fl

print(fl.solve("wheel", method="edge", log=True).objective)
hard = fl.load(nx.gnm_random_graph(45, 330, seed=1), colours=3)
try:
    fl.solve(hard, method="edge", warm_start="auto", log=True, time_limit=600)
except fl.Interrupted as stop:
    print(stop.result.status)
print(fl.solve("wheel", method="cp").objective)
"""


@pytest.mark.slow
def test_a_notebook_solves_is_interrupted_and_goes_on(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    manager, client = start_new_kernel(kernel_name="python3")
    shown, is_pressed = {"stdout": "", "stderr": ""}, threading.Event()

    def follow(message):
        if message["msg_type"] == "stream":
            shown[message["content"]["name"]] += message["content"]["text"]
        if shown["stderr"].count("MIP has") > 1 and not is_pressed.is_set():
            is_pressed.set()
            manager.interrupt_kernel()

    try:
        reply = client.execute_interactive(CELL, output_hook=follow, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert (reply["content"]["status"], shown["stdout"].split()) == ("ok", ["5", "feasible", "5"])


@pytest.mark.slow
def test_many_calls_with_other_solvers_and_thread_counts_leave_nothing_piled_up():
    solvers = [name for name, about in fl.list()["solvers"].items() if about["found"]]
    runs = [{"solver": solver, "threads": threads} for threads in (1, 4, 2) for solver in solvers]
    day, ourselves = fl.load("wheel"), psutil.Process()

    def solve(run):
        result = fl.solve(day, method="edge", **run)
        return result.status, result.objective

    solve(runs[0])
    children, files = len(ourselves.children()), ourselves.num_fds()
    assert set(map(solve, runs)) == {("optimal", 5)}
    assert len(ourselves.children()) <= children
    assert ourselves.num_fds() <= files
    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(solve, runs)) == {("optimal", 5)}
    assert gc.isenabled()
