"""SCIP, through PySCIPOpt."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_RESULT

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.command import MODEL_FILE, model_folder
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.workers.job import UNBOUNDED, UNBOUNDED_OR_INFEASIBLE, Answer, Job, Report, Separate

_NO_PRESOLVE = {"presolving/maxrounds": 0, "propagating/maxrounds": 0, "propagating/maxroundsroot": 0}
_FOR_DUALS = {**_NO_PRESOLVE, "misc/scaleobj": False, "misc/usesymmetry": 0, "separating/maxroundsroot": 0}
# These reductions suppose that every row is known.
_FOR_CALLBACKS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
}
_LAST = -9_000_000  # a priority: after the integers and the model's own rows


def check_options(job: Job, report: Report) -> Answer:
    model, options = pyscipopt.Model(), {}
    defaults = model.getParams()
    for name, value in job.solver_options.items():
        if name not in defaults:
            raise unknown_option(name, defaults)
        options[name] = as_type(name, value, type(defaults[name]))
        try:
            model.setParam(name, options[name])
        except (ValueError, TypeError, OverflowError):
            raise refused_value(name, value) from None
    return Answer(options=options)


def _loaded(job: Job) -> tuple[Any, list[Any]]:
    """The model, and its variables by column. SCIP reads a file much faster than Python can add rows."""
    model = pyscipopt.Model()
    model.hideOutput(not job.log)
    with model_folder(job) as folder:
        model.readProblem(str(folder / MODEL_FILE))
    by_name = {variable.name: variable for variable in model.getVars()}
    columns = [by_name[f"x{column}"] for column in range(len(job.matrix.cost))]
    for one in job.matrix.sets:
        add = model.addConsSOS1 if one.level == 1 else model.addConsSOS2
        add([columns[column] for column in one.columns], list(range(1, len(one.columns) + 1)))
    model.setParams(job.timed_options())
    return model, columns


def _values(model: Any, columns: list[Any], solution: Any) -> Floats:
    """With no solution, those of the node at hand."""
    return np.array([model.getSolVal(solution, variable) for variable in columns])


def solve(job: Job, report: Report) -> Answer:
    try:
        return _search(job, report)
    except Exception as error:
        # Its presolve fails on some ordered sets of integers. PySCIPOpt has no class for its errors.
        if not (job.matrix.sets and str(error).startswith("SCIP:")):
            raise
        return _search(replace(job, solver_options=job.solver_options | _NO_PRESOLVE), report)


def _search(job: Job, report: Report) -> Answer:
    model, columns = _loaded(job)
    report(Answer(version=f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"))
    if job.start is not None:
        start = model.createSol()
        for variable in model.getVars():
            # The further column is for the objective's constant.
            start[variable] = job.start[int(variable.name[1:])] if variable.name[0] == "x" else 1.0
        model.addSol(start)
    rows = _kept_for_duals(model, job) if job.wants_duals else []
    if job.separate:
        model.setParams(_FOR_CALLBACKS)
        lazy = _LazyRows(columns, job.separate)
        model.includeConshdlr(lazy, "separate", "", enfopriority=_LAST, chckpriority=_LAST, needscons=False)
    progress = _Progress(columns, report)
    model.includeEventhdlr(progress, "progress", "")
    try:
        # The thread that ends this process with its parent must be able to run meanwhile.
        model.optimizeNogil()
        answer = _answer(job, model, columns, progress.root_bound)
        if job.wants_duals and model.getStatus() == "optimal":
            answer.duals = np.array([model.getDualsolLinear(model.getTransformedCons(row)) for row in rows])
        # A large model takes a while to free.
        report(answer)
        return answer
    finally:
        model.freeProb()


def _kept_for_duals(model: Any, job: Job) -> list[Any]:
    """The rows, in order. SCIP has duals only for those that reach its LP solver as they are."""
    model.setParams(_FOR_DUALS)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    by_name = {row.name: row for row in model.getConss()}
    rows = [by_name[f"r{row}"] for row in range(len(job.matrix.row_lower))]
    # A row on one variable would become a bound.
    zero = model.addVar("zero", lb=0, ub=0)
    for row in np.flatnonzero(np.diff(job.matrix.rows.indptr) == 1):
        model.addConsCoeff(rows[row], zero, 1)
    return rows


def _answer(job: Job, model: Any, columns: list[Any], root_bound: float | None) -> Answer:
    ended, nodes = model.getStatus(), model.getNTotalNodes()
    if ended == "infeasible" or (ended == "inforunbd" and job.matrix.has_floor()):
        return Answer(infeasible=True, nodes=nodes)
    if ended in ("unbounded", "inforunbd"):
        raise SolverError(UNBOUNDED if ended == "unbounded" else UNBOUNDED_OR_INFEASIBLE)
    values, bound = _values(model, columns, model.getBestSol()) if model.getNSols() else None, model.getDualbound()
    ended_at_root = model.getNNodes() <= 1 and ended in ("optimal", "gaplimit", "totalnodelimit", "nodelimit")
    return Answer(values, bound=bound, root_bound=bound if ended_at_root else root_bound, nodes=nodes)


class _Progress(pyscipopt.Eventhdlr):
    def __init__(self, columns: list[Any], report: Report) -> None:
        self._columns, self._report, self._last_report = columns, report, time.monotonic()
        self.root_bound: float | None = None

    def eventinit(self) -> None:
        for kind in (SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED, SCIP_EVENTTYPE.NODEBRANCHED):
            self.model.catchEvent(kind, self)

    def eventinitsol(self) -> None:
        model = self.model
        # If presolve has settled the model, it leaves the rest of it as it is.
        is_settled = model.getStatus() in ("optimal", "infeasible") or model.getGap() == 0
        self._report(Answer(presolved_size=(0, 0) if is_settled else (model.getNConss(), model.getNVars())))

    def eventexec(self, event: Any) -> None:
        model = self.model
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._report(Answer(_values(model, self._columns, model.getBestSol())))
        elif event.getType() == SCIP_EVENTTYPE.NODEBRANCHED and model.getDepth() == 0:
            self.root_bound = model.getDualbound()
            self._report(Answer(bound=self.root_bound, root_bound=self.root_bound))
        elif time.monotonic() > self._last_report + 0.5:
            self._last_report = time.monotonic()
            self._report(Answer(bound=model.getDualbound(), nodes=model.getNTotalNodes()))


class _LazyRows(pyscipopt.Conshdlr):
    def __init__(self, columns: list[Any], separate: Separate) -> None:
        self._columns, self._separate = columns, separate
        self._added: set[str] = set()

    def _broken_by(self, solution: Any) -> Rows:
        return self._separate(_values(self.model, self._columns, solution))

    def _enforce(self, *_: Any) -> dict[str, Any]:
        rows, known = self._broken_by(None), len(self._added)
        for row in range(len(rows)):
            # If SCIP has the row, it holds within SCIP's tolerance. To add it again would never end.
            if (key := repr((rows.terms(row), rows.lower[row], rows.upper[row]))) in self._added:
                continue
            self._added.add(key)
            terms = pyscipopt.quicksum(a * self._columns[column] for column, a in zip(*rows.terms(row), strict=True))
            lower, upper = (float(side[row]) if np.isfinite(side[row]) else None for side in (rows.lower, rows.upper))
            self.model.addCons(pyscipopt.ExprCons(terms, lower, upper))
        return {"result": SCIP_RESULT.CONSADDED if len(self._added) > known else SCIP_RESULT.FEASIBLE}

    consenfolp = consenfops = _enforce

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE if len(self._broken_by(solution)) else SCIP_RESULT.FEASIBLE}

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        """A row that is not known yet may stop any variable from moving either way."""
        for variable in self._columns:
            both = positive + negative
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, both, both)


def infeasible_rows(job: Job, report: Report) -> Answer:
    model, _ = _loaded(job)
    model.setParams({"iis/time": job.seconds_left(), "iis/silent": not job.log})
    subset = model.generateIIS()
    if not subset.isSubscipInfeasible():
        return Answer()
    names = [row.name for row in subset.getSubscip().getConss()]
    return Answer(subset=np.array([int(name[1:]) for name in names if name[:1] == "r"], np.int64))
