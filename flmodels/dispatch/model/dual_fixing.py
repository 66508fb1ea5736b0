"""Fix the variables whose best value is plain, and find the rows that can then no longer fail."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.core.decimals import SUM_ERROR
from flmodels.dispatch.model.matrix import Matrix

_MOST_PASSES = 12  # a chain of rows could need as many as it is long


def dual_fixed(matrix: Matrix) -> tuple[Matrix, Bools]:
    """The model with tighter bounds that keep an optimum; and the rows that may still fail within those.

    A variable goes to a bound if that costs nothing and strains no such row. Each step makes room for the other.
    """
    # Before SciPy 1.16 these share their indices with the model, which would lose entries in the next lines.
    rising, falling = matrix.rows.maximum(0).copy(), -matrix.rows.minimum(0).copy()
    rising.eliminate_zeros()  # 0 × ∞ has no value
    falling.eliminate_zeros()
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    for _ in range(_MOST_PASSES):
        # A row that only the rounding of floats could break holds.
        high, low = upper * (1 - SUM_ERROR * np.sign(upper)), lower * (1 + SUM_ERROR * np.sign(lower))
        can_exceed = rising @ high - falling @ low > matrix.row_upper
        can_fall_short = rising @ low - falling @ high < matrix.row_lower
        rise_strains = can_exceed @ rising + can_fall_short @ falling > 0
        fall_strains = can_exceed @ falling + can_fall_short @ rising > 0
        down = (lower < upper) & ~fall_strains & (matrix.cost >= 0) & np.isfinite(lower)
        up = (lower < upper) & ~rise_strains & (matrix.cost <= 0) & np.isfinite(upper) & ~down
        if not (down.any() or up.any()):
            break
        upper[down], lower[up] = lower[down], upper[up]
    return replace(matrix, lower=lower, upper=upper), can_exceed | can_fall_short
