"""Solve a Lagrangian relaxation: fix what the prices decide, and solve each component of the rest on its own."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.batches import in_batches
from flmodels.core.decimals import SUM_ERROR
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.dispatch.model.blocks import NO_BLOCK, blocks_of, members_of
from flmodels.dispatch.model.dual_fixing import dual_fixed
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.workers.job import UNBOUNDED_OR_INFEASIBLE

_COLUMNS_A_BATCH = 60


@dataclass(frozen=True)
class Priced:
    values: Floats  # NaN where the time ended before a solution was found
    bound: float  # from the solver's proven bounds, never from its solutions. It is infinite if there is no solution.


class Pricing:
    """It remembers the components of the last round, since most prices do not change from one round to the next."""

    def __init__(self) -> None:
        self._solved: dict[bytes, Priced] = {}

    def solve(self, relaxation: Matrix, row_numbers: Ints, run: Run, start: Floats | None) -> Priced:
        matrix, can_fail = dual_fixed(relaxation)
        rows = np.flatnonzero(can_fail)
        of_column, of_row = blocks_of(matrix.rows[rows], matrix.lower < matrix.upper)
        is_settled = of_column == NO_BLOCK
        values = np.where(is_settled, matrix.cheapest(), 0)
        if np.isinf(values).any():
            raise SolverError(UNBOUNDED_OR_INFEASIBLE)
        if len(matrix.broken(matrix.constraints[rows[of_row == NO_BLOCK]], values)):
            return Priced(values, math.inf)

        # From here on the fixed columns are in the sides, so that the same numbers mean the same component.
        columns = np.flatnonzero(~is_settled)
        rest = matrix.part(rows, columns, values)
        components = list(zip(members_of(of_row), members_of(of_column[columns]), strict=True))
        keys = [_key(rest, *own, row_numbers[rows[own[0]]], columns[own[1]]) for own in components]
        self._solved = {key: self._solved[key] for key in keys if key in self._solved}
        bounds = [matrix.offset, *(matrix.cost * values)[values != 0].tolist()]
        for key, (_, own) in zip(keys, components, strict=True):
            if key in self._solved:
                values[columns[own]] = self._solved[key].values
                bounds.append(self._solved[key].bound)

        sizes = np.bincount(of_column[columns])
        unsolved = [number for number, key in enumerate(keys) if key not in self._solved]
        left = sizes[unsolved].sum()
        for batch in in_batches(unsolved, sizes, _COLUMNS_A_BATCH):
            own_rows, own = (np.concatenate([components[number][side] for number in batch]) for side in (0, 1))
            part = rest.part(own_rows, own, np.zeros(len(columns)))
            # The small ones come first, and seldom need their share of the time.
            limited = run.for_share(math.sqrt(len(own) / left))
            found, is_optimal = _solve_part(part, limited, None if start is None else start[columns[own]])
            if found.bound == math.inf:
                return Priced(values, math.inf)
            values[columns[own]], left = found.values, left - len(own)
            bounds.append(found.bound)
            for number in batch if is_optimal else ():
                # Any one of them may have all of the solver's tolerance.
                members = columns[components[number][1]]
                others = part.objective(found.values) - float(matrix.cost[members] @ values[members])
                self._solved[keys[number]] = Priced(values[members], found.bound - others)
        return Priced(values, math.fsum(bounds) - SUM_ERROR * math.fsum(map(abs, bounds)))


def _key(matrix: Matrix, rows: Ints, columns: Ints, *numbers: Ints) -> bytes:
    by_row, by_column = (matrix.row_lower, matrix.row_upper), (matrix.cost, matrix.lower, matrix.upper)
    parts: list[Any] = [[len(rows)], *numbers, *(side[rows] for side in by_row), *(part[columns] for part in by_column)]
    return np.concatenate(parts).tobytes()


def _solve_part(part: Matrix, run: Run, start: Floats | None) -> tuple[Priced, bool]:
    """Also says whether it was solved to its optimum."""
    if start is not None:
        start = None if np.isnan(start).any() else np.clip(start, part.lower, part.upper)
    solution = solve_model(Solvable(part), run, start)
    values = np.full(len(part.cost), np.nan) if solution.values is None else solution.values
    if solution.status == Status.INFEASIBLE:
        return Priced(values, math.inf), False
    without_rows = part.objective(part.cheapest())
    bound = without_rows if solution.bound is None else max(without_rows, solution.bound)
    return Priced(values, bound), solution.status == Status.OPTIMAL
