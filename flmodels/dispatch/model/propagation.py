"""The bounds on variables that follow from single rows."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array, vstack

from flmodels.core.arrays import Floats
from flmodels.core.decimals import SUM_ERROR
from flmodels.dispatch.model.rows import Rows

if TYPE_CHECKING:
    from flmodels.dispatch.model.matrix import Matrix

_MOST_PASSES = 12


class UpperRows:
    """Every finite side of some rows, as a row a·x ≤ b. `a`, `row` and `column` have an entry for each coefficient."""

    def __init__(self, rows: Rows) -> None:
        above, below = np.flatnonzero(np.isfinite(rows.upper)), np.flatnonzero(np.isfinite(rows.lower))
        entries = coo_array(vstack([rows.coefficients[above], -rows.coefficients[below]]))
        entries.eliminate_zeros()
        self.a, self.row, self.column = entries.data, entries.row, entries.col
        self.b = np.concatenate([rows.upper[above], -rows.lower[below]])

    def threshold(self, others_at: Floats, unknown: float, margin: float = 0.0) -> Floats:
        """The value at which each entry's variable fills its row, with the other variables at the given values.

        If one of those is infinite, their sum counts as `unknown`. `margin` widens the row by a share of its terms.
        """
        row, height = self.row, len(self.b)
        terms = self.a * others_at
        infinite = ~np.isfinite(terms)
        terms[infinite] = 0
        rest = np.bincount(row, terms, height)[row] - terms
        rest[np.bincount(row, infinite, height)[row] > infinite] = unknown
        room = margin * (np.bincount(row, np.abs(terms), height) + np.abs(self.b))
        return ((self.b + room)[row] - rest) / self.a


def implied_bounds(matrix: "Matrix", cutoff: float = np.inf) -> tuple[Floats, Floats]:
    """Bounds that every solution keeps, if its objective is at most `cutoff`. They are the model's own, or tighter."""
    return _propagated(matrix, cutoff)[:2]


def bounds_if_feasible(matrix: "Matrix", cutoff: float) -> tuple[Floats, Floats] | None:
    """As `implied_bounds`, but None if they show that there is no such solution."""
    lower, upper, has_crossed = _propagated(matrix, cutoff)
    return None if has_crossed else (lower, upper)


def _propagated(matrix: "Matrix", cutoff: float) -> tuple[Floats, Floats, bool]:
    rows = matrix.constraints
    if np.isfinite(cutoff):
        most = cutoff - matrix.offset + 1e-6 * (abs(cutoff) + abs(matrix.offset))
        rows += Rows.at_most(matrix.cost[None], np.array([most]))
    sides = UpperRows(rows)
    positive, column = sides.a > 0, sides.column
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    for _ in range(_MOST_PASSES):
        limit = sides.threshold(np.where(positive, lower[column], upper[column]), -np.inf, SUM_ERROR)
        least, greatest = lower.copy(), upper.copy()
        np.minimum.at(greatest, column[positive], limit[positive])
        np.maximum.at(least, column[~positive], limit[~positive])
        least = np.where(matrix.integer, np.ceil(least - 1e-6), np.maximum(lower, _rounded_down(least)))
        greatest = np.where(matrix.integer, np.floor(greatest + 1e-6), np.minimum(upper, -_rounded_down(-greatest)))
        if (least > greatest).any():
            # There is no solution, so any bounds hold. These do not cross, and leave the proof to a solver.
            filled = np.where(np.isfinite(lower), lower, np.minimum(least, np.minimum(greatest, upper)))
            return filled, np.where(np.isfinite(upper), upper, np.maximum(greatest, filled)), True
        if np.array_equal(least, lower) and np.array_equal(greatest, upper):
            break
        lower, upper = least, greatest
    return lower, upper, False


def _rounded_down(bounds: Floats) -> Floats:
    """To three digits, and below the bound. So a solver is given no long fractions, and no bound that barely binds."""
    with np.errstate(all="ignore"):
        step = 10.0 ** (np.floor(np.log10(np.abs(bounds))) - 2)
        rounded = step * np.floor(bounds / step - 1e-3)
    return np.where(np.isfinite(rounded), rounded, bounds)
