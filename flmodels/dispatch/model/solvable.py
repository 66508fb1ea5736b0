"""A model that is ready to solve."""

import copy
from typing import TYPE_CHECKING, Self

from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.workers.job import CpText

if TYPE_CHECKING:
    from flmodels.dispatch.model.separator import Separator


class Solvable:
    """`payload` always minimises: its objective is `sign` × the model's."""

    separator: "Separator | None" = None

    def __init__(self, payload: Matrix | CpText, sign: int = 1) -> None:
        self.payload, self.sign = payload, sign

    @property
    def matrix(self) -> Matrix:
        assert isinstance(self.payload, Matrix)
        return self.payload

    def having(self, matrix: Matrix, sign: int | None = None) -> Self:
        """The same model with other bounds, another objective, or further rows."""
        changed = copy.copy(self)
        changed.payload, changed.sign = matrix, sign or self.sign
        return changed

    def with_found_rows(self, matrix: Matrix | None = None) -> Matrix:
        """Its own matrix, or one on the same columns, with the rows that `separate` has given so far."""
        matrix = matrix or self.matrix
        return matrix.with_rows(matrix.constraints + self.separator.found) if self.separator else matrix

    def row_name(self, row: int) -> str:
        return f"row {row + 1}"
