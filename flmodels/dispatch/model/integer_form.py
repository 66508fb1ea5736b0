"""A MIP in whole numbers with finite domains, as CP-SAT needs it.

Decimal data scale exactly. Other coefficients are rounded and continuous variables put on a grid, and then each
row is widened by the most that this can change it. So the integer form is a relaxation of the MIP: its bounds
and its proofs of infeasibility hold for the MIP. The one exception is a domain that had to be capped.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import bmat, csr_array, vstack
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import MOST_PLACES, common_step, decimal_places
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.propagation import UpperRows

CAP = 1e7
# Where coefficients are rounded too, a finer grid would leave them too few digits.
_FINEST_GRID, _FINEST_GRID_IF_ROUNDING = 1e-8, 1e-7
_MOST_GRID_POINTS = 1e10
_LARGEST_SUM = 2.0**52  # sums stay exact in a float
_ROUNDED_COEFFICIENT = 1e12


@dataclass(frozen=True)
class IntegerForm:
    """The MIP's x is `grid` × these variables, and its objective is at least cost / cost_scale + constant."""

    lower: Ints
    upper: Ints
    grid: Floats
    rows: csr_array
    row_lower: Ints
    row_upper: Ints
    cost: Ints
    cost_scale: float
    constant: float
    capped: bool


def integer_form(matrix: Matrix) -> IntegerForm:
    lower, upper = finite_bounds(matrix)
    capped = not (np.isfinite(lower).all() and np.isfinite(upper).all())
    lower, upper = (
        np.where(np.isfinite(lower), lower, np.minimum(upper, 0) - CAP),
        np.where(np.isfinite(upper), upper, np.maximum(lower, 0) + CAP),
    )
    grid, on_grid = _grid(matrix, np.maximum(np.abs(lower), np.abs(upper)))
    lower = np.where(on_grid, np.ceil(lower / grid - 1e-6), np.floor(lower / grid))
    upper = np.where(on_grid, np.floor(upper / grid + 1e-6), np.ceil(upper / grid))
    reach = np.maximum(1.0, np.maximum(np.abs(lower), np.abs(upper)))

    # The objective is scaled as one more row.
    rows = csr_array(vstack([matrix.rows, csr_array(matrix.cost[None])], format="csr"))
    height, column = rows.shape[0], rows.indices
    row = np.repeat(np.arange(height), np.diff(rows.indptr))
    finest = 1 / _row_max(row, 1 / grid[column], height, 1.0)
    places = _row_max(row, decimal_places(rows.data).astype(float), height, 0.0)
    entries = rows.data * grid[column]
    rounded_scale = _ROUNDED_COEFFICIENT / _row_max(row, np.abs(rows.data), height, 1e-12)
    scale = np.where(places <= MOST_PLACES, 10.0**places, rounded_scale) / finest
    scale = np.minimum(scale, _LARGEST_SUM / np.maximum(1.0, np.bincount(row, np.abs(entries) * reach[column], height)))
    scaled = entries * scale[row]
    whole = np.rint(scaled)
    error = np.abs(scaled - whole)
    error[error <= 2e-15 * np.abs(scaled)] = 0  # the noise of the scaling itself
    slack = np.bincount(row, error * reach[column] + np.abs(scaled) / 2 * ~on_grid[column], height)

    def side(limit: Floats) -> Ints:
        """The largest whole number that an activity of at most `limit` can become."""
        scaled_limit = limit * scale[:-1]
        noise = np.where(np.isfinite(limit), 1e-6 + 2e-15 * np.abs(scaled_limit), 0)
        return np.clip(np.floor(scaled_limit + slack[:-1] + noise), -4 * _LARGEST_SUM, 4 * _LARGEST_SUM).astype(
            np.int64
        )

    integral = csr_array((whole.astype(np.int64), column, rows.indptr), shape=rows.shape)
    return IntegerForm(
        lower=lower.astype(np.int64),
        upper=upper.astype(np.int64),
        grid=grid,
        rows=integral[:-1],
        row_lower=-side(-matrix.row_lower),
        row_upper=side(matrix.row_upper),
        cost=integral[[-1]].toarray().ravel(),
        cost_scale=float(scale[-1]),
        constant=matrix.offset - float(slack[-1] / scale[-1]),
        capped=capped,
    )


