"""A child process that trades pickled messages with us, and cannot outlive us.

It is never a fork of the user's program, and does not import its main module, so scripts need no guard.
"""

import contextlib
import os
import pickle
import queue
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

OUT_OF_MEMORY = "it ran out of memory"
IS_POSIX = hasattr(os, "killpg")

_TO_END_S = 0.5
_END_OF_LOG = b"\0end of job\n"
# What is imported stays, so looking through it for garbage would only cost time.
_LAUNCH = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[2:]; from {} import main;"
    " gc.freeze(); gc.enable(); main(sys.argv[1])"
)


Start = Callable[[str, str, Sequence[str]], Any]  # from a module, a scratch folder and sys.path, to a process


def launch_command(module: str, scratch: str, paths: Sequence[str]) -> list[str]:
    return [sys.executable, "-c", _LAUNCH.format(module), scratch, *paths]


def start_afresh(module: str, scratch: str, paths: Sequence[str]) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        launch_command(module, scratch, paths),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={**os.environ, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch)},
        start_new_session=True,
    )


class Child:
    """The parent's end. The child runs `main(scratch)` of a module, which makes a `Parent`."""

    def __init__(self, module: str, more_paths: Sequence[str] = (), start: Start = start_afresh) -> None:
        self._owner = os.getpid()
        # A killed child cannot remove its files, so it keeps them where we can.
        self._scratch = tempfile.mkdtemp(prefix="flmodels-")
        paths = dict.fromkeys([*map(os.path.abspath, sys.path), *more_paths])
        try:
            self._process = start(module, self._scratch, list(paths))
        except BaseException:
            shutil.rmtree(self._scratch, ignore_errors=True)
            raise
        self.pid = self._process.pid
        # Not a SimpleQueue: its timed wait never ends if the time runs out while Ctrl-C is being handled.
        self._replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._log_ended = threading.Event()
        self._log_tail: deque[str] = deque(maxlen=3)
        self._show_log = False
        self._readers = [
            threading.Thread(target=read, args=(stream,), daemon=True)
            for read, stream in ((self._read_replies, self._process.stdout), (self._read_log, self._process.stderr))
        ]
        for reader in self._readers:
            reader.start()

    def is_usable(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def send(self, job: Any, *, show_log: bool = False) -> None:
        self._show_log = show_log
        self._log_ended.clear()
        self._log_tail.clear()
        assert self._process.stdin
        # A child that has died says so through its replies.
        with contextlib.suppress(OSError):
            pickle.dump(job, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()

    def reply(self, seconds: float) -> tuple[str, Any] | None:
        """The next kind of message and its content, if one comes in time. A death is an "error"."""
        try:
            kind, content = self._replies.get(timeout=max(0.0, seconds))
        except queue.Empty:
            return None
        if kind in ("done", "error", "died"):
            self._log_ended.wait(1)
        if kind == "died":
            return "error", how_it_ended(self._exit_code(), " ".join(self._log_tail))
        return kind, content

    def interrupt(self) -> None:
        """As Ctrl-C in a terminal of its own. On Windows it shares our console, and so has had the user's."""
        if IS_POSIX:
            with contextlib.suppress(OSError):
                os.killpg(self.pid, signal.SIGINT)

    def kill(self) -> None:
        if self._owner != os.getpid():
            return
        # CBC or GLPK must end too, if it runs one.
        if IS_POSIX:
            with contextlib.suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)
        elif self._process.poll() is None:
            _kill_descendants(self.pid)
        with contextlib.suppress(OSError):
            self._process.kill()
        try:
            self._process.wait()
            assert self._process.stdin
            with contextlib.suppress(OSError):
                self._process.stdin.close()
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def dismiss(self) -> None:
        """Kill it, and leave no thread behind."""
        self.kill()
        for reader in self._readers:
            reader.join(1)

    def _exit_code(self) -> int:
        try:
            return self._process.wait(5)
        except subprocess.TimeoutExpired:
            self.kill()  # it lives, but its reply could not be read
            return self._process.wait()

    def _read_replies(self, stream: IO[bytes]) -> None:
        with stream, contextlib.suppress(EOFError, pickle.UnpicklingError, MemoryError):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("died", None))

    def _read_log(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                if text := line.removesuffix(_END_OF_LOG).decode(errors="replace"):
                    self._log_tail.append(text.strip())
                    if self._show_log:
                        sys.stderr.write(text)
                if line.endswith(_END_OF_LOG):
                    self._log_ended.set()
        self._log_ended.set()


class Parent:
    """The child's end."""

    def __init__(self, scratch: str) -> None:
        # Solvers print from C, so the replies move off standard output, and that joins the log.
        self._replies = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        # The jobs move off standard input. On Windows, a library that looks at it as it loads, as SciPy's BLAS does,
        # hangs for as long as another thread waits there.
        incoming = os.fdopen(os.dup(0), "rb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        self._sending = threading.Lock()
        # A solver may answer it. Otherwise the parent decides when this process ends.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        # When memory runs out, Linux should end this process, and not the one that holds the best plan.
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.next_job: Callable[[], Any] = jobs.get
        threading.Thread(target=_receive, args=(incoming, jobs.put, scratch), daemon=True).start()

    def send(self, kind: str, content: Any) -> None:
        """A job's last message is "done" or "error"."""
        if kind in ("done", "error"):
            flush_output()
            os.write(2, _END_OF_LOG)
        with self._sending:
            pickle.dump((kind, content), self._replies, pickle.HIGHEST_PROTOCOL)
            self._replies.flush()


def how_it_ended(code: int, last_words: str) -> str:
    if re.search(r"(?i)bad_alloc|MemoryError|(out of|no|insufficient) memory|cannot allocate", last_words):
        cause = OUT_OF_MEMORY
    elif code == -9:
        cause = "it was killed, probably by the operating system because memory ran out"
    else:
        cause = f"it crashed ({signal.strsignal(-code)})" if code < 0 else f"it ended with code {code}"
    return f"{cause}. {last_words}".strip()


def flush_output() -> None:
    sys.stdout.flush()
    if IS_POSIX:
        import ctypes

        ctypes.CDLL(None).fflush(None)


def _receive(incoming: IO[bytes], take: Callable[[Any], None], scratch: str) -> None:
    """The pipe closes when the parent dies, however it dies."""
    try:
        while True:
            take(pickle.load(incoming))
    finally:
        if not IS_POSIX:
            _kill_descendants(os.getpid())
        shutil.rmtree(scratch, ignore_errors=True)
        if IS_POSIX and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(0)


def _kill_descendants(pid: int) -> None:
    """Where there are no process groups. Windows lets their files be removed only once they have ended."""
    import psutil

    with contextlib.suppress(psutil.Error):
        descendants = psutil.Process(pid).children(recursive=True)
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, _TO_END_S)
