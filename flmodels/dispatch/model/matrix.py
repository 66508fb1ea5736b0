"""A linear model as arrays: what every MIP solver and both file writers start from."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import common_step, difference
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.model.units import column_units

_BOUND_TOLERANCE = _PRINTED = 1e-5
_ZERO = 1e-6  # of the largest member of a special ordered set, or of 1


@dataclass(frozen=True)
class Sos:
    """A special ordered set. At most `level` of its columns are not zero, and with level 2 those are neighbours."""

    name: str
    level: int
    columns: Ints

    def holds(self, values: Floats) -> bool:
        sizes = np.abs(values[self.columns])
        used = np.flatnonzero(sizes > _ZERO * min(1, sizes.max(initial=0)) + 1e-9)
        return not len(used) or bool(used[-1] - used[0] < self.level)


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
    sets: tuple[Sos, ...] = ()

    @cached_property
    def constraints(self) -> Rows:
        return Rows(self.rows, self.row_lower, self.row_upper)

    @cached_property
    def units(self) -> Floats:
        return column_units(self)

    def broken(self, rows: Rows, values: Floats) -> Ints:
        """Which of these rows, on the model's variables, the values break."""
        return rows.broken_by(values, self.integer, self.units)

    @property
    def is_lp(self) -> bool:
        return not (self.integer.any() or self.sets)

    def with_rows(self, rows: Rows) -> "Matrix":
        """With these in place of its own."""
        return replace(self, rows=rows.coefficients, row_lower=rows.lower, row_upper=rows.upper)

    def fixed_at(self, values: Floats) -> "Matrix":
        """NaN leaves a column free. A value beyond its column's bounds makes those cross."""
        return replace(self, lower=np.fmax(self.lower, values), upper=np.fmin(self.upper, values))

    def within(self, bounds: Iterable[tuple[int, float, float]]) -> "Matrix":
        """With further bounds, each as a column, its least value and its greatest."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for column, least, greatest in bounds:
            lower[column], upper[column] = max(lower[column], least), min(upper[column], greatest)
        return replace(self, lower=lower, upper=upper)

    def part(self, rows: Ints, columns: Ints, values: Floats) -> "Matrix":
        """Some rows on some columns, with the other columns at these values. It has no constant, and no sets."""
        others = values.copy()
        others[columns] = 0
        own = self.rows[rows]
        moved = own @ others, abs(own) @ np.abs(others)
        least, most = (difference(side[rows], *moved) for side in (self.row_lower, self.row_upper))
        lower, upper = self.lower[columns], self.upper[columns]
        return Matrix(self.cost[columns], 0.0, own[:, columns], least, most, lower, upper, self.integer[columns])

    def cheapest(self) -> Floats:
        """Each column at its best bound, whatever the rows say."""
        indifferent = np.clip(0, self.lower, self.upper)
        return np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, indifferent))

    def relaxed(self) -> "Matrix":
        return replace(self, integer=np.zeros_like(self.integer), sets=())

    def objective(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def objective_step(self) -> float | None:
        """A step such that cost·x is a multiple of it in every solution, if there is one."""
        return None if self.cost[~self.integer].any() else common_step(self.cost)

    def is_boxed(self) -> bool:
        return bool(np.isfinite([self.lower, self.upper]).all())

    def has_floor(self) -> bool:
        """Whether the bounds alone limit the objective, so that "infeasible or unbounded" can only mean infeasible."""
        return bool(np.isfinite(np.where(self.cost > 0, self.lower, self.upper)[self.cost != 0]).all())

    def densest_column(self) -> int:
        return int(self.constraints.uses.max(initial=0))

    def largest_bound(self) -> float:
        sizes = np.abs([self.lower, self.upper])
        return float(sizes[np.isfinite(sizes)].max(initial=0))

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.integer, np.rint(values), values)

    def cleaned(self, values: Floats) -> Floats:
        """A solver's solution with its integers rounded, and within its bounds. The rows must then still hold."""
        return np.clip(self.rounded(values), self.lower, self.upper)

    def dual_bound(self, duals: Floats) -> float:
        """The bound that any prices of the rows give, by weak duality. So it takes no trust in a solver."""
        duals = self.constraints.with_right_signs(duals)
        reduced = self.cost - duals @ self.rows
        priced = np.abs(reduced) > 1e-11 * (np.abs(self.cost) + np.abs(duals) @ abs(self.rows))
        cheapest = np.where(reduced > 0, self.lower, self.upper)
        return float(self.offset + duals @ self.constraints.sides + reduced[priced] @ cheapest[priced])

    def holds(self, values: Floats, *, were_printed: bool = False) -> bool:
        """Whether the values keep every bound, row and set. Those that `were_printed` may have only six digits."""
        rows = self.constraints
        broken = (
            rows.broken_by(values, self.integer, self.units, _PRINTED) if were_printed else self.broken(rows, values)
        )
        return bool(
            np.all((values >= self.lower - _BOUND_TOLERANCE) & (values <= self.upper + _BOUND_TOLERANCE))
            and not len(broken)
            and all(one.holds(values / self.units) for one in self.sets)
        )
