"""End a run at Ctrl-C, or when it overruns its time limit.

Ctrl-C first only takes a method's time away, so that it ends as it does at its limit, with its best plan and true
bounds. What does not end by itself is halted.
"""

import math
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TypeVar

from flmodels.dispatch.deadline import until

_Value = TypeVar("_Value")

_TO_END_S, _TO_SCORE_S = 1.2, 1.9  # from Ctrl-C; the rest of 3 s is for writing the plan
_LEAST_TO_SCORE_S = 0.4
_INSISTING_S = 3.0  # a further Ctrl-C before then is a double tap, or one that a wrapper passed on
_OVERRUN_SHARE, _OVERRUN_S = 0.1, 2.5


class Guard:
    def __init__(self, began: float, time_limit: float, stop: threading.Event) -> None:
        self._stop, self._thread = stop, threading.get_ident()
        self._give_up_at = began + (1 + _OVERRUN_SHARE) * time_limit + _OVERRUN_S
        self._pressed_at, self._looked_at = math.inf, time.monotonic()
        self._is_listening = self._is_waking = False

    @property
    def interrupted(self) -> bool:
        return self._pressed_at < math.inf

    def interrupt(self) -> None:
        self._pressed_at = min(self._pressed_at, time.monotonic())
        self._stop.set()

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Take Ctrl-C over, unless the program has a handler of its own, or this is not its main thread."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._on_signal)
        self._is_listening = True
        try:
            yield
        finally:
            self._is_listening = False
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def run(self, work: Callable[[], _Value]) -> _Value | None:
        """None if it had to be halted."""
        self._looked_at = time.monotonic()
        return until(self._is_due, work, self._wake)[0]

    def score(self, work: Callable[[], _Value]) -> _Value | None:
        """As `run`, but only Ctrl-C or a lack of memory halts it."""
        earliest = time.monotonic() + _LEAST_TO_SCORE_S
        try:
            return until(lambda: time.monotonic() > max(earliest, self._pressed_at + _TO_SCORE_S), work)[0]
        except MemoryError:
            return None

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        if self._is_waking:
            return
        if time.monotonic() > self._pressed_at + _INSISTING_S:
            raise KeyboardInterrupt
        self.interrupt()

    def _wake(self) -> None:
        if self._is_listening and hasattr(signal, "pthread_kill"):
            self._is_waking = True
            signal.pthread_kill(self._thread, signal.SIGINT)
            time.sleep(0.02)
            self._is_waking = False

    def _is_due(self) -> bool:
        now = time.monotonic()
        stacks = {thread: _modules(frame) for thread, frame in sys._current_frames().items()}
        if any("numba.core.compiler" in modules for modules in stacks.values()):
            # That is done once after installing. To halt it would only leave it for the next run.
            self._give_up_at += now - self._looked_at
        self._looked_at = now
        # An import that is halted can leave a library half made.
        if "importlib._bootstrap" in stacks.get(self._thread, ()):
            return False
        return now > min(self._give_up_at, self._pressed_at + _TO_END_S)


def _modules(frame: FrameType) -> set[str | None]:
    return {caller.f_globals.get("__name__") for caller, _ in traceback.walk_stack(frame)}
