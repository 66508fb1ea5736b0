"""What the benchmarks share: run a command alone, and print a table."""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_s: float
    peak_mb: float  # of the largest process
    output: dict[str, Any] = field(default_factory=dict)


def measured(command: Sequence[object], folder: object = ".", *, may_fail: bool = False) -> tuple[Run, str]:
    """Run a fresh process, timed from outside, so start-up and writing count too. Also gives what it printed."""
    began, words = time.perf_counter(), list(map(str, command))
    errors = subprocess.STDOUT if may_fail else None
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, cwd=str(folder)) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status and not may_fail:
        sys.exit(f"failed: {' '.join(words)}")
    # macOS counts bytes, and Linux kibibytes.
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak), printed.decode()


def flmodels(*arguments: object, folder: object = ".", refusal: str | None = None) -> Run:
    """With a `refusal`, the command must fail with those words."""
    run, printed = measured([sys.executable, "-m", "flmodels", *arguments, "--json"], folder, may_fail=bool(refusal))
    if refusal and refusal not in printed:
        sys.exit(f"not refused: flmodels {' '.join(map(str, arguments))}")
    return run if refusal else replace(run, output=json.loads(printed))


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
