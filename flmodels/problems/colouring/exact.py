"""Solve a part of the problem with the clique formulation."""

from dataclasses import dataclass, replace

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.core.status import Status
from flmodels.dispatch.building import build_in_time
from flmodels.dispatch.solve import solve_model
from flmodels.problems.colouring import clique
from flmodels.problems.colouring.data import ColouringData


@dataclass(frozen=True)
class Solved:
    choice: Ints  # the start, if nothing better was found
    bound: float = -np.inf
    finished: bool = False
    infeasible: bool = False
    solver_version: str | None = None


def solve_part(data: ColouringData, start: Ints, options: Options) -> Solved:
    graph, shares = data.graph, data.shares
    passes, left = not shares or shares.holds(start), graph.conflicts(start)
    data = replace(data, conflict_free=data.conflict_free or (passes and not left.size))
    model = build_in_time("mip", clique.build, data, options)
    if model is None:
        return Solved(start)
    names = list(data.cost)
    values = {
        "x": {names[option]: 1.0 for option in start},
        "y": {(names[i][0], *names[j]): 1.0 for i, j in left.T},
        "burden": {None: float(shares.sums(start).sum()) if shares else 0.0},
    }
    solution = solve_model(model, options, model.start_vector(values) if passes else None)
    if solution.values is not None:
        x = model.families(solution.values)["x"]
        start = np.flatnonzero([x[option] > 0.5 for option in names])
    bound = -np.inf if solution.bound is None else solution.bound
    return Solved(start, bound, solution.finished, solution.status == Status.INFEASIBLE, solution.version)
