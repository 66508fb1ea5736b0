"""Install the project as a user would, in a scratch folder away from the checkout."""

import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def run(scratch: str, *command: object) -> tuple[str, float]:
    """What it printed, and its seconds."""
    began = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=scratch, check=True, stdout=subprocess.PIPE)
    return done.stdout.decode().strip(), time.perf_counter() - began


def built_wheel(scratch: str) -> Path:
    run(scratch, sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
    return next(Path(scratch).glob("*.whl"))


def installed(scratch: str, name: str, source: object) -> Path:
    """The folder of commands of a new environment that has `source`."""
    commands = Path(scratch, name, "bin")
    run(scratch, sys.executable, "-m", "venv", commands.parent)
    run(scratch, commands / "python", "-m", "pip", "install", "--quiet", source)
    return commands
