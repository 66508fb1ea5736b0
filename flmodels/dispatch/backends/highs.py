"""HiGHS, through highspy."""

import math
import re
import time
from typing import Any

import highspy
import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.workers.job import UNBOUNDED, UNBOUNDED_OR_INFEASIBLE, Answer, Job, Report

_Ended, _OK = highspy.HighsModelStatus, highspy.HighsStatus.kOk
_LIMITS = (_Ended.kTimeLimit, _Ended.kSolutionLimit, _Ended.kIterationLimit, _Ended.kMemoryLimit)
_STOPS = (
    _Ended.kOptimal,
    _Ended.kInterrupt,
    _Ended.kUnknown,
    _Ended.kObjectiveBound,
    _Ended.kObjectiveTarget,
    *_LIMITS,
)
_PRESOLVED = re.compile(r"Presolve.*eductions: rows (\d+)\S* columns (\d+)")
_FAULTS = {_Ended.kUnbounded: UNBOUNDED, _Ended.kUnboundedOrInfeasible: UNBOUNDED_OR_INFEASIBLE}


def check_options(job: Job, report: Report) -> Answer:
    highs, options = highspy.Highs(), {}
    highs.setOptionValue("output_flag", False)
    for name, value in job.solver_options.items():
        found, default = highs.getOptionValue(name)
        if found != _OK:
            raise unknown_option(name, (one for one in dir(highspy.HighsOptions) if not one.startswith("_")))
        options[name] = as_type(name, value, type(default))
        if highs.setOptionValue(name, options[name]) != _OK:
            raise refused_value(name, value)
    return Answer(options=options)


def _loaded(job: Job) -> Any:
    matrix, highs = job.matrix, highspy.Highs()
    # The thread pool is global, and refuses a job that wants another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs.setOptionValue("output_flag", job.log)
    rows = matrix.rows
    loaded = highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz, int(highspy.MatrixFormat.kRowwise), 1, matrix.offset),
        *(matrix.cost, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(rows.indptr, rows.indices, rows.data, matrix.integer.astype(np.int32)),
    )
    if loaded == highspy.HighsStatus.kError:
        raise SolverError("it rejected the model")
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    for name, value in job.timed_options().items():
        if highs.setOptionValue(name, value) != _OK:
            raise refused_value(name, value)
    return highs


def _follow_presolve(highs: Any, job: Job, report: Report) -> None:
    def read(event: Any) -> None:
        if size := _PRESOLVED.match(event.message):
            report(Answer(presolved_size=(int(size[1]), int(size[2]))))

    highs.setOptionValue("log_to_console", job.log)
    highs.setOptionValue("output_flag", True)
    highs.cbLogging.subscribe(read)


def solve(job: Job, report: Report) -> Answer:
    matrix, highs = job.matrix, _loaded(job)
    last_report, root_bound = time.monotonic(), -math.inf

    def report_bound(event: Any) -> None:
        nonlocal last_report, root_bound
        bound, nodes = event.data_out.mip_dual_bound, event.data_out.mip_node_count
        root_bound = root_bound if nodes else bound
        if time.monotonic() > last_report + 0.5:
            last_report = time.monotonic()
            report(Answer(bound=bound, root_bound=root_bound if nodes else None, nodes=nodes))

    report(Answer(version=highs.version()))
    highs.cbMipImprovingSolution.subscribe(lambda event: report(Answer(np.array(event.data_out.mip_solution))))
    highs.cbMipInterrupt.subscribe(report_bound)
    if job.wants_presolved_size:
        _follow_presolve(highs, job, report)
    highs.run()

    ended, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    answer = Answer(nodes=max(0, info.mip_node_count))
    if ended == _Ended.kInfeasible or (ended == _Ended.kUnboundedOrInfeasible and matrix.has_floor()):
        return Answer(infeasible=True, nodes=answer.nodes)
    if ended not in _STOPS:
        raise SolverError(_FAULTS.get(ended) or f"it ended with: {highs.modelStatusToString(ended)}")
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        answer.values = np.array(solution.col_value)
    if not matrix.is_lp:
        answer.bound = info.mip_dual_bound
        if answer.nodes or ended == _Ended.kOptimal:
            answer.root_bound = root_bound if info.mip_node_count > 1 else answer.bound
    elif ended == _Ended.kOptimal:
        answer.bound = answer.root_bound = info.objective_function_value
        answer.duals = np.array(solution.row_dual) if solution.dual_valid else None
    if ended == _Ended.kMemoryLimit:
        report(Answer(answer.values))
        raise MemoryError
    return answer


def infeasible_rows(job: Job, report: Report) -> Answer:
    highs = _loaded(job)
    strategy = int(highspy.IisStrategy.kIisStrategyFromLp) | int(highspy.IisStrategy.kIisStrategyIrreducible)
    highs.setOptionValue("iis_strategy", strategy)
    highs.setOptionValue("iis_time_limit", job.seconds_left())
    _, subset = highs.getIis()
    return Answer(subset=np.array(subset.row_index_, np.int64) if subset.valid_ else None)
