"""Run a job in a worker process, which gives every solver a deadline that it cannot overrun.

Idle workers are kept for the next job.
"""

import atexit
import contextlib
import math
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
_TO_FINISH_S = 0.1  # a solver whose bound has met the plan is about to end, and a new worker takes far longer to start

_idle: deque[Child] = deque()
_reserved: dict[str, deque[Child]] = {}  # idle too, but only for one backend


def run_job(job: Job, stop: Stop, report: Report, *, answers_signal: bool = False) -> None:
    """Pass on what the solver finds, until it ends, until Ctrl-C, or until it is well past the deadline.

    A condition of `stop` ends it within a moment. What it has reported by then stands, as it does at the deadline.
    """
    kill_at, needless_at = stop.deadline + _GRACE_S, math.inf
    worker = _take_worker(job.backend)
    finished = stopped = False
    try:
        worker.send((replace(job, separate=None), job.separate is not None), show_log=job.log)
        while not finished and clock.now() < needless_at + _TO_FINISH_S:
            if stop.condition():
                needless_at = min(needless_at, clock.now())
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
                if kind == "error" and (stopped or needless_at < math.inf):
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
            _reserved.get(job.backend, _idle).append(worker)
        else:
            worker.kill()


def add_worker(start: Start) -> None:
    """The next job gets it."""
    _idle.append(Child(_WORKER, start=start))


def reserve_worker(backend: str) -> None:
    """A worker imports this backend while we do other work, and is kept for it. CP-SAT's import takes a second."""
    with contextlib.suppress(SolverError):
        (worker := _take_worker(backend)).send(backend)
        _reserved.setdefault(backend, deque()).append(worker)


def _take_worker(backend: str) -> Child:
    for workers in (_reserved.get(backend, _idle), _idle):
        with contextlib.suppress(IndexError):
            while not (worker := workers.pop()).is_usable():
                worker.kill()
            return worker
    try:
        return Child(_WORKER)
    except (OSError, RuntimeError) as error:
        raise SolverError(f"its process could not be started: {error}") from None


@atexit.register
def dismiss_workers() -> None:
    for workers in (_idle, *_reserved.values()):
        while workers:
            workers.pop().dismiss()
    _reserved.clear()
