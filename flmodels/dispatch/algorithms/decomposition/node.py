"""The model of one node of the tree: what its branches leave open, in blocks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.dispatch.model.blocks import NO_BLOCK, blocks_of
from flmodels.dispatch.model.dual_fixing import dual_fixed
from flmodels.dispatch.model.integer_form import finite_bounds
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.propagation import bounds_if_feasible
from flmodels.dispatch.model.rows import Rows


@dataclass(frozen=True)
class NodeModel:
    """Prices are for the rows `linking`."""

    subproblems: Matrix  # the rows of all the blocks
    row_numbers: Ints  # of those, in the whole model
    linking: Rows
    linking_numbers: Ints
    block: Ints  # of each column. One in NO_BLOCK is a variable of the master.
    block_of_row: Ints

    @classmethod
    def of(cls, matrix: Matrix, is_linking: Bools, cutoff: float) -> Self | None:
        """It keeps an optimum, if that is at most `cutoff`. It is None if single rows show that there is none.

        So a limit on a variable of the master, such as the largest cluster, reaches the blocks as their own bounds.
        """
        if (bounds := bounds_if_feasible(matrix, cutoff)) is None:
            return None
        lower, upper = finite_bounds(replace(matrix, lower=bounds[0], upper=bounds[1]))
        matrix, can_fail = dual_fixed(replace(matrix, lower=lower, upper=upper))
        inner, linking = np.flatnonzero(can_fail & ~is_linking), np.flatnonzero(can_fail & is_linking)
        subproblems = matrix.with_rows(matrix.constraints[inner])
        blocks = blocks_of(subproblems.rows, matrix.lower < matrix.upper)
        return cls(subproblems, inner, matrix.constraints[linking], linking, *blocks)

    @cached_property
    def block_count(self) -> int:
        return int(self.block.max(initial=NO_BLOCK)) + 1

    @cached_property
    def ceiling(self) -> float:
        """No solution has a higher objective. So a higher bound proves that there is none."""
        matrix = self.subproblems
        return matrix.objective(replace(matrix, cost=-matrix.cost).cheapest())

    def priced(self, prices: Floats) -> Matrix:
        """The Lagrangian relaxation: the linking rows are in the objective, at these prices."""
        matrix, linking = self.subproblems, self.linking
        cost = matrix.cost - prices @ linking.coefficients
        return replace(matrix, cost=cost, offset=matrix.offset + float(prices @ linking.sides))

    def blocks_solved_by(self, point: Floats) -> Ints:
        """For a point that is whole and within its bounds, or NaN where a block has no solution."""
        broken = self.subproblems.broken(self.subproblems.constraints, point)
        return np.setdiff1d(np.arange(self.block_count), self.block_of_row[broken])
