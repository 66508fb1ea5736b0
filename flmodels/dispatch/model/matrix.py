"""A linear model as arrays: what every MIP solver and both file writers start from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats
from flmodels.core.decimals import common_step

# Solvers work to 1e-6 on their own scaled rows.
_FEASIBILITY = 1e-5


@dataclass(frozen=True)
class Matrix:
    """Minimise cost·x + offset, subject to row_lower ≤ rows·x ≤ row_upper and lower ≤ x ≤ upper.

    Each row is an equation, or has one finite side.
    """

    cost: Floats
    offset: float
    rows: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools

    def objective(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def objective_step(self) -> float | None:
        """A step such that cost·x is a multiple of it in every solution, if there is one."""
        return None if self.cost[~self.integer].any() else common_step(self.cost)

    def is_boxed(self) -> bool:
        """Whether every bound is finite, so that "infeasible or unbounded" can only mean infeasible."""
        return bool(np.isfinite([self.lower, self.upper]).all())

    def densest_column(self) -> int:
        return int(np.bincount(self.rows.indices).max(initial=0))

    def largest_bound(self) -> float:
        sizes = np.abs([self.lower, self.upper])
        return float(sizes[np.isfinite(sizes)].max(initial=0))

    def relations(self, equal: str, less: str, greater: str) -> tuple[NDArray[np.object_], Floats]:
        """Each row's relation in the given words, and its right-hand side."""
        has_upper = np.isfinite(self.row_upper)
        relation = np.array([greater, less, equal], object)[has_upper * (1 + (self.row_lower == self.row_upper))]
        return relation, np.where(has_upper, self.row_upper, self.row_lower)

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.integer, np.rint(values), values)

    def holds(self, values: Floats) -> bool:
        """Whether the values keep every row and bound."""
        activity = self.rows @ values
        room = _FEASIBILITY * np.maximum(1.0, abs(self.rows) @ (np.abs(values) * ~self.integer))
        return bool(
            np.all((activity >= self.row_lower - room) & (activity <= self.row_upper + room))
            and np.all((values >= self.lower - _FEASIBILITY) & (values <= self.upper + _FEASIBILITY))
        )
