"""CPLEX, through its Python package. It gives its solution only when it ends."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import Any

import cplex
import numpy as np

from flmodels.core.errors import SolverError
from flmodels.dispatch.backends.options import as_type, refused_value, unknown_option
from flmodels.dispatch.workers.job import UNBOUNDED, UNBOUNDED_OR_INFEASIBLE, Answer, Job, Report


def check_options(job: Job, report: Report) -> Answer:
    options = {}
    with cplex.Cplex() as model:
        known = {repr(option).removeprefix("parameters."): option for option, _ in model.parameters.get_all()}
        for name, value in job.solver_options.items():
            if name not in known:
                raise unknown_option(name, known)
            options[name] = as_type(name, value, known[name].type())
            try:
                known[name].set(options[name])
            except cplex.exceptions.CplexError:
                raise refused_value(name, value) from None
    return Answer(options=options)


@contextmanager
def _loaded(job: Job) -> Iterator[Any]:
    matrix, rows = job.matrix, job.matrix.constraints
    with cplex.Cplex() as model:
        if not job.log:
            model.set_log_stream(None)
            model.set_results_stream(None)
        model.variables.add(
            obj=matrix.cost.tolist(),
            lb=np.maximum(matrix.lower, -cplex.infinity).tolist(),
            ub=np.minimum(matrix.upper, cplex.infinity).tolist(),
            # Types would make it a MIP, which has no duals.
            types="" if matrix.is_lp else "".join(np.where(matrix.integer, "I", "C")),
        )
        model.objective.set_offset(matrix.offset)
        senses, sides = rows.relations("E", "L", "G")
        model.linear_constraints.add([rows.terms(row) for row in range(len(rows))], "".join(senses), sides.tolist())
        for one in matrix.sets:
            model.SOS.add(str(one.level), [one.columns.tolist(), list(range(1, len(one.columns) + 1))])
        if job.start is not None and not matrix.is_lp:
            model.MIP_starts.add([list(range(len(job.start))), job.start.tolist()], model.MIP_starts.effort_level.auto)
        for name, value in job.timed_options().items():
            attrgetter(name)(model.parameters).set(value)
        yield model


def solve(job: Job, report: Report) -> Answer:
    last_report, root_bound = time.monotonic(), None

    class Progress(cplex.callbacks.MIPInfoCallback):
        def __call__(self) -> None:
            nonlocal last_report, root_bound
            bound, nodes = self.get_best_objective_value(), self.get_num_nodes()
            root_bound = root_bound if nodes else bound
            if time.monotonic() > last_report + 0.5:
                last_report = time.monotonic()
                objective = self.get_incumbent_objective_value() if self.has_incumbent() else None
                report(Answer(objective=objective, bound=bound, nodes=nodes))

    class LazyRows(cplex.callbacks.LazyConstraintCallback):
        def __call__(self) -> None:
            assert job.separate
            rows = job.separate(np.array(self.get_values()))
            for row, (sense, side) in enumerate(zip(*rows.relations("E", "L", "G"), strict=True)):
                self.add(rows.terms(row), sense, float(side))

    with _loaded(job) as model:
        report(Answer(version=model.get_version()))
        for callback in () if job.matrix.is_lp else (Progress, LazyRows) if job.separate else (Progress,):
            model.register_callback(callback)
        model.solve()

        solution = model.solution
        ended = solution.status[solution.get_status()].removeprefix("MIP_")
        if ended == "infeasible" or (ended == "infeasible_or_unbounded" and job.matrix.has_floor()):
            return Answer(infeasible=True)
        if "unbounded" in ended:
            raise SolverError(UNBOUNDED if ended == "unbounded" else UNBOUNDED_OR_INFEASIBLE)
        if ended.startswith(("fail", "num_best")):
            raise SolverError(f"it ended with: {solution.get_status_string()}")
        answer = Answer(np.array(solution.get_values()) if solution.is_primal_feasible() else None)
        if not job.matrix.is_lp:
            answer.bound, answer.nodes = solution.MIP.get_best_objective(), solution.progress.get_num_nodes_processed()
        elif ended == "optimal":
            answer.bound, answer.duals = solution.get_objective_value(), np.array(solution.get_dual_values())
        answer.root_bound = root_bound if answer.nodes else None if "time" in ended else answer.bound
        return answer


def infeasible_rows(job: Job, report: Report) -> Answer:
    with _loaded(job) as model:
        conflict = model.conflict
        conflict.refine(conflict.linear_constraints())
        return Answer(subset=np.flatnonzero(np.array(conflict.get()) != conflict.group_status.excluded))
