"""Run a job in a worker process, which gives every solver a deadline that it cannot overrun.

Idle workers are kept for the next job.
"""

import atexit
import contextlib
from collections import deque
from dataclasses import replace

from flmodels.core import clock
from flmodels.core.errors import SolverError
from flmodels.core.stop import Stop
from flmodels.dispatch.workers.child import Child, Start
from flmodels.dispatch.workers.job import Job, Report

_WORKER = "flmodels.dispatch.workers.worker"
_LOOK_EVERY_S = 0.05
_GRACE_S = 2.0  # for a solver to notice its own limit and hand its answer over
TO_ANSWER_S = 1.0  # after Ctrl-C

_idle: deque[Child] = deque()


def run_job(job: Job, stop: Stop, report: Report, *, answers_signal: bool = False) -> None:
    """Pass on what the solver finds, until it ends, until Ctrl-C, or until it is well past the deadline.

    A condition of `stop` ends it at once. What it has reported by then stands, as it does at the deadline.
    """
    kill_at = stop.deadline + _GRACE_S
    worker = _take_worker()
    finished = stopped = False
    try:
        worker.send((replace(job, separate=None), job.separate is not None), show_log=job.log)
        while not finished and not stop.condition():
            if stop.cancelled.is_set() and not stopped:
                stopped, kill_at = True, min(kill_at, clock.now() + answers_signal * TO_ANSWER_S)
                worker.interrupt()
            if reply := worker.reply(min(_LOOK_EVERY_S, kill_at - clock.now())):
                kind, content = reply
                if kind == "separate" and job.separate:
                    worker.send(job.separate(content), show_log=job.log)
                    if clock.now() >= kill_at:
                        return
                    continue
                if kind == "error" and stopped:
                    return
                if kind == "error":
                    raise SolverError(content.strip())
                # A solution is checked. What an interrupted solver says of bounds cannot be.
                report(replace(content, bound=None, duals=None, infeasible=False) if stopped else content)
                finished = kind == "done"
            elif clock.now() >= kill_at:
                return
    finally:
        if finished and not stopped:
            _idle.append(worker)
        else:
            worker.kill()


def add_worker(start: Start) -> None:
    """The next job gets it."""
    _idle.append(Child(_WORKER, start=start))


def _take_worker() -> Child:
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).is_usable():
            worker.kill()
        return worker
    try:
        return Child(_WORKER)
    except (OSError, RuntimeError) as error:
        raise SolverError(f"its process could not be started: {error}") from None


@atexit.register
def dismiss_workers() -> None:
    while _idle:
        _idle.pop().dismiss()
