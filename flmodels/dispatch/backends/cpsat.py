"""CP-SAT, on a CP model or on the integer form of a MIP."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import ortools
from ortools.linear_solver.python.model_builder_helper import ModelSolverHelper, SolveStatus
from ortools.sat.python import cp_model

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.scip import load
from flmodels.dispatch.model.integer_form import CAP, IntegerForm, integer_form
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.workers.job import Answer, CpText, Job, Report


def solve(job: Job, report: Report) -> Answer:
    report(Answer(version=ortools.__version__))
    if isinstance(job.model, CpText):
        return _solve_cp(job, job.model, report)
    return _solve_mip(job, job.model, report)


def _solve_cp(job: Job, given: CpText, report: Report) -> Answer:
    model = cp_model.CpModel()
    model.proto.parse_text_format(given.text)

    def translate(found: Answer) -> Answer:
        objective, bound = (None if x is None else given.sign * x for x in (found.objective, found.bound))
        return replace(found, objective=objective, bound=bound)

    return _search(model, job, job.start, translate, report)


def _solve_mip(job: Job, matrix: Matrix, report: Report) -> Answer:
    form = integer_form(matrix)
    if (form.row_lower > form.row_upper).any():
        return Answer(infeasible=True)

    def translate(found: Answer) -> Answer:
        values = None if found.values is None else _polished(matrix, found.values * form.grid)
        if form.capped:
            message = f"cpsat had to cap an unbounded variable at {CAP:,.0f}, so it proves nothing; give it bounds"
            return Answer(values, messages=[message])
        bound = None if found.bound is None else found.bound / form.cost_scale
        return Answer(values, bound=bound, infeasible=found.infeasible)

    start = None if job.start is None else np.clip(job.start / form.grid, form.lower, form.upper)
    return _search(_as_cp_model(form), job, start, translate, report)


def _as_cp_model(form: IntegerForm) -> Any:
    model = cp_model.CpModel()
    proto = model.proto
    for domain in zip(form.lower.tolist(), form.upper.tolist(), strict=True):
        proto.variables.add().domain.extend(domain)
    starts, columns, coefficients = (part.tolist() for part in (form.rows.indptr, form.rows.indices, form.rows.data))
    for row, domain in enumerate(zip(form.row_lower.tolist(), form.row_upper.tolist(), strict=True)):
        linear = proto.constraints.add().linear
        linear.vars.extend(columns[starts[row] : starts[row + 1]])
        linear.coeffs.extend(coefficients[starts[row] : starts[row + 1]])
        linear.domain.extend(domain)
    costed = np.flatnonzero(form.cost)
    proto.objective.vars.extend(costed.tolist())
    proto.objective.coeffs.extend(form.cost[costed].tolist())
    proto.objective.offset = form.constant * form.cost_scale  # the relative gap counts it
    return model


def _polished(matrix: Matrix, values: Floats) -> Floats:
    """Take the continuous variables off their grid, by the LP that is left once the integers are fixed."""
    if matrix.integer.all():
        return values
    lower, upper = (np.where(matrix.integer, values, side) for side in (matrix.lower, matrix.upper))
    solver = ModelSolverHelper("glop")
    solver.solve(load(replace(matrix, lower=lower, upper=upper, integer=np.zeros_like(matrix.integer))))
    return np.array(solver.variable_values()) if solver.status() == SolveStatus.OPTIMAL else values


def _search(
    model: Any, job: Job, start: Floats | None, translate: Callable[[Answer], Answer], report: Report
) -> Answer:
    if start is not None:
        known = np.flatnonzero(~np.isnan(start))
        model.clear_hints()
        model.proto.solution_hint.vars.extend(known.tolist())
        model.proto.solution_hint.values.extend(np.rint(start[known]).astype(np.int64).tolist())
    solver = cp_model.CpSolver()
    for name, value in job.timed_options().items():
        setattr(solver.parameters, name, value)
    solver.parameters.log_search_progress = job.log
    solver.parameters.fix_variables_to_their_hinted_value = job.fix_start and start is not None
    # The parent decides when this process stops.
    solver.parameters.catch_sigint_signal = False

    def solution(response: Any) -> Answer:
        values = np.array(list(response.solution), dtype=float)
        return translate(Answer(values, response.objective_value, response.best_objective_bound))

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(solution(self.response_proto))

    # The bound in a response with no solution may be a default of 0, so only announced ones count.
    solver.best_bound_callback = lambda bound: report(translate(Answer(bound=bound)))
    ended = solver.solve(model, Reporter())
    if ended == cp_model.MODEL_INVALID:
        raise SolverError(f"it refused the model: {solver.solution_info()[:300]}")
    if ended in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        last = solution(solver.response_proto)
    else:
        last = translate(Answer(infeasible=ended == cp_model.INFEASIBLE))
    return replace(last, nodes=solver.num_branches)
