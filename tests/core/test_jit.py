import json
import os
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

import flmodels as fl
from flmodels.core import clock, jit
from tests.support import ROOT

OUTER = """
from flmodels.core.jit import compiled
from flmodels.inner import (
    inner,
)

@compiled
def outer():
    return inner()
"""
INNER = """
from flmodels import constants
from flmodels.core.jit import kernel

@kernel
def inner():
    return {} * constants.UNIT
"""


@pytest.mark.slow
def test_an_edit_to_what_a_loop_imports_renews_it_and_no_other_edit_does(tmp_path):
    (package := tmp_path / "flmodels" / "core").mkdir(parents=True)
    for name in ("jit.py", "clock.py"):
        shutil.copy(ROOT / "flmodels" / "core" / name, package)

    def after_writing(**files):
        for name, text in files.items():
            (package.parent / f"{name}.py").write_text(text, encoding="utf-8")
        code = "from flmodels.outer import outer; print(outer(), len(outer.dispatcher().stats.cache_hits))"
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment).split()

    assert after_writing(__init__="", outer=OUTER, inner=INNER.format(1), constants="UNIT = 1") == [b"1", b"0"]
    assert after_writing(unrelated="X = 1") == [b"1", b"1"]
    assert after_writing(inner=INNER.format(2)) == [b"2", b"0"]
    assert after_writing(constants="UNIT = 5") == [b"10", b"0"]
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


def test_an_option_that_numba_lacks_is_left_out():
    assert jit.known_options(_nrt=False, no_such_option=True) == {"_nrt": False}


def test_the_clock_stands_still_while_one_of_our_loops_is_compiled_and_a_terminal_is_told(
    monkeypatch, capsys, tmp_path
):
    from numba.extending import overload

    moments = []

    def probe(): ...

    @overload(probe)
    def while_compiling():
        moments.append(clock.now())
        time.sleep(0.01)
        moments.append(clock.now())
        return lambda: None

    def loop():
        probe()

    monkeypatch.setattr(sys, "__stderr__", SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr(loop, "__module__", "flmodels.made_up")
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))  # or it finds what an earlier run compiled
    jit.compiled(loop)()
    assert len(set(moments)) == 1
    assert clock.now() > moments[0]
    assert capsys.readouterr().err == jit.COMPILING + "\n"


TINY_DAYS = """
import json, sys
import flmodels as fl
results = [fl.solve(day, method=method) for day in ("wheel", "crossing") for method in ("auto", "clique")]
heavy = {"numba", "scipy.stats", "flmodels.airspace.generator"} & sys.modules.keys()
pairs = fl.conflicts("crossing", window=3).to_json(double_precision=9)
print(json.dumps([[result.objective for result in results], sorted(heavy), "numba" in sys.modules, pairs]))
"""


def test_a_day_of_six_flights_needs_no_heavy_import_and_gets_the_same_conflicts_from_plain_python():
    objectives, heavy, compiled, pairs = json.loads(subprocess.check_output([sys.executable, "-c", TINY_DAYS]))
    assert (objectives, heavy, compiled) == ([5, 5, 3, 3], [], False)
    jit.start_numba()
    assert pairs == fl.conflicts("crossing", window=3).to_json(double_precision=9)
