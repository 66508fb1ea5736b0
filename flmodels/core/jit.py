"""The decorators of compiled loops. Numba is imported only when the first loop needs it."""

import hashlib
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from flmodels.core import clock

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"(?m)^ *from (flmodels[\w.]*) import (\([^)]*|.*)")
_FEW_NUMBERS = 5_000  # in all the arrays of a call
COMPILING = (
    "compiling the search code, which happens only once after installation; this does not count towards the time limit"
)

_making = threading.RLock()
_in_python = threading.local()
_started = threading.Event()


def compiled(function: _Function) -> _Function:
    """Compile with Numba, once for each installation, and let other threads run meanwhile."""
    return cast(_Function, _Loop(function))


def compiled_if_large(function: _Function) -> _Function:
    """As `compiled`, for a function whose work is small if its arrays are. A tiny day then does not start Numba."""
    return cast(_Function, _Loop(function, may_run_in_python=True))


def inlined(function: _Function) -> _Function:
    """As `compiled`, for a part of a large loop. Numba would otherwise optimise all that it calls once more."""
    return cast(_Function, _Loop(function, inline="always"))


def kernel(function: _Function) -> _Function:
    """As `compiled`, for a function that makes no array, calls only other kernels, and never divides by 0.

    Numba then counts no references to its arguments, which costs more than a short function's own work.
    """
    return cast(_Function, _Loop(function, is_kernel=True))


def start_numba() -> None:
    """From now on every loop is compiled."""
    with _making:
        if not _started.is_set():
            _follow_compilations()
            _started.set()


def known_options(**options: Any) -> dict[str, Any]:
    """Those that this Numba has. They are not in its manual, and only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


class _Loop:
    """It stands for a function until the first call that needs Numba."""

    def __init__(
        self, function: Any, *, is_kernel: bool = False, may_run_in_python: bool = False, **options: Any
    ) -> None:
        update_wrapper(self, function)
        self._function, self._is_kernel, self._may_run_in_python = function, is_kernel, may_run_in_python
        self._options = options
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is not None:
            return self._dispatcher(*arguments)
        if getattr(_in_python, "is_running", False):
            return self._function(*arguments)
        if self._may_run_in_python and not _started.is_set() and _numbers_in(arguments) <= _FEW_NUMBERS:
            try:
                _in_python.is_running = True
                return self._function(*arguments)
            finally:
                _in_python.is_running = False
        return self.dispatcher()(*arguments)

    def dispatcher(self) -> Any:
        """Numba's own stand-in. It must find the same kind for each loop that this one may call."""
        with _making:
            start_numba()
            loops, places = [self], []
            for loop in loops:
                names = loop._function.__globals__
                found = {name: other for name, other in names.copy().items() if isinstance(other, _Loop)}
                places += [(names, name, other) for name, other in found.items()]
                loops += [other for other in found.values() if other not in loops]
            made = {loop: loop._dispatcher or loop._for_numba() for loop in loops}
            for names, name, loop in places:
                names[name] = made[loop]
            for loop in loops:
                loop._dispatcher = made[loop]
        return self._dispatcher

    def _for_numba(self) -> Any:
        from numba import njit

        function, options = self._function, self._options | known_options(no_cfunc_wrapper=True)
        if self._is_kernel:
            options |= {"error_model": "numpy", **known_options(_nrt=False)}
        # Numba's cache looks only at the function's own file, but goes by its name. So that gets a digest of the rest.
        function.__qualname__ = f"{function.__name__}_{_sources_digest(function.__module__)}"
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            # Neither the installation nor the user's cache folder can be written to.
            return njit(nogil=True, **options)(function)


def _numbers_in(arguments: tuple[Any, ...]) -> int:
    return sum(_numbers_in(one) if isinstance(one, tuple) else getattr(one, "size", 1) for one in arguments)


@cache
def _sources_digest(module: str) -> str:
    """Of this module, and of all of ours that it imports, directly or not."""
    found = [module]
    for name in found:
        found += [other for other in _source(name)[1] if other not in found]
    return hashlib.sha256(b"".join(_source(name)[0] for name in found)).hexdigest()[:12]


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A digest of its file, and the names of what it imports. A name that is no module has neither."""
    try:
        text = _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    except OSError:
        return b"", []
    imported = []
    for home, names in _IMPORT.findall(text):
        imported += [home, *(home + b"." + name for name in re.findall(rb"\w+", names))]
    return hashlib.sha256(text).digest(), [name.decode() for name in dict.fromkeys(imported)]


def _follow_compilations() -> None:
    from numba.core import event

    class Listener(event.Listener):
        """Compilations nest, and Numba lets only one thread compile at a time."""

        outermost: Any = None
        has_spoken = False

        def on_start(self, started: Any) -> None:
            dispatcher = started.data["dispatcher"]
            if not str(dispatcher.py_func.__module__).startswith("flmodels."):
                return
            if self.outermost is None:
                self.outermost = dispatcher
                clock.pause()
            if not self.has_spoken and sys.__stderr__ and sys.__stderr__.isatty():
                self.has_spoken = True
                print(COMPILING, file=sys.stderr)
            _remove_outdated(dispatcher)

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"] is self.outermost:
                self.outermost = None
                clock.resume()

    event.register("numba:compile", Listener())


def _remove_outdated(dispatcher: Any) -> None:
    """What was compiled from other sources has another name, so Numba would never replace it."""
    function = dispatcher.py_func
    if folder := dispatcher.stats.cache_path:
        stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        for path in Path(folder).glob(f"{stem}_{'[0-9a-f]' * 12}-*"):
            if function.__qualname__ not in path.name:
                with suppress(OSError):
                    path.unlink()
