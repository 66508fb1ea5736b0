"""End a run at Ctrl-C, or when it overruns its time limit.

Ctrl-C first only takes a method's time away, so that it ends as it does at its limit, with its best plan and true
bounds. What does not end by itself is halted.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TypeVar

from flmodels.core import clock
from flmodels.core.run import Run
from flmodels.dispatch.watchdog import until

_Value = TypeVar("_Value")

TO_END_S, TO_SCORE_S = 1.2, 1.9  # from Ctrl-C; the rest of 3 s is for writing the plan
OVERRUN_SHARE, OVERRUN_S = 0.1, 2.5
_LEAST_TO_SCORE_S = 0.4
_INSISTING_S = 3.0  # a further Ctrl-C before then is a double tap, or one that a wrapper passed on


class Cancellation:
    def __init__(self, run: Run) -> None:
        self._cancelled = run.stop.cancelled
        self._thread = threading.get_ident()
        self._give_up_at = run.history.began + (1 + OVERRUN_SHARE) * run.settings.time_limit + OVERRUN_S
        self._pressed_at = math.inf
        self._is_listening = self._is_waking = False

    @property
    def interrupted(self) -> bool:
        return self._pressed_at < math.inf

    def interrupt(self) -> None:
        self._pressed_at = min(self._pressed_at, time.monotonic())
        self._cancelled.set()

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

    def guard(self, work: Callable[[], _Value]) -> _Value | None:
        """None if it had to be halted."""
        return until(self._is_due, work, self._wake)[0]

    def guard_scoring(self, work: Callable[[], _Value]) -> _Value | None:
        """As `guard`, but only Ctrl-C or a lack of memory halts it."""
        earliest = time.monotonic() + _LEAST_TO_SCORE_S
        try:
            return until(lambda: time.monotonic() > max(earliest, self._pressed_at + TO_SCORE_S), work)[0]
        except MemoryError:
            return None

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        if self._is_waking:
            # That signal was our own. It may be handled long after it was sent.
            self._is_waking = False
            return
        if time.monotonic() > self._pressed_at + _INSISTING_S:
            raise KeyboardInterrupt
        self.interrupt()

    def _wake(self) -> None:
        if self._is_listening and hasattr(signal, "pthread_kill"):
            self._is_waking = True
            signal.pthread_kill(self._thread, signal.SIGINT)
            time.sleep(0.02)

    def _is_due(self) -> bool:
        return clock.now() > self._give_up_at or time.monotonic() > self._pressed_at + TO_END_S
