"""A deadline for plain Python, such as a builder, which never looks at the clock."""

import ctypes
import gc
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_Value = TypeVar("_Value")


class _TimeIsUp(BaseException):
    """Not an Exception, so that the interrupted code does not take it for its own."""


@contextmanager
def no_collecting() -> Iterator[None]:
    """A model is millions of objects that all stay, so collecting garbage meanwhile only costs time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def within(seconds: float, work: Callable[[], _Value]) -> _Value | None:
    """The result of `work`, or None if it was stopped after `seconds`. It works in any thread."""
    if seconds <= 0:
        return None
    with no_collecting():
        return _watched(seconds, work)


def _watched(seconds: float, work: Callable[[], _Value]) -> _Value | None:
    thread = ctypes.c_ulong(threading.get_ident())
    finished, turn = threading.Event(), threading.Lock()
    expired = False

    def watch() -> None:
        nonlocal expired
        wait = min(seconds, threading.TIMEOUT_MAX)
        # It keeps asking, because a bare `except` in a library may swallow one request.
        while not finished.wait(wait):
            with turn:
                if not finished.is_set():
                    expired, wait = True, 0.5
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_TimeIsUp))

    def unless_expired(record: logging.LogRecord) -> bool:
        return not expired

    # Pyomo logs every exception that passes through a rule as an error of the model.
    pyomo_log = logging.getLogger("pyomo.core")
    pyomo_log.addFilter(unless_expired)
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            result = work()
        finally:
            with turn:
                finished.set()
        return None if expired else result
    except _TimeIsUp:
        return None
    finally:
        finished.set()
        pyomo_log.removeFilter(unless_expired)
