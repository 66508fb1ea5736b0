"""Solve a model that has a `separate`: cutting planes on its relaxation, and then lazy rows on whole solutions.

A solver with callbacks takes lazy rows as it searches, and ends in one round. Any other is run again with the rows
that its last solution broke. Every round is a relaxation, so each one's bound holds.
"""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.dispatch.algorithms.found_rows import solve_with_found_rows
from flmodels.dispatch.algorithms.relaxation import on_highs, solve_relaxation
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.profiles import usable_profile
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.solve import START_REFUSED, solve_model

# Shares of the time that is left.
_FOR_THE_RELAXATION, _FOR_A_REPAIR = 1 / 4, 1 / 2
_FOR_A_FIRST_ROUND, _FOR_A_LATER_ROUND = 1 / 4, 3 / 4  # before and after there is a solution
_REPAIR_GAP = 0.5  # on the number of changes


def solve_separating(model: Solvable, run: Run, start: Floats | None = None) -> Solution:
    """As `solve_model`, which is all that a model with no `separate` needs."""
    if model.separator is None:
        return solve_model(model, run, start)
    best = checked_start(model, start, run)
    run.progress("separating cuts on the LP relaxation")
    bound = separate_on_relaxation(model, run)

    # Without callbacks, one long round could leave no time to repair its solution.
    takes_all_time = usable_profile(run.settings.solver).callbacks
    while True:
        share = 1 if takes_all_time else _FOR_A_FIRST_ROUND if best is None else _FOR_A_LATER_ROUND
        known, limited = len(model.separator), run.for_share(share)
        solution = solve_with_found_rows(model, model.matrix, limited, best, proven=bound)
        best, bound = solution.values, solution.bound
        if solution.status in (Status.OPTIMAL, Status.INFEASIBLE) or run.stop():
            return solution
        if solution.cut_off is not None and len(model.separator) > known:
            best = _better(model.matrix, best, _repaired(model, solution.cut_off, run.for_share(_FOR_A_REPAIR)))
        elif limited.stop():
            takes_all_time = True
        else:
            return solution


def checked_start(model: Solvable, start: Floats | None, run: Run) -> Floats | None:
    """With the columns that it leaves open; or None, with a warning, if it breaks the model."""
    values = None if start is None else completed(model, model.matrix.fixed_at(start), run)
    if start is not None and values is None and not run.stop():
        run.warn(START_REFUSED)
    return values


def separate_on_relaxation(model: Solvable, run: Run) -> float | None:
    """Let `separate` give its cutting planes. Returns the bound of the LP that has them."""
    try:
        return solve_relaxation(model, on_highs(run).for_share(_FOR_THE_RELAXATION)).bound
    except SolverError:
        return None  # the search itself will show what is wrong


def completed(model: Solvable, restricted: Matrix, run: Run) -> Floats | None:
    """The best solution of a part of the model that `separate` accepts, if there is one."""
    return solve_restricted(model, restricted, run.aside()).values


def solve_restricted(model: Solvable, restricted: Matrix, run: Run, start: Floats | None = None) -> Solution:
    """A part of the model is solved again while `separate` cuts its solution off."""
    while True:
        known = len(model.separator or ())
        solution = solve_with_found_rows(model, restricted, run, start)
        if solution.cut_off is None or len(model.separator or ()) == known:
            return solution


def _repaired(model: Solvable, values: Floats, run: Run) -> Floats | None:
    """From a solution that was cut off, one that is not. Its models are small, so it does not take long."""
    while not run.stop():
        try:
            solution = _nearest(model, values, run.aside().using(gap=_REPAIR_GAP))
        except SolverError:
            break  # the next round does not need it
        if solution.values is not None or solution.cut_off is None:
            return solution.values
        values = solution.cut_off
    return None


def _nearest(model: Solvable, values: Floats, run: Run) -> Solution:
    """Change as few as possible of the integers that are set. At first only those in broken rows may change."""
    assert model.separator is not None
    matrix, found = model.matrix, model.separator.found
    is_set = matrix.integer & (values != 0)
    cost = matrix.cost / (2 * np.abs(matrix.cost).max() or 1) - (is_set & (values == matrix.upper))
    changes = replace(matrix, cost=cost, offset=-float(cost @ values))
    is_free = found[matrix.broken(found, values)].uses > 0
    while True:
        kept = is_set & ~is_free
        solution = solve_with_found_rows(model, changes.fixed_at(np.where(kept, values, np.nan)), run)
        # These stand in the way of the free variables' alternatives.
        blocking = kept & found.around(matrix.constraints.around(is_free))
        if solution.status != Status.INFEASIBLE or not blocking.any():
            return solution
        is_free |= blocking


def _better(matrix: Matrix, *solutions: Floats | None) -> Floats | None:
    return min((values for values in solutions if values is not None), key=matrix.objective, default=None)
