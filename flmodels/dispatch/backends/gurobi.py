"""Gurobi, through gurobipy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.workers.job import UNBOUNDED, UNBOUNDED_OR_INFEASIBLE, Answer, Job, Report

_RELATIONS = GRB.EQUAL, GRB.LESS_EQUAL, GRB.GREATER_EQUAL
_FAULTS = {
    GRB.UNBOUNDED: UNBOUNDED,
    GRB.INF_OR_UNBD: UNBOUNDED_OR_INFEASIBLE,
    GRB.NUMERIC: "it had numerical difficulties",
}


def check_options(job: Job, report: Report) -> Answer:
    known, options = {name.lower(): name for name in dir(GRB.Param) if name[0] != "_"}, {}
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        for given, value in job.solver_options.items():
            if (name := known.get(given.lower().replace("_", ""))) is None:
                raise unknown_option(given, known.values())
            _, kind, _, least, most, _ = model.getParamInfo(name)
            options[name] = as_type(name, value, kind)
            if kind is not str and not least <= options[name] <= most:
                raise refused_value(name, value, f"it must be from {least:g} to {most:g}")
    return Answer(options=options)


@contextmanager
def _loaded(job: Job) -> Iterator[tuple[Any, Any, Any]]:
    """The model, its variables and its rows."""
    matrix = job.matrix
    with gurobipy.Env(params={"OutputFlag": int(job.log)}) as env, gurobipy.Model(env=env) as model:
        kinds = np.where(matrix.integer, GRB.INTEGER, GRB.CONTINUOUS)
        x = model.addMVar(len(matrix.cost), matrix.lower, matrix.upper, matrix.cost, kinds)
        model.ObjCon = matrix.offset
        senses, sides = matrix.constraints.relations(*_RELATIONS)
        rows = model.addMConstr(matrix.rows, x, senses.astype(str), sides)
        for one in matrix.sets:
            model.addSOS(one.level, x[one.columns].tolist())
        if job.start is not None:
            x.Start = job.start
        for name, value in job.timed_options().items():
            model.setParam(name, value)
        yield model, x, rows


def solve(job: Job, report: Report) -> Answer:
    report(Answer(version=".".join(map(str, gurobipy.gurobi.version()))))
    root_bound = None
    with _loaded(job) as (model, x, rows):

        def follow(model: Any, where: int) -> None:
            nonlocal root_bound
            if where == GRB.Callback.MIP and not model.cbGet(GRB.Callback.MIP_NODCNT):
                root_bound = model.cbGet(GRB.Callback.MIP_OBJBND)
            elif where == GRB.Callback.MIPSOL:
                values = np.array(model.cbGetSolution(x))
                if job.separate and len(broken := job.separate(values)):
                    for row, relation in enumerate(zip(*broken.relations(*_RELATIONS), strict=True)):
                        columns, coefficients = broken.terms(row)
                        model.cbLazy(gurobipy.LinExpr(coefficients, x[columns].tolist()), *relation)
                else:
                    report(Answer(values, bound=model.cbGet(GRB.Callback.MIPSOL_OBJBND)))

        if job.separate:
            model.Params.LazyConstraints = 1
        model.optimize(follow)
        ended, nodes = model.Status, int(model.NodeCount)
        if ended in (GRB.INFEASIBLE, GRB.CUTOFF) or (ended == GRB.INF_OR_UNBD and job.matrix.has_floor()):
            return Answer(infeasible=True, nodes=nodes)
        if ended in _FAULTS:
            raise SolverError(_FAULTS[ended])
        answer = Answer(np.array(x.X) if model.SolCount else None, nodes=nodes)
        if model.IsMIP:
            answer.bound = model.ObjBound
        elif ended == GRB.OPTIMAL:
            answer.bound, answer.duals = model.ObjVal, np.array(rows.Pi)
        answer.root_bound = root_bound if nodes > 1 else None if ended == GRB.TIME_LIMIT else answer.bound
        return answer


def infeasible_rows(job: Job, report: Report) -> Answer:
    with _loaded(job) as (model, _, rows):
        model.computeIIS()
        return Answer(subset=np.flatnonzero(rows.IISConstr))
