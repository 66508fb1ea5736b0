"""Halt code that never asks whether to stop, such as a builder, by raising an exception in its thread."""

import ctypes
import gc
import logging
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import psutil

from flmodels.core.stop import Stop

_Value = TypeVar("_Value")

_LOOK_EVERY_S, _ASK_EVERY_S = 0.05, 0.5
_LEAST_FREE_BYTES = 200_000_000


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


def within(stop: Stop, work: Callable[[], _Value]) -> _Value | None:
    """The result of `work`, or None if it had to be halted at `stop`.

    It raises MemoryError when the machine has all but none left, before the system ends the whole process.
    """
    if stop():
        return None
    is_full = False

    def is_due() -> bool:
        nonlocal is_full
        is_full = is_full or psutil.virtual_memory().available < _LEAST_FREE_BYTES
        return is_full or stop()

    with no_collecting():
        result, was_asked = until(is_due, work)
    if is_full:
        raise MemoryError("building the model")
    # A library may have swallowed the request, and with it a part of the model.
    return None if was_asked else result


def until(
    is_due: Callable[[], bool], work: Callable[[], _Value], wake: Callable[[], None] = lambda: None
) -> tuple[_Value | None, bool]:
    """The result of `work`, or None if it was stopped; and whether it was asked to stop. It works in any thread.

    Another thread calls `is_due` now and then. It calls `wake` after each request, for work that may be asleep.
    """

    class Halt(BaseException):
        """Not an Exception, so that the work does not take it for its own; and of this call, since calls nest."""

    thread = ctypes.c_ulong(threading.get_ident())
    finished, turn = threading.Event(), threading.Lock()
    was_asked, result = False, None
    outer_imports = _imports_in(thread.value)

    def watch() -> None:
        nonlocal was_asked
        # It keeps asking, because a bare `except` in a library may swallow one request.
        while not finished.wait(_ASK_EVERY_S if was_asked else _LOOK_EVERY_S):
            # An import that is halted can leave a library half made.
            if is_due() and _imports_in(thread.value) <= outer_imports and not _is_fragile(thread.value):
                with turn:
                    if not finished.is_set():
                        was_asked = True
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Halt))
                        wake()

    def unless_asked(record: logging.LogRecord) -> bool:
        return not was_asked

    # Pyomo logs every exception that passes through a rule as an error of the model.
    pyomo_log = logging.getLogger("pyomo.core")
    pyomo_log.addFilter(unless_asked)
    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            result = work()
        finally:
            with turn:
                finished.set()
        return result, was_asked
    except Halt:
        return result, True
    except Exception:
        # Compiled code turns an exception that it did not expect into one of its own.
        if was_asked:
            return None, True
        raise
    finally:
        finished.set()
        pyomo_log.removeFilter(unless_asked)


def _is_fragile(thread: int) -> bool:
    """A halt would make LLVM free memory twice, or Numba lose some of the functions that it is registering."""
    for frame, _ in traceback.walk_stack(sys._current_frames().get(thread)):
        module = str(frame.f_globals.get("__name__"))
        if module.startswith("llvmlite.binding") or (module.startswith("numba.") and frame.f_code.co_name == "refresh"):
            return True
    return False


def _imports_in(thread: int) -> set[str]:
    """The modules that a thread is importing. Python's locks for them are private; without those, none is seen."""
    locks = getattr(sys.modules.get("importlib._bootstrap"), "_module_locks", {})
    return {name for name, lock in locks.copy().items() if getattr(lock(), "owner", None) == thread}
