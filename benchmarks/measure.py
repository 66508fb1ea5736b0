"""What the benchmarks share: run a command alone, and print a table."""

import json
import os
import platform
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Run:
    output: dict[str, Any]
    seconds: float
    peak_mb: float  # of the largest process


def flmodels(*arguments: object, folder: object = ".", refusal: str | None = None) -> Run:
    """Run a command in a fresh process, timed from outside, so start-up and writing count too.

    With a `refusal`, it must fail with those words.
    """
    began = time.perf_counter()
    command = [sys.executable, "-m", "flmodels", *map(str, arguments), "--json"]
    errors = subprocess.STDOUT if refusal else None
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, cwd=str(folder)) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if refusal not in printed.decode() if refusal else status:
        sys.exit(f"failed: flmodels {' '.join(map(str, arguments))}")
    # macOS counts bytes, and Linux kibibytes.
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run({} if refusal else json.loads(printed), time.perf_counter() - began, peak)


def start_table(*columns: str, machine: bool = True) -> None:
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n" if machine else "")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)


def conclude(targets: dict[str, bool]) -> None:
    print()
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED'}: {target}")
    sys.exit(0 if all(targets.values()) else 1)
