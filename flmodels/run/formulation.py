"""Build a named formulation and solve it."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.limits import MODEL_ENTRIES
from flmodels.core.outcome import Outcome
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.dispatch.algorithms.rounds import solve_in_rounds
from flmodels.dispatch.model.compiler import build_in_time
from flmodels.search.subproblem import solve_for_plan

_Met = deque[Callable[[], Plan]]  # the last solutions that a solver reported, unread
_MOST_MET, _LOOKING_BACK_S = 20, 0.3


def solve_formulation(
    problem: Problem, method: Method, data: Any, run: Run, start: Plan | None
) -> tuple[Outcome[Plan], Any]:
    """It is solved again while the problem cuts its plan off. Also gives the data of the last round."""
    met: _Met = deque(maxlen=_MOST_MET)
    solve = partial(_solve_once, problem, method, run, start, met)
    outcome, last_data = solve_in_rounds(data, solve, problem.cut_off, run.stop, maximise=problem.maximise)
    # The start has passed the problem's check, but may break a constraint that a user's model adds.
    if outcome.plan is None and not outcome.infeasible and method.same_problem:
        # Later data would find nothing new to cut off in a solution that they already rule out.
        outcome = replace(outcome, plan=_passing(problem, data, met) or start)
    return replace(outcome, only_for=problem.models_choose_from()), last_data


def require_room(problem: Problem, method: Method, data: Any) -> None:
    MODEL_ENTRIES.require(problem.model_entries(data), f"the {method.name} model", "solve it with auto")


def _solve_once(problem: Problem, method: Method, run: Run, start: Plan | None, met: _Met, data: Any) -> Outcome[Plan]:
    began = time.monotonic()
    require_room(problem, method, data)
    run.progress(f"building {method.name}")
    model = build_in_time(method.kind, method.function, data, run)
    run.history.build_seconds += time.monotonic() - began
    if model is None:
        run.warn_of_time(f"the time limit came while the {method.name} model was being built")
        return Outcome(None)
    if (model.sign < 0) != problem.maximise:
        wanted = "maximise" if problem.maximise else "minimise"
        raise InputError(f"the objective of {method.name!r} has the wrong sense; this problem must {wanted}")
    run.history.on_built(model)
    if run.stop.cancelled.is_set():
        return Outcome(None)

    def watch(objective: float | None, bound: float | None) -> None:
        # What solves a relaxation need be no plan.
        run.history.reached(None if model.in_rounds else objective, bound)

    def found(values: Floats) -> None:
        run.keep(lambda: problem.read_plan(data, model.families(values)))
        if problem.in_rounds:
            met.append(run.history.best_so_far)

    def is_of_use(plan: Plan) -> bool:
        """It is if it leads to a further round, or if only the model's other variables were at fault."""
        return bool(problem.cut_off(data, plan)) or (method.same_problem and not problem.score(plan).faults)

    run.progress(f"solving with {run.settings.solver}")
    encode, decode = partial(problem.start_values, data), partial(problem.read_plan, data)
    watched = replace(run, on_figures=watch, on_solution=found)
    rescue = is_of_use if problem.in_rounds else None
    return solve_for_plan(model, encode, decode, start, watched, stages=problem.stages(), is_of_use=rescue)


def _passing(problem: Problem, data: Any, met: _Met) -> Plan | None:
    """On its way to a solution that is cut off, a solver may have met one that is not. None is worse than its start."""
    stop = Stop().after(_LOOKING_BACK_S)
    plans = (read() for read in reversed(met) if not stop())
    return next((plan for plan in plans if problem.cut_off(data, plan) is None), None)
