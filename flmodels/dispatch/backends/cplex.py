"""CPLEX, through its Python package. It gives its answer only when it ends."""

from itertools import pairwise
from operator import attrgetter

import cplex
import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.workers.job import Answer, Job, Report


def solve(job: Job, report: Report) -> Answer:
    matrix = job.matrix
    with cplex.Cplex() as model:
        report(Answer(version=model.get_version()))
        if not job.log:
            model.set_log_stream(None)
            model.set_results_stream(None)
        # Giving types makes it a MIP even where all are continuous, so one set of statuses serves.
        model.variables.add(
            obj=matrix.cost.tolist(),
            lb=np.maximum(matrix.lower, -cplex.infinity).tolist(),
            ub=np.minimum(matrix.upper, cplex.infinity).tolist(),
            types="".join(np.where(matrix.integer, "I", "C")),
        )
        model.objective.set_offset(matrix.offset)
        starts, columns, entries = (
            part.tolist() for part in (matrix.rows.indptr, matrix.rows.indices, matrix.rows.data)
        )
        rows = [[columns[begin:end], entries[begin:end]] for begin, end in pairwise(starts)]
        senses, sides = matrix.relations("E", "L", "G")
        model.linear_constraints.add(rows, "".join(senses), sides.tolist())
        if job.start is not None:
            model.MIP_starts.add([list(range(len(job.start))), job.start.tolist()], model.MIP_starts.effort_level.auto)
        for name, value in job.timed_options().items():
            attrgetter(name)(model.parameters).set(value)
        model.solve()

        solution = model.solution
        ended, known = solution.get_status(), solution.status
        if ended == known.MIP_infeasible or (ended == known.MIP_infeasible_or_unbounded and matrix.is_boxed()):
            return Answer(infeasible=True)
        stops = (
            known.MIP_optimal,
            known.optimal_tolerance,
            known.MIP_time_limit_feasible,
            known.MIP_time_limit_infeasible,
            known.MIP_abort_feasible,
        )
        if ended not in stops:
            raise SolverError(f"it ended with: {solution.get_status_string()}")
        values = np.array(solution.get_values()) if solution.is_primal_feasible() else None
        return Answer(
            values, bound=solution.MIP.get_best_objective(), nodes=solution.progress.get_num_nodes_processed()
        )
