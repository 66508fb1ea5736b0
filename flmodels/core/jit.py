"""The decorators of compiled loops."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"(?m)^ *from (flmodels[\w.]*) import (\([^)]*|.*)")
_compiling: list[Any] = []  # the compilations that are under way, which nest


def compiled(function: _Function) -> _Function:
    """Compile with Numba, once for each installation, and let other threads run meanwhile."""
    return _jit(function)


def kernel(function: _Function) -> _Function:
    """As `compiled`, for a function that makes no array, calls only other kernels, and never divides by 0.

    Numba then counts no references to its arguments, which costs more than a short function's own work.
    """
    return _jit(function, error_model="numpy", **known_options(_nrt=False))


def is_compiling() -> bool:
    return bool(_compiling)


def known_options(**options: Any) -> dict[str, Any]:
    """Those that this Numba has. They are not in its manual, and only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _jit(function: _Function, **options: Any) -> _Function:
    from numba import njit

    _follow_compilations()
    # Numba's cache looks only at the function's own file, but goes by its name. So that gets a digest of the rest.
    function.__qualname__ += f"_{_sources_digest(function.__module__)}"
    options |= known_options(no_cfunc_wrapper=True)
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written to.
        return njit(nogil=True, **options)(function)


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


@cache
def _follow_compilations() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            _compiling.append(started)
            _remove_outdated(started.data["dispatcher"])

        def on_end(self, ended: Any) -> None:
            del _compiling[-1:]

    event.register("numba:compile", Listener())


def _remove_outdated(dispatcher: Any) -> None:
    """What was compiled from other sources has another name, so Numba would never replace it."""
    function = dispatcher.py_func
    if str(function.__module__).startswith("flmodels.") and (folder := dispatcher.stats.cache_path):
        stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        for path in Path(folder).glob(f"{stem}_{'[0-9a-f]' * 12}-*"):
            if function.__qualname__ not in path.name:
                with suppress(OSError):
                    path.unlink()
