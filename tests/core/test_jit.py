import os
import shutil
import subprocess
import sys

import pytest

from flmodels.core import jit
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
    shutil.copy(ROOT / "flmodels" / "core" / "jit.py", package)

    def after_writing(**files):
        for name, text in files.items():
            (package.parent / f"{name}.py").write_text(text, encoding="utf-8")
        code = "from flmodels.outer import outer; print(outer(), len(outer.stats.cache_hits))"
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, env=environment).split()

    assert after_writing(__init__="", outer=OUTER, inner=INNER.format(1), constants="UNIT = 1") == [b"1", b"0"]
    assert after_writing(unrelated="X = 1") == [b"1", b"1"]
    assert after_writing(inner=INNER.format(2)) == [b"2", b"0"]
    assert after_writing(constants="UNIT = 5") == [b"10", b"0"]
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


def test_an_option_that_numba_lacks_is_left_out():
    assert jit.known_options(_nrt=False, no_such_option=True) == {"_nrt": False}


def test_a_compilation_is_seen_while_it_lasts():
    from numba import njit
    from numba.extending import overload

    seen = []

    def probe(): ...

    @overload(probe)
    def while_compiling():
        seen.append(jit.is_compiling())
        return lambda: None

    jit.compiled(lambda: None)  # the first of our loops starts the watch
    njit(lambda: probe())()
    assert (set(seen), jit.is_compiling()) == ({True}, False)
