"""The unit of each variable. A solver's tolerances, and our check, take a value of 1e-7 for 0 unless it has one."""

from typing import TYPE_CHECKING

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.dispatch.model.propagation import implied_bounds

if TYPE_CHECKING:
    from flmodels.dispatch.model.matrix import Matrix

_SMALL = 1e-3


def power_below(sizes: Floats) -> Floats:
    return 10.0 ** np.floor(np.log10(sizes) + 1e-9)


def column_units(matrix: "Matrix") -> Floats:
    """1, or a small power of ten for a continuous variable whose bounds, given or implied, keep it small."""
    units, is_continuous = np.ones(len(matrix.cost)), ~matrix.integer & (matrix.lower < matrix.upper)
    if not is_continuous.any():
        return units
    size = np.maximum(np.abs(matrix.lower), np.abs(matrix.upper))
    # Implied bounds take a while, so they are sought only if some row weighs a variable against small numbers.
    rows, column, entries = matrix.constraints, matrix.rows.indices, np.abs(matrix.rows.data)
    known = np.maximum(np.abs(rows.sides), rows.each(np.maximum, entries * matrix.integer[column], 0.0))
    hint = np.full(len(units), np.inf)
    np.minimum.at(hint, column, np.where(known > 0, known, np.inf)[rows.row_of_entry] / entries)
    if (is_continuous & (hint < _SMALL)).any():
        size = np.minimum(size, np.maximum(hint, np.abs(implied_bounds(matrix)).max(axis=0)))
    is_small = is_continuous & (size < _SMALL)
    units[is_small] = power_below(size[is_small])
    return units
