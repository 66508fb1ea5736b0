"""Which floats are short decimals. Exact scaling and the rounding of bounds both rest on it."""

import numpy as np

from flmodels.core.arrays import Floats, Ints

MOST_PLACES = 6
SUM_ERROR = 1e-14  # what floats can lose in a sum, as a share of its terms and with a margin


def decimal_places(values: Floats) -> Ints:
    """The fewest decimal places that write each value, or MOST_PLACES + 1 where none do. Infinity needs 0."""
    places = np.zeros(len(values), np.int64)
    pending = np.flatnonzero(np.isfinite(values))
    for tried in range(MOST_PLACES + 1):
        scaled = values[pending] * 10.0**tried
        # A few units in the last place, as a sum such as 0.1 + 0.2 leaves.
        pending = pending[np.abs(scaled - np.rint(scaled)) > 1e-15 * np.abs(scaled)]
        places[pending] = tried + 1
    return places


def without_noise(values: Floats) -> Floats:
    """Each value that is a short decimal but for the rounding of floats, such as 0.1 + 0.2, as that decimal."""
    short = np.round(np.clip(values, -1e9, 1e9), MOST_PLACES)
    return np.where(np.abs(short - values) <= 1e-15 * np.abs(short), short, values)


def difference(values: Floats, sums: Floats, sizes: Floats) -> Floats:
    """values − sums, where the terms of each sum have these sizes together. Where they cancel it is exactly 0.

    Otherwise 108.3 − (30.6 + 77.7) would be −1.4e-14, which as the side of a row can leave a model no solution.
    """
    rest = values - sums
    return np.where(np.isfinite(rest) & (np.abs(rest) <= 1e-15 * sizes), 0.0, without_noise(rest))


def common_step(values: Floats) -> float | None:
    """The largest of 1, 0.1, 0.01, ... that divides all the values, if there is one."""
    places = int(decimal_places(values).max(initial=0))
    return 10.0**-places if places <= MOST_PLACES else None
