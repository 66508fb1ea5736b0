import re
import shutil
import subprocess
import sys

import pytest

from flmodels.cli import instances, models, plans, studies
from tests.cli.test_commands import run

COMMANDS = [command for group in (instances, plans, models, studies) for command in group.COMMANDS]


def test_no_summary_is_cut_short():
    printed = " ".join(run("--help").output.split())
    assert [command.name for command in COMMANDS if f"{command.name} {command.summary}" not in printed] == []


def test_flags_stand_in_groups_above_an_example():
    groups = dict(re.findall(r"(?ms)^([A-Z][^\n]*):\n(.*?)(?=^\S|\Z)", run("solve --help").output))
    for title, flag in {
        "Solving": "--time-limit",
        "Reading files": "--encoding",
        "Parameters": "--max-shift",
        "Parameters of robust": "--gamma",
        "Parameters of route-level, equitable": "--period",
        "Example": "flmodels solve",
    }.items():
        assert flag in groups[title]


def test_help_loads_no_numerical_library():
    code = "import sys, flmodels.cli; print(*{'numpy', 'pandas', 'pyomo', 'numba'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
def test_the_examples_run_in_the_order_of_the_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in COMMANDS:
        if command.name == "read-solution":
            subprocess.run(["cbc", "dual.mps", "-solve", "-solution", "dual.sol"], check=True, capture_output=True)
        example = run(f"{command.name} --help").output.split("Example:\n  flmodels ")[1]
        assert run(example).exit_code == 0, example
