"""Linear rows as arrays, and the check that a solution keeps them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import without_noise

_FEASIBILITY = 1e-5  # of a row's own size. Solvers work to 1e-6 on rows of size 1.
_SOLVER_ERROR, _FLOAT_ERROR = 1e-8, 1e-15  # of a row's continuous terms, and of all its terms
NOISE = 1e-14  # a smaller number is what the rounding of floats left of a zero


@dataclass(frozen=True)
class Rows:
    """lower ≤ coefficients·x ≤ upper. Each row is an equation, or has one finite side."""

    coefficients: csr_array
    lower: Floats
    upper: Floats

    @classmethod
    def none(cls, width: int) -> "Rows":
        return cls(csr_array((0, width)), np.zeros(0), np.zeros(0))

    @classmethod
    def at_most(cls, coefficients: Floats | csr_array, upper: Floats) -> "Rows":
        return cls(csr_array(coefficients), np.full(len(upper), -np.inf), upper)

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        lower, upper = np.concatenate([(part.lower, part.upper) for part in parts], axis=1)
        return cls(csr_array(vstack([part.coefficients for part in parts], format="csr")), lower, upper)

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, chosen: Ints) -> "Rows":
        return Rows(self.coefficients[chosen], self.lower[chosen], self.upper[chosen])

    def __add__(self, more: "Rows") -> "Rows":
        return Rows.joined([self, more])

    def widened(self, width: int) -> "Rows":
        """For a model that has further columns after these."""
        own = self.coefficients
        return Rows(csr_array((own.data, own.indices, own.indptr), (len(self), width)), self.lower, self.upper)

    def times(self, factors: Floats) -> csr_array:
        """The coefficients, each times its own factor."""
        own = self.coefficients
        return csr_array((without_noise(own.data * factors), own.indices, own.indptr), own.shape)

    def in_units(self, units: Floats) -> "Rows":
        """The same rows on the variables x / units."""
        return (
            self if (units == 1).all() else Rows(self.times(units[self.coefficients.indices]), self.lower, self.upper)
        )

    def terms(self, row: int) -> tuple[list[int], list[float]]:
        """A row's columns, and their coefficients."""
        own = slice(*self.coefficients.indptr[row : row + 2])
        return self.coefficients.indices[own].tolist(), self.coefficients.data[own].tolist()

    @cached_property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.coefficients.indptr))

    @cached_property
    def uses(self) -> Ints:
        """For each column, the number of rows that have it."""
        return np.bincount(self.coefficients.indices, minlength=self.coefficients.shape[1])

    @cached_property
    def sides(self) -> Floats:
        return np.where(np.isfinite(self.upper), self.upper, self.lower)

    @cached_property
    def largest(self) -> Floats:
        """The size of each row's largest coefficient, or 1 if it has none."""
        return self.each(np.maximum, np.abs(self.coefficients.data), 1.0)

    @cached_property
    def smallest(self) -> Floats:
        """The size of each row's smallest coefficient that is not noise, or 1 if it has none."""
        sizes = np.abs(self.coefficients.data)
        if sizes.min(initial=1) <= NOISE:
            sizes = np.where(sizes > NOISE * np.minimum(1, self.largest)[self.row_of_entry], sizes, np.inf)
        return self.each(np.minimum, sizes, 1.0)

    def relations(self, equal: str, less: str, greater: str) -> tuple[NDArray[np.object_], Floats]:
        """Each row's relation in the given words, and its right-hand side."""
        words = np.array([greater, less, equal], object)
        return words[np.isfinite(self.upper) * (1 + (self.lower == self.upper))], self.sides

    def each(self, reduction: np.ufunc, entries: Floats, if_empty: float) -> Floats:
        """Reduce a figure for each entry to one for each row."""
        starts = self.coefficients.indptr
        filled = np.flatnonzero(np.diff(starts))
        result = np.full(len(self), if_empty, float)
        result[filled] = reduction.reduceat(entries, starts[filled])
        return result

    def with_right_signs(self, prices: Floats) -> Floats:
        """A price is positive on a lower side, and negative on an upper one. Any other would give a false bound."""
        return np.where(np.isfinite(np.where(prices > 0, self.lower, self.upper)), prices, 0.0)

    def around(self, columns: Bools) -> Bools:
        """These columns, and those that share a row with one of them."""
        entries = abs(self.coefficients)
        return columns | ((entries @ columns > 0) @ entries > 0)

    def has_continuous(self, integer: Bools) -> Bools:
        if integer.all():
            return np.zeros(len(self), bool)
        return self.each(np.maximum, (~integer[self.coefficients.indices]).astype(float), 0.0) > 0

    def least_number(self, integer: Bools) -> Floats:
        """The smallest number that matters in each row. A continuous variable can be as small as the row's side."""
        sides = np.abs(self.sides)
        matters = self.has_continuous(integer) & (sides > NOISE * np.minimum(1, self.largest))
        return np.where(matters, np.minimum(self.smallest, sides), self.smallest)

    def broken_by(self, values: Floats, integer: Bools, units: Floats, error: float = _SOLVER_ERROR) -> Ints:
        """The rows that the values break, relative to each row's own size. The integers must be rounded already.

        `error` is the share by which the other values may be off.
        """
        activity = self.coefficients @ values
        excess = np.maximum(self.lower - activity, activity - self.upper)
        suspects = np.flatnonzero(~(excess <= 0))
        if not len(suspects):
            return suspects
        rows = self[suspects]
        sizes, least = abs(rows.coefficients), rows.in_units(units).least_number(integer)
        room = _FEASIBILITY * np.where(rows.has_continuous(integer), least, np.minimum(least, 1))
        # Rounded integers are exact, so a large coefficient of theirs, such as a big-M, earns a row no room.
        room += sizes @ (np.abs(values) * np.where(integer, _FLOAT_ERROR, error))
        return suspects[~(excess[suspects] <= room)]
