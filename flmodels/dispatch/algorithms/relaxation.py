"""The LP relaxation of a MIP, as it is written: no solver's presolve or cuts have tightened it."""

from dataclasses import replace

from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.settings import Settings
from flmodels.core.status import Status
from flmodels.core.stop import Stop
from flmodels.core.tuning import Tuning
from flmodels.dispatch.algorithms.found_rows import solve_with_found_rows
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.solution import Solution


def solve_relaxation(model: Solvable, run: Run) -> Solution:
    """It is solved again while `separate` gives new rows. The duals of those rows come after the model's own.

    If the time ends before `separate` does, the last LP that was solved is given, as FEASIBLE.
    """
    separator, matrix = model.separator, model.matrix.relaxed()
    last = Solution(Status.UNKNOWN)
    while True:
        solution = solve_with_found_rows(model, matrix, run, checks=False)
        if solution.status == Status.INFEASIBLE:
            return solution
        if not solution.finished or solution.values is None:
            return last
        if separator is None:
            return replace(solution, status=Status.OPTIMAL)
        known = len(separator)
        separator.broken_by(solution.values, matrix)
        if len(separator) == known:
            return replace(solution, status=Status.OPTIMAL)
        last = replace(solution, status=Status.FEASIBLE)


def on_highs(run: Run) -> Run:
    """For an LP that only serves the main solve. HiGHS solves it for every solver, since some solve no LP."""
    return run.aside().using(solver="highs", tuning=Tuning(), seed=None)


def lp_optimum(model: Solvable, seconds: float) -> tuple[float | None, str]:
    """The optimum, or why there is none. HiGHS always solves it, so that solvers do not differ in it."""
    try:
        solution = solve_relaxation(model, Run(Settings(solver="highs", threads=1), Stop().after(seconds)))
    except SolverError as error:
        return None, str(error)
    if solution.objective is not None:
        return round(without_float_noise(solution.objective), 8) + 0.0, ""
    infeasible = solution.status == Status.INFEASIBLE
    return None, "the relaxation is infeasible" if infeasible else "the relaxation was not solved in the time limit"


def without_float_noise(figure: float) -> float:
    return float(f"{figure:.12g}") + 0.0
