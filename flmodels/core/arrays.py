"""Array types, and small operations on arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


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
