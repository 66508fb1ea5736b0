"""Rows whose coefficients span many powers of ten, as those with a big-M do. Solvers can give false proofs on them."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import difference
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.propagation import implied_bounds
from flmodels.dispatch.model.rows import Rows

ORDINARY_RANGE = 1e5  # every solver is trusted with so much, and gets such a row as it is written


def wide_rows(rows: Rows, most: float) -> Ints:
    """The rows whose largest coefficient is more than `most` times their smallest."""
    sizes = np.abs(rows.coefficients.data)
    if not len(sizes) or sizes.max() <= most * sizes.min():
        return np.zeros(0, np.int64)
    return np.flatnonzero(rows.largest > most * rows.each(np.minimum, sizes, 1.0))


def tightened(matrix: Matrix, cutoff: float = np.inf) -> Matrix:
    """With each big-M of a wide row lowered to the least that is valid. The solutions up to `cutoff` stay the same."""
    wide = wide_rows(matrix.constraints, ORDINARY_RANGE)
    if not len(wide):
        return matrix
    lower, upper = implied_bounds(matrix, cutoff)
    # Only the wide rows need the new bounds. An LP keeps its own, so that its duals stay those of its rows.
    bounded = np.isin(np.arange(len(lower)), matrix.rows[wide].indices) & (not matrix.is_lp)
    matrix = replace(matrix, lower=np.where(bounded, lower, matrix.lower), upper=np.where(bounded, upper, matrix.upper))
    is_fixed = (matrix.lower == matrix.upper)[matrix.rows.indices]
    return _with_least_big_ms(matrix.with_rows(_without(matrix, wide, is_fixed)), wide)


def _with_least_big_ms(matrix: Matrix, wide: Ints) -> Matrix:
    """If a·x ≤ b can be exceeded by at most e, then one step of an integer variable with |a_j| ≥ e makes the row hold,
    whatever the others do. A coefficient of ±e does so too. See Savelsbergh (1994).
    """
    rows, column = matrix.constraints, matrix.rows.indices
    row, sense = rows.row_of_entry, np.where(np.isfinite(rows.upper), 1.0, -1.0)
    a, b = sense[row] * matrix.rows.data, sense * rows.sides
    harshest = np.where(a > 0, matrix.upper[column], matrix.lower[column])
    # The large terms and the side cancel, so they are summed apart from the small terms.
    large = np.abs(a) > np.sqrt(rows.largest * rows.smallest)[row]
    of_large, of_small = (rows.each(np.add, np.where(chosen, a * harshest, 0), 0) for chosen in (large, ~large))
    excess = (of_large - b) + of_small
    able = np.isin(np.arange(len(rows)), wide) & (rows.lower < rows.upper) & np.isfinite(excess)
    excess = np.where(able, excess, np.inf)
    idle = excess <= 0
    lowered = matrix.integer[column] & (np.abs(a) > excess[row])
    a = np.where(idle[row], 0, np.where(lowered, np.copysign(excess[row], a), a))
    changed = (rows.each(np.add, lowered.astype(float), 0) > 0) | idle
    with np.errstate(invalid="ignore"):
        b = np.where(changed, rows.each(np.add, a * harshest, 0) - np.maximum(excess, 0), b)
    sides = np.where(changed & (sense < 0), -b, rows.lower), np.where(changed & (sense > 0), b, rows.upper)
    return matrix.with_rows(_rebuilt(rows, sense[row] * a, *sides))


def without_small_terms(matrix: Matrix, most: float) -> Matrix:
    """A relaxation with no row wider than `most`. Its bounds, and its proof of infeasibility, hold for the model.

    Each term that is too small for its row is replaced by its most favourable value.
    """
    rows, wide = matrix.constraints, wide_rows(matrix.constraints, most)
    small = np.abs(matrix.rows.data) * most < rows.largest[rows.row_of_entry]
    relaxed = _without(matrix, wide, small)
    above, below = np.isfinite(relaxed.upper), np.isfinite(relaxed.lower)
    # An equation may now be a range, which takes two rows.
    ranges = above & below & (relaxed.lower < relaxed.upper)
    second = relaxed[np.flatnonzero(ranges)]
    first = replace(relaxed, lower=np.where(ranges, -np.inf, relaxed.lower))[np.flatnonzero(above | below)]
    return matrix.with_rows(first + replace(second, upper=np.full(len(second), np.inf)))


def _without(matrix: Matrix, chosen_rows: Ints, entries: Bools) -> Rows:
    """Take these entries out of these rows, and move the sides by all that their terms can be."""
    rows, a, column = matrix.constraints, matrix.rows.data, matrix.rows.indices
    entries = entries & np.isin(rows.row_of_entry, chosen_rows)
    ends = a * matrix.lower[column], a * matrix.upper[column]
    least, most = (rows.each(np.add, np.where(entries, end(*ends), 0), 0) for end in (np.minimum, np.maximum))
    sizes = rows.each(np.add, np.where(entries, np.minimum(*np.abs(ends)), 0), 0)
    sides = difference(rows.lower, most, sizes), difference(rows.upper, least, sizes)
    return _rebuilt(rows, np.where(entries, 0, a), *sides)


def _rebuilt(rows: Rows, entries: Floats, lower: Floats, upper: Floats) -> Rows:
    old = rows.coefficients
    coefficients = csr_array((entries, old.indices.copy(), old.indptr.copy()), old.shape)
    coefficients.eliminate_zeros()
    return Rows(coefficients, lower, upper)
