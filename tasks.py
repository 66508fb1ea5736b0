"""Set up .venv, and run a task in it. It needs only Python, on any system."""

import argparse
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTEST = ["pytest", "--numprocesses", "2", "--dist", "worksteal"]
SPHINX = ["sphinx-build", "--fail-on-warning", "--quiet", "--doctree-dir", "build/doctrees", "docs", "site"]
TASKS = {
    "demo": [["flmodels", "solve", "france", "--out", "plan.csv"]],
    "test": [[*PYTEST, "-m", "not slow"]],
    "test-slow": [[*PYTEST, "-m", "slow"]],
    "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
    "docs": [SPHINX],
    "test-site": [SPHINX, ["pytest", "tests/site"]],
}


def programs_of(environment: Path, system: str = sys.platform) -> Path:
    return environment / ("Scripts" if system == "win32" else "bin")


def run(environment: Path, program: str, *arguments: str) -> None:
    if code := subprocess.call([os.fspath(programs_of(environment) / program), *arguments], cwd=ROOT):
        sys.exit(code)


def set_up(environment: Path) -> None:
    """Again whenever pyproject.toml has changed."""
    mark = environment / "installed"
    if mark.exists() and mark.stat().st_mtime >= (ROOT / "pyproject.toml").stat().st_mtime:
        return
    print(f"installing into {environment.name}; this takes a few minutes", file=sys.stderr)
    venv.create(environment, with_pip=True, symlinks=sys.platform != "win32")
    options = ["--quiet", "--no-compile", "--prefer-binary"]
    run(environment, "python", "-m", "pip", "install", *options, "--editable", ".[test,docs]")
    mark.touch()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=list(TASKS))
    parser.add_argument("--venv", default=".venv", help="the folder of the environment")
    given = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("flmodels needs Python 3.11 or later")
    set_up(environment := ROOT / given.venv)
    for command in TASKS[given.task]:
        run(environment, *command)


if __name__ == "__main__":
    main()
