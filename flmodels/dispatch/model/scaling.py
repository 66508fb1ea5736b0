"""Scale a model for a solver, whose tolerances are made for numbers near 1.

Every factor is a power of ten, so that decimal data stay decimal. Ordinary rows, columns and costs stay as they are.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats
from flmodels.core.decimals import without_noise
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.rows import Rows

_TOO_SMALL, _TOO_LARGE = 1e-2, 1e6
_LARGEST_WANTED = 1e4  # in a row that is scaled
_TOO_SMALL_VALUE = 1e-3  # of a continuous variable


def _power_below(sizes: Floats) -> Floats:
    return 10.0 ** np.floor(np.log10(sizes) + 1e-9)


def cost_unit(cost: Floats) -> float:
    """The unit in which a solver is given these costs."""
    sizes = np.abs(cost[cost != 0])
    if len(sizes) and sizes.max() < _TOO_SMALL:
        return float(_power_below(sizes.max()))
    return float(_power_below(sizes.min())) if len(sizes) and sizes.min() > _TOO_LARGE else 1.0


def column_units(matrix: Matrix) -> Floats:
    """A continuous variable gets a small unit, if its bounds or all its rows show that its values are small."""
    units = np.ones(len(matrix.cost))
    if matrix.integer.all():
        return units
    rows, column, sizes = matrix.constraints, matrix.rows.indices, np.abs(matrix.rows.data)
    known = np.maximum(np.abs(rows.sides), rows.each(np.maximum, sizes * matrix.integer[column], 0.0))
    by_rows = np.zeros(len(units))
    np.maximum.at(by_rows, column, known[rows.row_of_entry] / sizes)
    by_bounds = np.maximum(np.abs(matrix.lower), np.abs(matrix.upper))
    size = np.where(np.isfinite(by_bounds), by_bounds, by_rows)
    small = ~matrix.integer & (size > 0) & (size < _TOO_SMALL_VALUE)
    units[small] = _power_below(size[small])
    return units


def in_units(matrix: Matrix, units: Floats) -> Matrix:
    """The model in variables x / units."""
    if (units == 1).all():
        return matrix
    rows = rows_in_units(matrix.constraints, units)
    return replace(
        matrix.with_rows(rows), cost=matrix.cost * units, lower=matrix.lower / units, upper=matrix.upper / units
    )


def rows_in_units(rows: Rows, units: Floats) -> Rows:
    return replace(rows, coefficients=_times(rows.coefficients, units[rows.coefficients.indices]))


def row_factors(rows: Rows, integer: Bools) -> Floats:
    """What brings a row's smallest number up to 1 or its largest down, as far as the other end of the row allows."""
    least, most = rows.units(integer), rows.largest
    up = np.maximum(1, np.minimum(1 / least, np.maximum(_LARGEST_WANTED / most, 1 / np.sqrt(rows.smallest * most))))
    down = np.minimum(1, np.maximum(1 / least, _LARGEST_WANTED / most))
    return 1 / _power_below(1 / np.where(least < _TOO_SMALL, up, np.where(most > _TOO_LARGE, down, 1)))


def scaled_rows(rows: Rows, factors: Floats) -> Rows:
    if (factors == 1).all():
        return rows
    lower, upper = (without_noise(factors * side) for side in (rows.lower, rows.upper))
    return Rows(_times(rows.coefficients, factors[rows.row_of_entry]), lower, upper)


def _times(coefficients: csr_array, factors: Floats) -> csr_array:
    entries = without_noise(coefficients.data * factors)
    return csr_array((entries, coefficients.indices, coefficients.indptr), coefficients.shape)
