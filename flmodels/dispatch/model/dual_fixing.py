"""Fix the variables whose best value is plain, and find the rows that can then no longer fail."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools
from flmodels.dispatch.model.matrix import Matrix

_FLOAT_ERROR = 1e-14  # of the terms of a sum


def dual_fixed(matrix: Matrix) -> tuple[Matrix, Bools]:
    """The model with tighter bounds that keep an optimum; and the rows that can still fail within those.

    A variable goes to a bound if that costs nothing and strains no such row. Each step makes room for the other.
    """
    rows = matrix.rows
    rising, falling = rows.maximum(0), -rows.minimum(0)
    rising.eliminate_zeros()  # 0 × ∞ has no value
    falling.eliminate_zeros()
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    sizes = np.nan_to_num(np.maximum(np.abs(lower), np.abs(upper)), posinf=0)
    noise = _FLOAT_ERROR * (rising @ sizes + falling @ sizes)
    while True:
        can_exceed = rising @ upper - falling @ lower > matrix.row_upper + noise
        can_fall_short = rising @ lower - falling @ upper < matrix.row_lower - noise
        rise_strains = can_exceed @ rising + can_fall_short @ falling > 0
        fall_strains = can_exceed @ falling + can_fall_short @ rising > 0
        down = (lower < upper) & ~fall_strains & (matrix.cost >= 0) & np.isfinite(lower)
        up = (lower < upper) & ~rise_strains & (matrix.cost <= 0) & np.isfinite(upper) & ~down
        if not (down.any() or up.any()):
            return replace(matrix, lower=lower, upper=upper), can_exceed | can_fall_short
        upper[down], lower[up] = lower[down], upper[up]
