"""The LP relaxation of a MIP, as it is written: no solver's presolve or cuts have tightened it."""

from dataclasses import replace

import numpy as np

from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.settings import Settings
from flmodels.core.status import Status
from flmodels.core.stop import Stop
from flmodels.dispatch.model.compiler import CompiledMip
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.workers.job import Solvable


class Relaxation(Solvable):
    """Of the model's objective, or of one of its `goals`. It keeps the matrix and lets the Pyomo model go."""

    def __init__(self, model: CompiledMip, goal: str | None = None) -> None:
        matrix = replace(model.payload, integer=np.zeros(model.width, bool))
        if goal is not None:
            cost, offset = model.goal(goal)
            matrix = replace(matrix, cost=cost, offset=offset)
        self.payload, self.sign = matrix, model.sign if goal is None else 1

    def solve(self, seconds: float) -> tuple[float | None, str]:
        """Its optimum, or why there is none. HiGHS always solves it, so that solvers do not differ in it."""
        try:
            solution = solve_model(self, Run(Settings(solver="highs", threads=1), Stop().after(seconds)))
        except SolverError as error:
            return None, str(error)
        if solution.finished and solution.objective is not None:
            return round(float(f"{solution.objective:.12g}"), 8) + 0.0, ""
        infeasible = solution.status == Status.INFEASIBLE
        return None, "the relaxation is infeasible" if infeasible else "the relaxation was not solved in the time limit"
