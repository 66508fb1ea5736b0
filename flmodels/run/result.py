"""Score a plan, and make the Result."""

import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import version

import flmodels
from flmodels.core import clock
from flmodels.core.errors import SolverError
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.registry import Method
from flmodels.core.result import Result
from flmodels.core.run import History, Run
from flmodels.core.settings import Settings
from flmodels.core.status import Status
from flmodels.core.tuning import TUNING
from flmodels.core.wording import warn_of
from flmodels.dispatch.profiles import profiles
from flmodels.run.best_known import with_best_known
from flmodels.run.case import Case
from flmodels.run.objective import compared_with_score
from flmodels.run.status import status_and_bound
from flmodels.run.written import SEE_EXPLAIN, model_result


class FailedCheck(SolverError):
    """A method gave a plan that fails its check."""


def scored_result(case: Case, method: Method, run: Run) -> Result:
    problem, outcome = case.problem, run.history.outcome
    plan = None if outcome.plan is None else in_flight_order(outcome.plan, problem)
    score = run.history.score = Score(objective=None) if plan is None else problem.score(plan)
    if score.faults and not (method.may_relax and score.relaxed):
        raise FailedCheck(f"method {method.name} gave a plan that fails its check: {'; '.join(score.faults)}")
    outcome = run.history.outcome = compared_with_score(outcome, problem, method, score, run)
    status, bound = status_and_bound(problem, outcome, score, run)
    if outcome.advice:
        run.warn(outcome.advice)
    if status == Status.INFEASIBLE and (method.has_model or (method.is_built_in and not outcome.infeasible_flights)):
        run.warn(SEE_EXPLAIN)
    metrics = score.metrics | outcome.metrics
    if plan is None and outcome.infeasible_flights:
        metrics["infeasible_flights"] = outcome.infeasible_flights
    if status == Status.FEASIBLE and bound is not None and outcome.bound is not None:
        metrics |= problem.higher_bounds(outcome.bound, score)
        if problem.ranked and bound == score.objective:
            run.warn(problem._zero_gap_warning())
    if outcome.only_for and bound is not None:
        metrics["bound_holds_for"] = outcome.only_for
    for remark in score.remarks:
        run.warn(remark)
    result = unscored_result(case, method, run)
    result = replace(result, status=status, plan=plan, objective=score.objective, bound=bound, metrics=metrics)
    holds_for_all = method.same_problem and not outcome.only_for
    result, said = with_best_known(case, result, outcome.stage_bounds if holds_for_all else None)
    tell = run.refute if result.library and result.library["contradictions"] else run.warn
    for message in said:
        tell(message)
    return replace(result, messages=(*problem.notes, *run.history.messages))


def unscored_result(case: Case | None, method: Method, run: Run) -> Result:
    settings, history = run.settings, run.history
    result = _empty_result(case, history)
    chosen = {name: getattr(settings, name) for name in ("time_limit", "gap", "threads", "seed", "reduce")}
    chosen |= {"threads": settings.thread_count(), "warm_start": settings.warm_start is not None}
    chosen |= {} if settings.moves is None else {"moves": settings.moves}
    if not_applied := switches_not_applied(settings):
        chosen["not_applied"] = not_applied
    result.parameters.update(chosen | settings.tuning.given())
    if settings.solver and history.solver_version:
        result.versions[settings.solver] = history.solver_version
    plan = history.outcome and history.outcome.plan
    return replace(result, method=method.name, solver=settings.solver, plan=plan, model=model_result(run))


def switches_not_applied(settings: Settings) -> list[str]:
    lacking = profiles()[settings.solver].not_applied(settings) if settings.solver else []
    return [name for name in lacking if name in TUNING]


def checked_result(case: Case, plan: Plan, history: History) -> Result:
    """For a plan that was given, and not found."""
    history.loaded = clock.now()
    score = case.problem.score(plan)
    result = replace(_empty_result(case, history), status=Status.INFEASIBLE if score.faults else Status.FEASIBLE)
    result = replace(result, plan=plan, objective=score.objective, metrics=score.metrics, faults=score.faults)
    result, said = with_best_known(case, result)
    remarks = [*score.remarks, *said]
    warn_of(case.problem.instance.name, remarks)
    return replace(result, messages=(*result.messages, *remarks))


def _empty_result(case: Case | None, history: History) -> Result:
    problem = case.loaded if case else None
    return Result(
        problem=case.entry.name if case else None,
        seconds=history.seconds(),
        parameters=case.recorded() if case else {},
        versions=versions(),
        messages=(*(problem.notes if problem is not None else ()), *history.messages),
        _scope=problem._title_ending() if problem is not None else "",
    )


def in_flight_order(plan: Plan, problem: Problem) -> Plan:
    place = {flight: number for number, flight in enumerate(problem.instance.flights["flight"])}
    levels = dict(sorted(plan.levels.items(), key=lambda item: place.get(item[0], len(place))))
    return replace(plan, levels=levels)


def versions() -> dict[str, str]:
    return {"flmodels": flmodels.__version__, "python": platform.python_version(), **_library_versions()}


@cache
def _library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("pyomo", "highspy", "ortools", "numpy", "numba")}
