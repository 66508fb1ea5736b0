"""SCIP, as OR-Tools bundles it. It gives its answer only when it ends."""

import os
import re
import tempfile
from collections.abc import Callable

import numpy as np
import ortools
from ortools.linear_solver.python import model_builder_helper as helper
from scipy.sparse import csr_matrix

from flmodels.core.errors import SolverError
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.workers.child import flush_output
from flmodels.dispatch.workers.job import Answer, Job, Report

_Ended = helper.SolveStatus


def load(matrix: Matrix) -> helper.ModelBuilderHelper:
    model = helper.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        matrix.lower, matrix.upper, matrix.cost, matrix.row_lower, matrix.row_upper, csr_matrix(matrix.rows)
    )
    model.set_objective_offset(matrix.offset)
    for column in np.flatnonzero(matrix.integer).tolist():
        model.set_var_integrality(column, True)
    return model


def solve(job: Job, report: Report) -> Answer:
    report(Answer(version=f"in OR-Tools {ortools.__version__}"))
    model = load(job.matrix)
    if job.start is not None:
        for column, value in enumerate(job.start.tolist()):
            model.add_hint(column, value)
    solver = helper.ModelSolverHelper("scip")
    solver.enable_output(True)
    # SCIP's clock starts after OR-Tools has copied the model, and stops before it is freed.
    copying = 2e-6 * job.matrix.rows.nnz
    options = {**job.solver_options, job.time_option: max(0.01, job.seconds_left() - copying)}
    solver.set_solver_specific_parameters("\n".join(f"{name} = {value}" for name, value in options.items()))
    if job.log:
        solver.solve(model)
    else:
        # OR-Tools does not give the nodes, but the log does. A log that is shown as it comes cannot be read too.
        log = _printed(lambda: solver.solve(model))
        nodes = re.search(r"Solving Nodes +: (?:.*total of )?(\d+)", log)
        report(Answer(nodes=int(nodes[1]) if nodes else None))

    ended = solver.status()
    if ended in (_Ended.OPTIMAL, _Ended.FEASIBLE):
        return Answer(np.array(solver.variable_values()), bound=solver.best_objective_bound())
    if ended not in (_Ended.INFEASIBLE, _Ended.NOT_SOLVED):
        raise SolverError(f"it ended with: {ended.name} {solver.status_string()}")
    # OR-Tools reports "infeasible or unbounded" as infeasible, and says which in the text.
    if "INFORUNBD" in solver.status_string() and not job.matrix.is_boxed():
        raise SolverError("the model is infeasible or unbounded")
    return Answer(infeasible=ended == _Ended.INFEASIBLE)


def _printed(work: Callable[[], None]) -> str:
    """What goes to standard output meanwhile, from C too."""
    with tempfile.TemporaryFile() as kept, os.fdopen(os.dup(1), "wb") as usual:
        os.dup2(kept.fileno(), 1)
        try:
            work()
        finally:
            flush_output()
            os.dup2(usual.fileno(), 1)
        kept.seek(0)
        return kept.read().decode(errors="replace")
