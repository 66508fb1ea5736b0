"""Run one method on one problem."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.limits import MODEL_ENTRIES
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.status import Status
from flmodels.dispatch.building import build_in_time
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.stages import solve_in_stages

Met = deque[Callable[[], Plan]]  # the last solutions that a solver reported, unread
_MOST_MET, _LOOKING_BACK_S = 20, 0.3


@dataclass(frozen=True)
class Outcome:
    """What a method found, before it is scored. `bound` is on the models' objective, penalty included."""

    plan: Plan | None
    bound: float | None = None
    infeasible: bool = False
    build_seconds: float = 0.0
    solver_version: str | None = None
    # In place of `bound`, for a problem in stages. Each holds for plans that are no worse in the earlier stages.
    stage_bounds: dict[str, float] = field(default_factory=dict)
    infeasible_flights: list[str] | None = None  # None where the method did not look for them
    # Where goals are ranked: a bound on the objective alone, for plans that are no worse in the higher goals.
    objective_bound: float | None = None
    only_for: str | None = None  # the plans that the bounds hold for, if not for all


def run_method(problem: Problem, method: Method, data: Any, options: Options, start: Plan | None) -> Outcome:
    if method.kind == "strategy":
        return method.function(data, options, start)
    if method.kind == "heuristic":
        plan = method.function(data, options, start)
        if plan is not None and not isinstance(plan, Plan):
            raise InputError(f"heuristic {method.name!r} must return a Plan or None, not {type(plan).__name__}")
        return Outcome(plan)
    return replace(solve_in_rounds(problem, method, data, options, start)[0], only_for=problem.models_choose_from())


def solve_in_rounds(
    problem: Problem, method: Method, data: Any, options: Options, start: Plan | None
) -> tuple[Outcome, Any]:
    """Solve a formulation again while the problem cuts its plan off. Also gives the data of the last round."""
    met: Met = deque(maxlen=_MOST_MET)
    uncut = data
    outcome = _solve_once(problem, method, data, options, start, met)
    while outcome.plan is not None and (tighter := problem.cut_off(data, outcome.plan)) is not None:
        if options.remaining() <= 0:
            outcome = replace(outcome, plan=start if method.same_problem else None)
            break
        data, last = tighter, outcome
        outcome = _solve_once(problem, method, data, options, start, met)
        # Every round is a relaxation, so an earlier bound still holds.
        bounds = [bound for bound in (last.bound, outcome.bound) if bound is not None and not outcome.infeasible]
        outcome = replace(
            outcome,
            bound=min(bounds, default=None) if problem.maximise else max(bounds, default=None),
            build_seconds=last.build_seconds + outcome.build_seconds,
            solver_version=outcome.solver_version or last.solver_version,
        )
    if (
        problem.in_rounds
        and method.same_problem
        and not outcome.infeasible
        and (outcome.plan is start or outcome.plan is None)
    ):
        # Later data would find nothing new to cut off in a solution that they already rule out.
        outcome = replace(outcome, plan=_passing(problem, uncut, met) or outcome.plan)
    return outcome, data


def _passing(problem: Problem, data: Any, met: Met) -> Plan | None:
    """On its way to a solution that is cut off, a solver may have met one that is not. None is worse than its start."""
    ends = time.monotonic() + _LOOKING_BACK_S
    for read in reversed(met):
        if time.monotonic() > ends:
            break
        if problem.cut_off(data, plan := read()) is None:
            return plan
    return None


def require_room(problem: Problem, method: Method, data: Any) -> None:
    MODEL_ENTRIES.require(problem.model_entries(data), f"the {method.name} model", "solve it with auto")


def _solve_once(problem: Problem, method: Method, data: Any, options: Options, start: Plan | None, met: Met) -> Outcome:
    # The start has passed the problem's check, but may break a constraint that a user's model adds.
    fallback = start if method.same_problem else None
    began = time.monotonic()
    require_room(problem, method, data)
    options.progress(f"building {method.name}")
    model = build_in_time(method.kind, method.function, data, options)
    build_seconds = time.monotonic() - began
    if model is None:
        options.warn_of_time(f"the time limit came while the {method.name} model was being built")
        return Outcome(fallback, build_seconds=build_seconds)
    if (model.sign < 0) != problem.maximise:
        wanted = "maximise" if problem.maximise else "minimise"
        raise InputError(f"the objective of {method.name!r} has the wrong sense; this problem must {wanted}")
    options.observer.built(model)
    options.progress(f"solving with {options.solver}")

    def vector(plan: Plan) -> Floats:
        return model.start_vector(problem.start_values(data, plan))

    def read(values: Floats) -> Plan:
        return problem.read_plan(data, model.families(values))

    def watch(objective: float | None, bound: float | None) -> None:
        # What solves a relaxation need be no plan.
        options.observer.reached(None if model.in_rounds else objective, bound)

    def found(values: Floats) -> None:
        options.keep(lambda: read(values))
        if problem.in_rounds:
            met.append(lambda: read(values))

    if options.stop.is_set():
        return Outcome(fallback, build_seconds=build_seconds)
    first = None if start is None else vector(start)
    if stages := problem.stages():
        staged = solve_in_stages(
            model, stages, options, first, lambda values: vector(read(values)), watch=watch, found=found
        )
        values, outcome = (
            staged.values,
            Outcome(None, None, staged.infeasible, build_seconds, staged.version, staged.bounds),
        )
    else:
        solution = solve_model(model, options, first, watch=watch, found=found)
        infeasible = solution.status == Status.INFEASIBLE
        values, outcome = solution.values, Outcome(None, solution.bound, infeasible, build_seconds, solution.version)
        if problem.in_rounds and solution.refused is not None:
            # It is of use if it leads to a further round, or if only its other variables were at fault.
            doubtful = read(solution.refused)
            if problem.cut_off(data, doubtful) or (method.same_problem and not problem.score(doubtful).faults):
                values = solution.refused
    if values is not None:
        return replace(outcome, plan=read(values))
    return outcome if outcome.infeasible else replace(outcome, plan=fallback)
