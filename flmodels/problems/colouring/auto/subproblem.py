"""Solve a part of the problem with the clique formulation."""

import math
from dataclasses import replace

from flmodels.core.arrays import Ints
from flmodels.core.findings import Findings
from flmodels.core.run import Run
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import clique
from flmodels.search.subproblem import solve_subproblem


def solve_part(data: ColouringData, start: Ints, run: Run) -> tuple[Ints, float, Findings[Ints]]:
    """The best choice, which is `start` if the solver has none; a bound; and how the solver ended."""
    passes = not data.shares or data.shares.holds(start)
    data = replace(data, conflict_free=data.conflict_free or (passes and not data.graph.conflicts(start).size))
    solved = solve_subproblem(clique.build, data, start if passes else None, run)
    return start if solved.plan is None else solved.plan, -math.inf if solved.bound is None else solved.bound, solved
