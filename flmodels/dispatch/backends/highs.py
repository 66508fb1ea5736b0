"""HiGHS, through highspy."""

import time
from typing import Any

import highspy
import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.workers.job import Answer, Job, Report

_Ended = highspy.HighsModelStatus
_STOPS = (_Ended.kOptimal, _Ended.kTimeLimit, _Ended.kInterrupt, _Ended.kUnknown, _Ended.kMemoryLimit)


def solve(job: Job, report: Report) -> Answer:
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
        raise SolverError("it refused the model")
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    for name, value in job.timed_options().items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"it refused the option {name} = {value}")

    last_report = time.monotonic()

    def report_bound(event: Any) -> None:
        nonlocal last_report
        if time.monotonic() > last_report + 0.5:
            last_report = time.monotonic()
            report(Answer(bound=event.data_out.mip_dual_bound, nodes=event.data_out.mip_node_count))

    report(Answer(version=highs.version()))
    highs.cbMipImprovingSolution.subscribe(lambda event: report(Answer(np.array(event.data_out.mip_solution))))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.run()

    ended, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(0, info.mip_node_count)
    if ended == _Ended.kUnboundedOrInfeasible and matrix.is_boxed():
        ended = _Ended.kInfeasible
    if ended == _Ended.kInfeasible:
        return Answer(infeasible=True, nodes=nodes)
    if ended not in _STOPS:
        raise SolverError(f"it ended with: {highs.modelStatusToString(ended)}")
    solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if matrix.integer.any():
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if ended == _Ended.kOptimal else None
    answer = Answer(np.array(highs.getSolution().col_value) if solved else None, bound=bound, nodes=nodes)
    if ended == _Ended.kMemoryLimit:
        report(Answer(answer.values))
        raise MemoryError
    return answer
