"""Do one run in a process of its own, and hold it to its limits on time and memory from outside."""

import contextlib
import platform
import re
import threading
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from flmodels.core.plan import Plan
from flmodels.dispatch.workers.child import Child
from flmodels.dispatch.workers.forking import CAN_FORK, Template
from flmodels.study.comparison.records import CRASHED, OUT_OF_MEMORY, OUT_OF_TIME, Measured

_SAMPLE_S = 0.05
_STARTING_S = 600.0  # for imports, and for compiling the inner loops on a new machine
_USUAL_MEMORY_SHARE = 0.9

_ELSEWHERE = Template()  # for the process of an executor, which it ends with


@dataclass(frozen=True)
class Task:
    """It must be able to travel to another machine."""

    module: str  # whose `main` does the run
    payload: tuple[bytes, ...]
    paths: list[str]  # where a user's own modules may be
    time_limit: float
    memory_limit: float | None  # MB
    neighbours: int = 1  # how many runs share the machine
    preparation: Any = None  # for the module's `prepare`


def run_isolated(
    task: Task, stop: threading.Event | None = None, template: Template = _ELSEWHERE
) -> tuple[Measured, Plan | None]:
    """The child says when its clock has "started", what it has "built", what it "solved", and at last its LP bound."""
    allowed = 1.1 * task.time_limit + 10
    most_mb = task.memory_limit or _USUAL_MEMORY_SHARE * psutil.virtual_memory().total / 1e6 / task.neighbours
    measured, plan, solved, peak = Measured(), None, False, 0.0
    failure: tuple[str, str] | None = None
    child, shared_bytes = _started(task, template)
    process, deadline = psutil.Process(child.pid), time.monotonic() + _STARTING_S
    try:
        child.send(task.payload)
        while failure is None and not (stop and stop.is_set()):
            kind, content = child.reply(_SAMPLE_S) or ("", {})
            memory = _megabytes(process, shared_bytes)
            peak = memory if kind == "started" else peak if solved else max(peak, memory)
            if kind in ("started", "solved"):
                deadline = time.monotonic() + allowed
            if kind == "compiling":
                deadline += content["seconds"]
            if kind == "solved":
                (measured, plan), solved = content, True
            elif kind in ("built", "done"):
                measured = replace(measured, **content)
            if kind == "done":
                break
            if kind == "error":
                failure = CRASHED, str(content)
            elif memory > most_mb:
                failure = OUT_OF_MEMORY, f"it was stopped at {memory:,.0f} MB, over the limit of {most_mb:,.0f} MB"
            elif time.monotonic() > deadline:
                failure = (
                    OUT_OF_TIME,
                    f"it was stopped after {allowed:g} s, for ignoring the limit of {task.time_limit:g} s",
                )
    finally:
        for descendant in _family(process)[1:]:
            with contextlib.suppress(psutil.Error):
                descendant.kill()
        child.kill()
    if failure and solved:
        measured.messages.append(f"there is no LP bound: {failure[1]}")
    elif failure:
        measured.status, measured.reason = failure
    return replace(measured, peak_mb=round(peak), machine=_machine()), plan


def _started(task: Task, template: Template) -> tuple[Child, int]:
    """The run's process, and the memory that its solver's process may share with it."""
    if CAN_FORK:
        with contextlib.suppress(OSError):
            return Child(task.module, task.paths, partial(template.fork, task.preparation)), template.private_bytes
    return Child(task.module, task.paths), 0


def _family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _megabytes(process: psutil.Process, shared_bytes: int) -> float:
    """Resident memory, with that of the solver's processes."""
    # By address space, since a process that is just being started still shows its parent's.
    spaces: dict[int, int] = {}
    for member in _family(process):
        with contextlib.suppress(psutil.Error):
            memory = member.memory_info()
            is_copy = shared_bytes and member is not process and member.cmdline() == process.cmdline()
            spaces.setdefault(memory.vms, max(0, memory.rss - shared_bytes) if is_copy else memory.rss)
    return sum(spaces.values()) / 1e6


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        named = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
        processor = named[1] if named else processor
    return f"{processor}, {psutil.cpu_count()} cores, {psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}"
