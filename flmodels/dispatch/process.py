"""Run a job in a worker process, which gives every solver a deadline that it cannot overrun.

Idle workers are kept for the next job.
"""

import atexit
import contextlib
import time
from collections import deque

from flmodels.core.errors import SolverError
from flmodels.dispatch.child import Child
from flmodels.dispatch.job import Job, Report

_idle: deque[Child] = deque()


def run_job(job: Job, kill_at: float, report: Report) -> None:
    """Pass on what the solver finds, until it ends or until `kill_at` on the clock of time.monotonic."""
    worker = _take_worker()
    finished = False
    try:
        worker.send(job, show_log=job.log)
        while not finished:
            if reply := worker.reply(min(60.0, kill_at - time.monotonic())):
                kind, content = reply
                if kind == "error":
                    raise SolverError(content.strip())
                report(content)
                finished = kind == "done"
            elif time.monotonic() >= kill_at:
                return
    finally:
        if finished:
            _idle.append(worker)
        else:
            worker.kill()


def _take_worker() -> Child:
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).is_usable():
            worker.kill()
        return worker
    return Child("flmodels.dispatch.worker")


@atexit.register
def _dismiss_workers() -> None:
    while _idle:
        _idle.pop().kill()
