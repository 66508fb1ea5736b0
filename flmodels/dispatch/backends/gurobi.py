"""Gurobi, through gurobipy."""

from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from flmodels.core.errors import SolverError
from flmodels.dispatch.workers.job import Answer, Job, Report


def solve(job: Job, report: Report) -> Answer:
    matrix = job.matrix
    report(Answer(version=".".join(map(str, gurobipy.gurobi.version()))))
    with gurobipy.Env(params={"OutputFlag": int(job.log)}) as env, gurobipy.Model(env=env) as model:
        kinds = np.where(matrix.integer, GRB.INTEGER, GRB.CONTINUOUS)
        x = model.addMVar(len(matrix.cost), matrix.lower, matrix.upper, matrix.cost, kinds)
        model.ObjCon = matrix.offset
        senses, sides = matrix.relations(GRB.EQUAL, GRB.LESS_EQUAL, GRB.GREATER_EQUAL)
        model.addMConstr(matrix.rows, x, senses.astype(str), sides)
        if job.start is not None:
            x.Start = job.start
        for name, value in job.timed_options().items():
            model.setParam(name, value)

        def report_solution(model: Any, where: int) -> None:
            if where == GRB.Callback.MIPSOL:
                report(Answer(np.array(model.cbGetSolution(x)), bound=model.cbGet(GRB.Callback.MIPSOL_OBJBND)))

        model.optimize(report_solution)
        if model.Status == GRB.INFEASIBLE or (model.Status == GRB.INF_OR_UNBD and matrix.is_boxed()):
            return Answer(infeasible=True)
        if model.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT):
            raise SolverError(f"it ended with status {model.Status}; the model may be unbounded")
        bound = model.ObjBound if model.IsMIP else model.ObjVal if model.Status == GRB.OPTIMAL else None
        return Answer(np.array(x.X) if model.SolCount else None, bound=bound, nodes=int(model.NodeCount))
