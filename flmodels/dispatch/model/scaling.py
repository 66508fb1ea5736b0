"""Scale a model for a solver, whose tolerances are made for numbers near 1.

Every factor is a power of ten, so that decimal data stay decimal. Ordinary rows, columns and costs stay as they are.
"""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools, Floats
from flmodels.core.decimals import without_noise
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.rows import NOISE, Rows
from flmodels.dispatch.model.units import power_below

_TOO_SMALL, _TOO_LARGE = 1e-2, 1e6
_LARGEST_WANTED = 1e4  # in a row that is scaled
_UNSEEN_COST, _LARGEST_COST = 1e-4, 1e10
_LONG_SPAN = 100  # between a variable's bounds


def cost_size(matrix: Matrix) -> float:
    """The unit of our tolerances on the objective: 1, or a power of ten near the largest cost if all are small."""
    largest = np.abs(matrix.cost * matrix.units).max(initial=0)
    return float(power_below(largest)) if 0 < largest < _TOO_SMALL else 1.0


def cost_unit(matrix: Matrix) -> float:
    """The unit in which a solver is given the costs.

    Large costs are scaled down only where they must be, since their differences may be small. A small cost is scaled up
    if its variable can be large, since a solver would take it for 0.
    """
    sizes = np.abs(matrix.cost * matrix.units)
    largest = sizes.max(initial=0)
    counts = (sizes > NOISE * largest) & (matrix.upper - matrix.lower > _LONG_SPAN * matrix.units)
    unit = float(power_below(largest)) / _LARGEST_COST if largest >= 10 * _LARGEST_COST else cost_size(matrix)
    if (least := sizes[counts].min(initial=np.inf)) < _UNSEEN_COST * unit:
        return float(max(power_below(least) / _UNSEEN_COST, power_below(largest) / _LARGEST_COST))
    return unit


def in_units(matrix: Matrix) -> Matrix:
    """The model in variables x / units."""
    units = matrix.units
    if (units == 1).all():
        return matrix
    rows = matrix.constraints.in_units(units)
    return replace(
        matrix.with_rows(rows), cost=matrix.cost * units, lower=matrix.lower / units, upper=matrix.upper / units
    )


def row_factors(rows: Rows, integer: Bools) -> Floats:
    """What brings a row's smallest number up to 1 or its largest down, as far as the other end of the row allows."""
    least, most = rows.least_number(integer), rows.largest
    up = np.maximum(1, np.minimum(1 / least, np.maximum(_LARGEST_WANTED / most, 1 / np.sqrt(rows.smallest * most))))
    down = np.minimum(1, np.maximum(1 / least, _LARGEST_WANTED / most))
    return 1 / power_below(1 / np.where(least < _TOO_SMALL, up, np.where(most > _TOO_LARGE, down, 1)))


def scaled_rows(rows: Rows, factors: Floats) -> Rows:
    if (factors == 1).all():
        return rows
    lower, upper = (without_noise(factors * side) for side in (rows.lower, rows.upper))
    return Rows(rows.times(factors[rows.row_of_entry]), lower, upper)
