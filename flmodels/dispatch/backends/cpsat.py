"""CP-SAT, on a CP model or on the integer form of a MIP."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import ortools

# This loads the native library before cp_model loads pyarrow. In the other order, CP-SAT deadlocks on Apple Silicon.
from ortools.linear_solver.python.model_builder_helper import ModelBuilderHelper, ModelSolverHelper, SolveStatus
from ortools.sat.python import cp_model
from scipy.sparse import csr_matrix

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.model.integer_form import CAP, IntegerForm, integer_form
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.workers.job import Answer, CpText, Job, Report


def check_options(job: Job, report: Report) -> Answer:
    defaults, options = cp_model.CpSolver().parameters, {}
    known = [name for name in dir(defaults) if not name.startswith("_") and not callable(getattr(defaults, name))]
    for name, value in job.solver_options.items():
        if name not in known:
            raise unknown_option(name, known)
        kind = type(getattr(defaults, name))
        options[name] = as_type(name, value, kind) if kind in (bool, int, float, str) else value
        if hasattr(kind, "append"):
            options[name] = value.split(",") if isinstance(value, str) else list(np.atleast_1d(value).tolist())
        solver = cp_model.CpSolver()
        is_read = solver.parameters.merge_text_format(_as_text(name, options[name]))
        # CP-SAT looks at the ranges of its options only when it solves.
        if not is_read or solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
            raise refused_value(name, value, solver.solution_info() if is_read else "")
    return Answer(options=options)


def _as_text(name: str, value: Any) -> str:
    """In the text format of CP-SAT's parameters, where the member of an enumeration has no quotes."""
    is_member = isinstance(value, str) and re.fullmatch(r"[A-Z][A-Z_]+", value)
    return f"{name}: {value if is_member else json.dumps(value)}"


def solve(job: Job, report: Report) -> Answer:
    report(Answer(version=ortools.__version__))
    if isinstance(job.model, CpText):
        return _solve_cp(job, job.model, report)
    return _solve_mip(job, job.matrix, report)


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
            message = (
                f"cpsat had to limit an unbounded variable to {CAP:,.0f}, so its result is not a proof;"
                " give the variable bounds"
            )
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
    model, solver = ModelBuilderHelper(), ModelSolverHelper("glop")
    model.fill_model_from_sparse_data(
        lower, upper, matrix.cost, matrix.row_lower, matrix.row_upper, csr_matrix(matrix.rows)
    )
    solver.solve(model)
    return np.array(solver.variable_values()) if solver.status() == SolveStatus.OPTIMAL else values


def _report_presolved_size(report: Report, message: str) -> None:
    """The log counts the variables, and then each kind of constraint."""
    text = message.replace("'", "")
    if text.lstrip().startswith("Presolved ") and (columns := re.search(r"#Variables: (\d+)", text)):
        rows = sum(map(int, re.findall(r"(?m)^#k\w+: (\d+)", text)))
        report(Answer(presolved_size=(rows, int(columns[1]))))


def _search(
    model: Any, job: Job, start: Floats | None, translate: Callable[[Answer], Answer], report: Report
) -> Answer:
    if start is not None:
        known = np.flatnonzero(~np.isnan(start))
        model.clear_hints()
        model.proto.solution_hint.vars.extend(known.tolist())
        model.proto.solution_hint.values.extend(np.rint(start[known]).astype(np.int64).tolist())
    solver = cp_model.CpSolver()
    solver.parameters.log_search_progress = job.log
    if job.wants_presolved_size:
        solver.parameters.log_search_progress = True
        solver.parameters.log_to_stdout = job.log
        solver.log_callback = partial(_report_presolved_size, report)
    for name, value in job.timed_options().items():
        solver.parameters.merge_text_format(_as_text(name, value))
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
        raise SolverError(f"it rejected the model: {solver.solution_info()[:300]}")
    if ended in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        last = solution(solver.response_proto)
    else:
        last = translate(Answer(infeasible=ended == cp_model.INFEASIBLE))
    return replace(last, nodes=solver.num_branches)