def _row_max(row: Ints, values: Floats, height: int, least: float) -> Floats:
    most = np.full(height, least)
    np.maximum.at(most, row, values)
    return most


def _grid(matrix: Matrix, size: Floats) -> tuple[Floats, Bools]:
    """Each variable's step, and whether some optimum is sure to lie on it.

    That is so for continuous variables whose rows have decimal data, and hold either one of them, as ±x, or two, as
    x − y. Such a system is totally unimodular, so with the integers fixed its vertices have no further decimals.
    """
    entries = matrix.rows.tocoo()
    height, continuous = matrix.rows.shape[0], ~matrix.integer
    row_places = _row_max(entries.row, decimal_places(entries.data).astype(float), height, 0.0)
    row_places = np.maximum(row_places, np.maximum(decimal_places(matrix.row_lower), decimal_places(matrix.row_upper)))
    signs = np.where(continuous[entries.col], np.sign(entries.data), 0)
    plus, minus = (np.bincount(entries.row, signs == sign, height)[entries.row] for sign in (1, -1))
    plain = (plus <= 1) & (minus <= 1) & (np.abs(entries.data) == 1)
    needed = np.where(plain, row_places[entries.row], MOST_PLACES + 1)
    places = np.maximum(decimal_places(matrix.lower), decimal_places(matrix.upper)).astype(float)
    np.maximum.at(places, entries.col, needed)
    # Continuous variables that share a row share a grid.
    among = matrix.rows[:, continuous]
    _, group = connected_components(bmat([[None, among.T], [among, None]]), directed=False)
    group = group[: continuous.sum()]
    places[continuous] = _row_max(group, places[continuous], group.max(initial=0) + 1, 0.0)[group]
    on_grid = matrix.integer | (places <= MOST_PLACES)
    rounding = common_step(np.concatenate([entries.data, matrix.cost])) is None
    finest = _FINEST_GRID_IF_ROUNDING if rounding else _FINEST_GRID
    fine = np.maximum(finest, 10.0 ** np.ceil(np.log10(np.maximum(size, 1.0) / _MOST_GRID_POINTS)))
    return np.where(matrix.integer, 1.0, np.where(on_grid, 10.0**-places, fine)), on_grid


def finite_bounds(matrix: Matrix) -> tuple[Floats, Floats]:
    """Replace infinite bounds by finite ones that keep an optimum, as far as single rows show them."""
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    if matrix.is_boxed():
        return lower, upper
    sides = UpperRows(matrix.constraints)
    a, column, threshold = sides.a, sides.column, sides.threshold
    while True:
        open_sides = np.isinf(lower).sum() + np.isinf(upper).sum()
        # Bounding −x from above bounds x from below.
        for way in (1, -1):
            near, far = (lower, upper) if way == 1 else (upper, lower)
            kindest = np.where(a > 0, lower[column], upper[column])
            harshest = np.where(a > 0, upper[column], lower[column])
            resists = way * a > 0
            # It cannot go past what any row allows,
            allowed = np.full(len(far), np.inf)
            np.minimum.at(allowed, column[resists], way * threshold(kindest, -np.inf)[resists])
            # and unless the objective gains by it, it need not go past what the rows can ask for.
            needed = np.where(way * matrix.cost >= 0, way * near, np.inf)
            np.maximum.at(needed, column[~resists], way * threshold(harshest, np.inf)[~resists])
            found = np.minimum(allowed, np.where(needed == -np.inf, np.minimum(allowed, 0), needed))
            found = np.maximum(np.ceil(found), way * near)
            far[np.isinf(far)] = way * found[np.isinf(far)]
        if np.isinf(lower).sum() + np.isinf(upper).sum() == open_sides:
            return lower, upper
