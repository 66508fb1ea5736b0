"""Array types, and the decorators of compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba, once for each installation, and let other threads run meanwhile."""
    return _jit(function)


def kernel(function: _Function) -> _Function:
    """As `compiled`, for a function that makes no array, calls only other kernels, and never divides by 0.

    Numba then counts no references to its arguments, which costs more than a short function's own work.
    """
    return _jit(function, _nrt=False, error_model="numpy")


def _jit(function: _Function, **settings: Any) -> _Function:
    from numba import njit

    try:
        return njit(cache=True, nogil=True, no_cfunc_wrapper=True, **settings)(function)
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written to.
        return njit(nogil=True, no_cfunc_wrapper=True, **settings)(function)


def group_starts(sorted_groups: Ints, groups: int) -> Ints:
    """Offsets such that group g is the slice [starts[g], starts[g + 1])."""
    return np.searchsorted(sorted_groups, np.arange(groups + 1)).astype(np.int64)


def distinct(values: Ints) -> Ints:
    """As np.unique, whose hashing is several times slower on millions of values."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]


def unfold(counts: Ints) -> tuple[Ints, Ints]:
    """Give item i `counts[i]` rows. Returns each row's item, and its place among that item's rows."""
    item = np.repeat(np.arange(len(counts)), counts)
    return item, np.arange(len(item)) - (np.cumsum(counts) - counts)[item]
