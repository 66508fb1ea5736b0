"""Solve a compiled model with any solver, and believe only what can be checked."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.status import Status
from flmodels.dispatch.best import Best
from flmodels.dispatch.call import call_solver
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.prepared import Prepared
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.profiles import Profile, usable_profile
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.workers.job import UNBOUNDED

_LARGEST_SAFE_BOUND = 1e6  # on a variable; beyond it, presolve has been seen to cut off optima
_TO_FIND_A_SOLUTION = 2 / 3  # of the time, where the proof needs a search of its own
_MANY_COLUMNS = 5_000
START_REFUSED = "the warm start violates a constraint of the model, and was not used"


def solve_model(
    model: Solvable, run: Run, start: Floats | None = None, *, by_cores: bool = False, proven: float | None = None
) -> Solution:
    """A stop is a status. `start` may leave columns open as NaN; it is completed, and kept as the fallback.

    `proven` is a bound that is known already.
    """
    profile = usable_profile(run.settings.solver, "mip" if isinstance(model.payload, Matrix) else "cp")
    if by_cores:
        large = profile.large_cores if len(model.matrix.cost) > _MANY_COLUMNS else {}
        profile = replace(profile, presets=profile.presets | profile.cores | large)
    best = Best(model, profile, run, -math.inf if proven is None else model.sign * proven)
    if best.settle_without_solver():
        return best.solution()
    warn_of_settings(profile, run)
    if start is not None:
        if not _take_start(best, start):
            run.warn(START_REFUSED)
        if not profile.warm_start and run.settings.warm_start is not None:
            run.warn(
                f"{profile.name} does not support a warm start;"
                " the start is returned only if no better solution is found"
            )
    if best.matrix is None:
        call_solver(best, run, None, start=best.values)
    elif not best.is_optimal:
        _solve_matrix(best, best.matrix)
    return best.solution()


def warn_of_settings(profile: Profile, run: Run) -> None:
    for name in profile.not_applied(run.settings):
        run.warn(f"{profile.name} has no option for {name}, so that setting has no effect on it")
    if unsafe := profile.unsafe_options(run.settings):
        run.warn(
            f"with this value of the option {unsafe[0]}, {profile.name} can report a wrong bound,"
            " so its bounds are not used"
        )


def _solve_matrix(best: Best, matrix: Matrix) -> None:
    profile, run = best.profile, best.run
    as_written = Prepared(matrix, profile)
    is_wide = bool(len(as_written.too_wide))
    first = run.for_share(_TO_FIND_A_SOLUTION) if is_wide else run
    try:
        _search(best, first, as_written)
        if best.refused is not None and not best.is_optimal and profile.strict:
            best.begin_again()
            _search(best, first, as_written, profile.strict)
    except SolverError as error:
        raise SolverError(f"{error}. {_too_wide(best, as_written)}" if is_wide else str(error)) from None
    refused = best.refused
    if is_wide and not best.is_optimal and best.cut_off is None:
        # The solution may bound the variables, and so lower a big-M. What is still too wide is relaxed.
        best.begin_again()
        # A relaxation may be unbounded where the model is not.
        with suppress(SolverError):
            _search(best, run, Prepared(matrix, profile, best.objective, narrowed=True))
        # A problem that has rounds can cut the relaxation's solution off.
        best.refused = refused if best.refused is None else best.refused
        # With no time left, the rows may not be what stands in the way.
        if not (best.is_optimal or best.infeasible or run.stop()):
            run.warn(_too_wide(best, as_written))
    if refused is not None and not best.is_optimal:
        broken = matrix.broken(matrix.constraints, refused)
        row = best.model.row_name(int(broken[0])) if len(broken) else "an SOS"
        run.warn(f"{profile.name} gave a solution that violates {row} after rounding, so it was not used")


def _too_wide(best: Best, prepared: Prepared) -> str:
    name, row, rows = best.profile.name, int(prepared.too_wide[0]), best.model.matrix.constraints
    sizes = np.abs(rows.terms(row)[1]) if row < len(rows) else None
    span = "" if sizes is None else f", from {sizes.min():.3g} to {sizes.max():.3g}"
    return (
        f"a proof by {name} would not be reliable, since the coefficients of {best.model.row_name(row)} span too wide a"
        f" range{span}; use a smaller big-M, give its variables tight bounds, or change their units"
    )


def _search(best: Best, run: Run, prepared: Prepared, options: dict[str, Any] | None = None) -> None:
    profile, matrix = best.profile, best.model.matrix
    start = best.values if profile.warm_start else None
    careful = (options or {}) | profile.careful
    is_careful = prepared.matrix.largest_bound() > _LARGEST_SAFE_BOUND
    call_solver(best, run, prepared, careful if is_careful else options, start)
    if best.infeasible and profile.careful and not is_careful:
        # Presolve sometimes calls a feasible model infeasible, and there is no solution to check that by.
        best.infeasible, best.bound = False, -math.inf
        call_solver(best, run, prepared, careful, start)
    if best.infeasible and best.values is None and not matrix.has_floor():
        # CBC says this of some unbounded models too.
        any_solution = Solvable(replace(best.model.with_found_rows(), cost=np.zeros_like(matrix.cost)))
        status = solve_model(any_solution, run.aside()).status
        if status in (Status.OPTIMAL, Status.FEASIBLE):
            raise SolverError(f"{profile.name} failed: {UNBOUNDED}")
        best.infeasible = status == Status.INFEASIBLE
    if best.refused is not None and matrix.integer.any() and not matrix.integer.all():
        # Its integers may do, with other values of the continuous variables.
        _complete(best, np.where(matrix.integer, best.refused, np.nan))


def _take_start(best: Best, start: Floats) -> bool:
    """False if it breaks the model."""
    if best.matrix is None or np.isnan(start).any():
        return _complete(best, start)
    is_within = ((start >= best.matrix.lower - 1e-6) & (start <= best.matrix.upper + 1e-6)).all()
    is_taken = bool(is_within) and best.offer(start)
    best.refused = best.cut_off = None
    return is_taken


def _complete(best: Best, known: Floats) -> bool:
    """With the known columns fixed, presolve alone finds the rest. False if there is no such solution."""
    aside = best.run.aside()
    if best.matrix is None:
        completed = Best(best.model, best.profile, aside)
        call_solver(completed, aside, None, start=known, fix_start=True)
    else:
        completed = Best(Solvable(best.matrix.fixed_at(known)), best.profile, aside)
        try:
            if not completed.settle_without_solver():
                call_solver(completed, aside, Prepared(completed.model.matrix, best.profile))
        except SolverError:
            return True  # the search itself will show what is wrong
    if completed.values is not None:
        return best.offer(completed.values, completed.objective)
    return not completed.infeasible
