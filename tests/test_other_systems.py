"""What Windows and macOS need, as far as it can be tried on any system."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import flmodels as fl
from flmodels.dispatch.workers.child import Child
from tests.dispatch.test_process import ends, linux_only
from tests.support import ROOT

NOT_ON_WINDOWS = ("fork", "killpg", "getpgrp", "setsid", "sched_getaffinity")


@pytest.fixture
def without_posix(tmp_path):
    """A function that starts a script. It and all its children lack the calls that Windows lacks."""
    (tmp_path / "sitecustomize.py").write_text(f"import os\nfor name in {NOT_ON_WINDOWS}: vars(os).pop(name, None)\n")
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)]),
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "PYTHONIOENCODING": "cp1252",
    }

    def start(code):
        code = f"import os, flmodels as fl\nassert not hasattr(os, 'killpg')\n{code}"
        return subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, env=environment, stdout=subprocess.PIPE)

    return start


@pytest.mark.slow
def test_solving_and_comparing_need_no_fork_and_no_process_groups(without_posix):
    script = without_posix(
        "print([fl.solve('wheel', method='edge', solver=s).objective for s in ('highs', 'cpsat', 'scip')])\n"
        "print(fl.compare(['wheel'], methods=['clique', 'cp'], out='study').table['objective'].astype(int).tolist())"
    )
    assert script.communicate()[0].decode().split() == ["[5,", "5,", "5]", "[5,", "5]"]


@linux_only
@pytest.mark.parametrize("ending", ["kill", "os._exit"])
def test_a_solvers_program_ends_with_its_worker_without_process_groups(without_posix, tmp_path, ending):
    (tmp_path / "starter.py").write_text(
        "import subprocess\nfrom flmodels.dispatch.workers.child import Parent\n"
        "def main(scratch):\n"
        "    parent = Parent(scratch)\n"
        "    parent.send('done', subprocess.Popen(['sleep', '600']).pid)\n"
        "    parent.next_job()\n"
    )
    script = without_posix(
        "from flmodels.dispatch.workers.child import Child\nchild = Child('starter')\n"
        "print(child.reply(60)[1], flush=True)\n" + ("child.kill()" if ending == "kill" else "os._exit(0)")
    )
    assert ends(int(script.communicate()[0]))


def test_no_thread_of_a_worker_waits_on_standard_input(tmp_path):
    (tmp_path / "listener.py").write_text(
        "import os\nfrom flmodels.dispatch.workers.child import Parent\n"
        "def main(scratch):\n"
        "    parent = Parent(scratch)\n"
        "    parent.send('done', (parent.next_job(), os.read(0, 1)))\n"
        "    parent.next_job()\n"
    )
    child = Child("listener", [str(tmp_path)])
    try:
        child.send("a job")
        assert child.reply(60) == ("done", ("a job", b""))
    finally:
        child.dismiss()


def test_a_worker_loads_or_tools_before_pyarrow_whatever_it_has_solved_before():
    code = """
import importlib, pkgutil, sys
import flmodels.dispatch.workers.worker
from flmodels.dispatch import backends

class Watch:
    def find_spec(self, name, *_):
        if name == "pyarrow":
            print("ortools.linear_solver.python.model_builder_helper" in sys.modules)

sys.meta_path.insert(0, Watch())
for name in sorted((module.name for module in pkgutil.iter_modules(backends.__path__)), key="cpsat".__eq__):
    try:
        importlib.import_module(f"{backends.__name__}.{name}")
    except ModuleNotFoundError as error:
        assert error.name in ("cplex", "gurobipy")
import pyarrow
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "True\n"


def locked(*_):
    raise PermissionError(errno.EACCES, "Permission denied")


def test_a_plan_that_is_open_in_a_spreadsheet_is_refused_before_the_solve(tmp_path, monkeypatch):
    (plan := tmp_path / "plan.csv").write_text("old")
    os_open = os.open
    monkeypatch.setattr(
        os, "open", lambda path, *rest, **more: (locked if path == plan else os_open)(path, *rest, **more)
    )
    with pytest.raises(fl.InputError, match="such as Excel, close it"):
        fl.solve("no such day, so it is not even loaded", out=plan)


def test_a_plan_is_kept_under_another_name_if_its_file_is_opened_during_the_solve(tmp_path, monkeypatch):
    for name in ("plan.csv", "plan_2.csv"):
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(fl.InputError, match=r"saved as plan_3\.csv"):
        fl.solve("wheel", out=tmp_path / "plan.csv")
    assert fl.check("wheel", tmp_path / "plan_3.csv").objective == 5
    assert [path.read_text() == "old" for path in sorted(tmp_path.iterdir())] == [True, True, False]


def test_the_readmes_commands_are_tasks_that_find_their_programs_on_each_system():
    import tasks

    commands = (ROOT / "README.md").read_text(encoding="utf-8").split("```sh\n")[1].split("```")[0].splitlines()
    assert [command.split()[:3] for command in commands] == [["python", "tasks.py", task] for task in ("demo", "test")]
    assert {"demo", "test"} <= set(tasks.TASKS)
    assert [tasks.programs_of(Path(".venv"), system).name for system in ("win32", "darwin")] == ["Scripts", "bin"]
