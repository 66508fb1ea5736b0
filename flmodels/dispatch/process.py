"""Run a job in a worker process, which gives every solver a deadline that it cannot overrun.

A worker is a fresh interpreter and never a fork. It does not import the user's main module, so scripts need
no guard. Idle workers are kept for the next job.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from typing import IO, Any

from flmodels.core.errors import SolverError
from flmodels.dispatch.job import Job, Report
from flmodels.dispatch.worker import END_OF_LOG

_LAUNCH = "import sys; sys.path[:] = sys.argv[2:]; from flmodels.dispatch.worker import main; main(sys.argv[1])"


class _Worker:
    def __init__(self) -> None:
        self._owner = os.getpid()
        # A killed worker cannot remove its files, so it keeps them where we can.
        self._scratch = tempfile.mkdtemp(prefix="flmodels-")
        self._process = subprocess.Popen(
            [sys.executable, "-c", _LAUNCH, self._scratch, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "TMPDIR": self._scratch},
            start_new_session=True,
        )
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._log_ended = threading.Event()
        self._log_tail: deque[str] = deque(maxlen=3)
        self._show_log = False
        threading.Thread(target=self._read_replies, args=(self._process.stdout,), daemon=True).start()
        threading.Thread(target=self._read_log, args=(self._process.stderr,), daemon=True).start()

    def is_usable(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def run(self, job: Job, kill_at: float, report: Report) -> bool:
        """Pass on what the solver finds. Returns whether it finished in time."""
        self._show_log = job.log
        self._log_ended.clear()
        self._log_tail.clear()
        assert self._process.stdin
        # A worker that has died says so through its replies.
        with contextlib.suppress(OSError):
            pickle.dump(job, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
        while True:
            try:
                kind, content = self._replies.get(timeout=min(60.0, max(0.0, kill_at - time.monotonic())))
            except queue.Empty:
                if time.monotonic() >= kill_at:
                    return False
                continue
            if kind == "progress":
                report(content)
                continue
            self._log_ended.wait(1)
            if kind == "done":
                report(content)
                return True
            if kind == "died":
                content = f"its process ended with code {self._process.wait()}. {' '.join(self._log_tail)}"
            raise SolverError(content.strip())

    def kill(self) -> None:
        if self._owner != os.getpid():
            return
        with contextlib.suppress(OSError):
            if os.name == "posix":
                os.killpg(self._process.pid, signal.SIGKILL)  # with CBC or GLPK, if it runs one
            else:
                self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _read_replies(self, stream: IO[bytes]) -> None:
        with stream, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("died", None))

    def _read_log(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                if text := line.removesuffix(END_OF_LOG).decode(errors="replace"):
                    self._log_tail.append(text.strip())
                    if self._show_log:
                        sys.stderr.write(text)
                if line.endswith(END_OF_LOG):
                    self._log_ended.set()
        self._log_ended.set()


_idle: deque[_Worker] = deque()


def run_job(job: Job, kill_at: float, report: Report) -> None:
    """Run a job until it ends, or until `kill_at` on the clock of time.monotonic."""
    worker = _take_worker()
    finished = False
    try:
        finished = worker.run(job, kill_at, report)
    finally:
        if finished:
            _idle.append(worker)
        else:
            worker.kill()


def _take_worker() -> _Worker:
    with contextlib.suppress(IndexError):
        while not (worker := _idle.pop()).is_usable():
            worker.kill()
        return worker
    return _Worker()


@atexit.register
def _dismiss_workers() -> None:
    while _idle:
        _idle.pop().kill()
