"""Make solutions of the whole model from the master's point: most integers are kept, and a solver finds the rest."""

from contextlib import suppress

import numpy as np

from flmodels.core import clock
from flmodels.core.arrays import Bools, Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.dispatch.algorithms.separation import solve_restricted
from flmodels.dispatch.best import Best
from flmodels.dispatch.model.rows import Rows

_WHOLE = 1e-2  # the master is not solved exactly
_LONGEST_ROW = 300  # a longer one would make nearly all variables neighbours
_FIRST_SIZE, _GROWTH = 100.0, 1.3
_FOR_A_FIRST_SOLUTION = 1 / 3  # of the time that is left
_FOR_AN_ATTEMPT_S, _FAILURES = 1.0, 3


class Repair:
    """Only integers that are set and are in a linking row are kept, such as the x_ik of the level that i takes."""

    def __init__(self, best: Best, linking: Rows, run: Run) -> None:
        self._best, self._run, self._matrix = best, run, best.model.matrix
        self._is_linked = self._matrix.integer & (linking.uses > 0)
        self._linking, self._rows = _short(linking), _short(self._matrix.constraints)
        self._size = _FIRST_SIZE  # how many an attempt frees
        self._random = np.random.default_rng(run.seed or 0)
        self.is_infeasible = False  # the whole model has proved to have no solution

    def offer_solutions(self, point: Floats, seconds: float) -> None:
        """`seconds` is for improving. A first solution may take longer."""
        # The rounds go on without a repair that fails.
        with suppress(SolverError):
            if self._best.values is None:
                self._find_first(point, self._run.for_share(_FOR_A_FIRST_SOLUTION))
            run, failures = self._run.for_seconds(seconds), 0
            while self._best.values is not None and failures < _FAILURES and not run.stop():
                before = self._best.objective
                if not self._improve(point, self._best.values, run):
                    break
                failures = 0 if self._best.objective < before else failures + 1

    def _find_first(self, point: Floats, run: Run) -> None:
        """Keep what is whole and breaks no row. While that leaves no solution, free its neighbours too."""
        whole = self._matrix.cleaned(point)
        is_kept = self._is_linked & (whole != 0)
        is_free = self._linking.around(self._matrix.integer & (np.abs(point - whole) > _WHOLE))
        is_free |= self._linking[self._matrix.broken(self._linking, whole)].uses > 0
        while self._solve(whole, is_kept & ~is_free, run) == Status.INFEASIBLE:
            if not (is_kept & ~is_free).any():
                self.is_infeasible = True
                return
            wider = self._neighbours(is_free)
            is_free = wider if (wider & is_kept & ~is_free).any() else is_kept

    def _improve(self, point: Floats, values: Floats, run: Run) -> bool:
        """Free a region where the best solution differs from the point. Returns whether another region may help."""
        is_kept = self._is_linked & (values != 0)
        differs = self._matrix.integer & (np.abs(point - values) > _WHOLE)
        if not differs.any():
            return False
        is_free = self._linking.around(differs)
        if (is_free & is_kept).sum() > self._size:
            # Begin where the best solution pays more than the point does.
            loss = differs * (np.maximum(0, self._matrix.cost * (values - point)) + 1e-9)
            is_free = np.arange(len(values)) == self._random.choice(len(values), p=loss / loss.sum())
        is_free = self._grown(is_free, is_kept)
        began = clock.now()
        self._solve(values, is_kept & ~is_free, run.for_seconds(_FOR_AN_ATTEMPT_S))
        is_quick = clock.now() - began < _FOR_AN_ATTEMPT_S / 2
        self._size = min(len(values), max(1.0, self._size * _GROWTH if is_quick else self._size / _GROWTH))
        return bool((is_kept & ~is_free).any())

    def _grown(self, is_free: Bools, is_kept: Bools) -> Bools:
        while (room := int(self._size) - (is_free & is_kept).sum()) > 0:
            wider = self._neighbours(is_free)
            if (wider == is_free).all():
                break
            wider[self._random.permutation(np.flatnonzero(wider & is_kept & ~is_free))[room:]] = False
            is_free = wider
        return is_free

    def _neighbours(self, columns: Bools) -> Bools:
        return self._linking.around(self._rows.around(columns))

    def _solve(self, values: Floats, is_kept: Bools, run: Run) -> Status:
        restricted = self._matrix.fixed_at(np.where(is_kept, values, np.nan))
        solution = solve_restricted(self._best.model, restricted, run, self._best.values)
        if solution.values is not None:
            self._best.offer(solution.values)
        return solution.status


def _short(rows: Rows) -> Rows:
    return rows[np.flatnonzero(np.diff(rows.coefficients.indptr) <= _LONGEST_ROW)]
