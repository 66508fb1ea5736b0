"""Solve a model together with the rows that its `separate` has given so far."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.solve import solve_model

_FAR = 1e6


def solve_with_found_rows(
    model: Solvable,
    matrix: Matrix,
    run: Run,
    start: Floats | None = None,
    *,
    proven: float | None = None,
    checks: bool = True,
) -> Solution:
    """`matrix` is the model's own, or a part or a relaxation of it. With `checks`, `separate` sees each solution."""
    separator = model.separator
    while True:
        own = model.having(model.with_found_rows(matrix))
        own.separator = separator if checks else None
        try:
            return solve_model(own, run, start, proven=proven)
        except SolverError:
            # It may be unbounded only for want of rows, as the first master problem of Benders is.
            if separator is None or matrix.has_floor():
                raise
            known = len(separator)
            if (far := _far_solution(own.matrix, run)) is not None:
                separator.broken_by(far, matrix)
            if len(separator) == known:
                raise


def _far_solution(matrix: Matrix, run: Run) -> Floats | None:
    lower = np.where(np.isfinite(matrix.lower), matrix.lower, np.minimum(matrix.upper, 0) - _FAR)
    upper = np.where(np.isfinite(matrix.upper), matrix.upper, np.maximum(matrix.lower, 0) + _FAR)
    return solve_model(Solvable(replace(matrix, lower=lower, upper=upper)), run.aside()).values
