"""The process in which solvers run. It takes jobs on standard input until that closes."""

import os
import pickle
import queue
import shutil
import signal
import sys
import threading
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from flmodels.dispatch.job import Job
from flmodels.dispatch.matrix import Matrix

END_OF_LOG = b"\0end of job\n"


def main(scratch: str) -> None:
    # Solvers print from C, so the replies move off standard output, and that joins the log.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sending = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with sending:
            pickle.dump((kind, content), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()

    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs, scratch), daemon=True).start()
    while True:
        job = jobs.get()
        try:
            backend = import_module(f"flmodels.dispatch.backends.{job.backend}")
            reply = "done", backend.solve(_with_start_fixed(job), lambda answer: send("progress", answer))
        except Exception as error:
            reply = "error", str(error) or type(error).__name__
        _flush_output()
        os.write(2, END_OF_LOG)
        send(*reply)


def _with_start_fixed(job: Job) -> Job:
    if not (job.fix_start and isinstance(job.model, Matrix) and job.start is not None):
        return job
    known = ~np.isnan(job.start)
    lower, upper = (np.where(known, job.start, side) for side in (job.model.lower, job.model.upper))
    return replace(job, model=replace(job.model, lower=lower, upper=upper), start=None)


def _flush_output() -> None:
    sys.stdout.flush()
    if os.name == "posix":
        import ctypes

        ctypes.CDLL(None).fflush(None)


def _receive(jobs: "queue.SimpleQueue[Job]", scratch: str) -> None:
    """The input closes when the parent dies, however it dies. No solver may outlive it."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if os.name == "posix" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(0)
