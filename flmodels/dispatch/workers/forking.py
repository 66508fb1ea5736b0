"""Start a child as a copy of a process that has imported all it needs, which takes a fraction of the time.

Only a process with one thread can be copied safely, and only on Linux. A user's program may have many threads.
So the copies are made from a *template*: a process of ours that never runs a user's model.
"""

import contextlib
import gc
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

import psutil

from flmodels.dispatch.workers.child import launch_command

CAN_FORK = sys.platform == "linux" and hasattr(os, "fork")

_LOOK_EVERY_S = 0.002


class Forked:
    """What `Child` uses of a `subprocess.Popen`. `fork` gets the child's ends of three pipes, and gives its id."""

    def __init__(self, fork: Callable[[list[int]], int], reap: Callable[[int], int | None]) -> None:
        (their_input, our_input), (our_output, their_output), (our_log, their_log) = (os.pipe() for _ in range(3))
        self.stdin = os.fdopen(our_input, "wb")
        self.stdout, self.stderr = os.fdopen(our_output, "rb"), os.fdopen(our_log, "rb")
        self._reap, self._lock = reap, threading.Lock()
        self._exit_code: int | None = None
        try:
            self.pid = fork([their_input, their_output, their_log])
        except BaseException:
            for stream in (self.stdin, self.stdout, self.stderr):
                stream.close()
            raise
        finally:
            for end in (their_input, their_output, their_log):
                os.close(end)

    def poll(self) -> int | None:
        with self._lock:
            if self._exit_code is None:
                self._exit_code = self._reap(self.pid)
            return self._exit_code

    def wait(self, timeout: float | None = None) -> int:
        began = time.monotonic()
        while (code := self.poll()) is None:
            if timeout is not None and time.monotonic() > began + timeout:
                raise subprocess.TimeoutExpired("a forked process", timeout)
            time.sleep(_LOOK_EVERY_S)
        return code

    def kill(self) -> None:
        if self._exit_code is None:
            os.kill(self.pid, signal.SIGKILL)


def fork_here(module: str, scratch: str, paths: Sequence[str]) -> Forked:
    """A way to start a `Child`, for a template or a copy of one that has yet to start a thread."""
    return Forked(lambda ends: _fork(module, "main", scratch, ends), _reaped)


class Template:
    """Its process calls `prepare` of a module before a copy is made, and each copy calls `main_in_copy`."""

    def __init__(self) -> None:
        self.private_bytes = 0  # which each copy begins with, and shares until it writes to them
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def fork(self, preparation: Any, module: str, scratch: str, paths: Sequence[str]) -> Forked:
        """Given its `preparation`, a way to start a `Child`. It raises OSError if the template's process fails."""
        request = module, preparation, scratch, list(paths), os.getcwd(), dict(os.environ)

        def copy(ends: list[int]) -> int:
            with self._lock:
                if self._process is None or self._process.poll() is not None:
                    self._start(paths)
                pid, self.private_bytes = self._ask(request, ends)
                return pid

        return Forked(copy, self._reap)

    def close(self) -> None:
        """It may be called while another thread waits for a copy."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def _start(self, paths: Sequence[str]) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            nowhere = subprocess.DEVNULL
            command = launch_command(__name__, "", paths)
            self._process = subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=nowhere, stderr=nowhere, start_new_session=True
            )
        self._channel = Connection(ours.detach())

    def _ask(self, request: Any, ends: Sequence[int] = ()) -> Any:
        try:
            self._channel.send(request)
            if ends:
                with socket.socket(fileno=os.dup(self._channel.fileno())) as carrier:
                    socket.send_fds(carrier, [b"\0"], ends)
            return self._channel.recv()
        except BaseException as error:
            # An answer may still be on its way, and would be taken for that of the next request.
            self.close()
            if isinstance(error, EOFError):
                raise OSError("the template's process has ended") from None
            raise

    def _reap(self, pid: int) -> int | None:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(pid)
            if process.status() != psutil.STATUS_ZOMBIE:
                return None
            with self._lock, contextlib.suppress(OSError):
                if self._process is not None and process.ppid() == self._process.pid:
                    return self._ask(pid)
        # Its exit code went with the template.
        return -signal.SIGKILL


def main(scratch: str) -> None:
    """The template's process. Its input closes when its parent dies."""
    carrier, channel = socket.socket(fileno=os.dup(0)), Connection(os.dup(0))
    with contextlib.suppress(EOFError):
        while True:
            if isinstance(request := channel.recv(), int):
                channel.send(_reaped(request))
                continue
            module, preparation, scratch, sys.path[:], folder, environment = request
            ends = socket.recv_fds(carrier, 1, 3)[1]
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            import_module(module).prepare(preparation)
            gc.freeze()
            memory = psutil.Process().memory_info()
            channel.send((_fork(module, "main_in_copy", scratch, ends), memory.rss - memory.shared))
            for end in ends:
                os.close(end)


def _fork(module: str, function: str, scratch: str, ends: list[int]) -> int:
    with warnings.catch_warnings():
        # Python counts the idle threads of BLAS and Arrow too. Those libraries prepare for a fork themselves.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid:
        return pid
    try:
        os.setsid()
        for standard, end in enumerate(ends):
            os.dup2(end, standard)
        _let_go_of_pipes()
        os.environ["TMPDIR"] = tempfile.tempdir = scratch
        getattr(import_module(module), function)(scratch)
    except SystemExit as ending:
        os._exit(ending.code if isinstance(ending.code, int) else 1)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def _let_go_of_pipes() -> None:
    """A process learns of another's death when their pipe closes, so no copy may hold that open."""
    with open(os.devnull) as nothing:
        for name in os.listdir("/proc/self/fd"):
            with contextlib.suppress(OSError):
                if int(name) > 2 and os.readlink(f"/proc/self/fd/{name}").startswith(("pipe:", "socket:")):
                    # The number stays in use, since some object will close it.
                    os.dup2(nothing.fileno(), int(name), inheritable=False)


def _reaped(pid: int) -> int | None:
    ended, status = os.waitpid(pid, os.WNOHANG)
    return os.waitstatus_to_exitcode(status) if ended else None
