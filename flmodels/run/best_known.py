"""Hold a result against the library's best-known plan and bound."""

from collections.abc import Mapping
from dataclasses import replace

from flmodels.core.goals import Goal, deciding_goal, is_better, refuted_bound
from flmodels.core.result import Result
from flmodels.core.status import Status, meets
from flmodels.run.case import Case

_SUBMIT = "The manual's page on the library says how to submit it"
_OTHER_PARAMETERS = "the parameters differ from those of the library's entry, so its best-known values do not apply"


def goals_of(case: Case, result: Result, stage_bounds: Mapping[str, float | None]) -> list[Goal]:
    """For one of our own problems."""
    problem, is_optimal = case.problem, result.status == Status.OPTIMAL
    metrics = result.metrics if _has_checked_plan(result) else {}
    goals = []
    for stage in problem.stages():
        value, bound = metrics.get(stage.name), stage_bounds.get(stage.name)
        goals.append(Goal(stage.name, value, value if is_optimal and bound is not None else bound))
    if goals:
        return goals
    if problem.ranked:
        name = "flow_conflicts" if getattr(case.parameters, "flows", False) else "conflicts"
        value = metrics.get(name)
        goals.append(Goal(name, value, value if is_optimal or value == 0 else metrics.get(f"{name}_bound")))
    return [*goals, Goal("cost" if goals else "objective", result.objective if metrics else None, result.bound)]


def with_best_known(
    case: Case, result: Result, stage_bounds: Mapping[str, float | None] | None = None
) -> tuple[Result, list[str]]:
    """The result with its `library`, and what the user must be told. A claim that the library refutes is dropped.

    `stage_bounds` is None if the result's bounds do not hold for every plan.
    """
    if (entry := case.library_entry) is None:
        return result, [_OTHER_PARAMETERS] * case.differs_from_library
    maximise, goals, known = case.problem.maximise, goals_of(case, result, stage_bounds or {}), entry.ranked_goals
    sign, has_plan = -1 if maximise else 1, _has_checked_plan(result)
    plan, news = _rank(goals, known, maximise) if has_plan else (None, [])
    contradictions = _false_record(known, goals, maximise) if has_plan else []
    if stage_bounds is not None and (claims := _false_claim(result, goals, known, maximise)):
        contradictions += claims
        result = replace(result, status=Status.FEASIBLE if has_plan else Status.UNKNOWN, bound=None)

    distance = bound_distance = None
    # The objective says nothing of a plan that differs in a more important goal.
    if all(meets(known[place].value or 0, goals[place].value) for place in range(_place_of_objective(case, goals))):
        if has_plan and result.objective is not None:
            distance = _difference(sign * result.objective, sign * entry.best)
        if stage_bounds is not None and result.bound is not None:
            bound_distance = _difference(sign * entry.bound, sign * result.bound)
    if (bound_distance or 0) < 0:
        news.append(f"this bound beats the best known: it is {result.bound:,.12g}, against {entry.bound:,.12g}")
    library = {"name": entry.name, "best": entry.best, "bound": entry.bound, "goals": dict(entry.goals), "plan": plan}
    library |= {"distance": distance, "bound_distance": bound_distance, "contradictions": contradictions}
    return replace(result, library=library), contradictions or [f"{line}. {_SUBMIT}" for line in news]


def _has_checked_plan(result: Result) -> bool:
    return result.status in (Status.OPTIMAL, Status.FEASIBLE) and result.objective is not None


def _place_of_objective(case: Case, goals: list[Goal]) -> int:
    stages = enumerate(case.problem.stages())
    return next((place for place, stage in stages if stage.is_objective), len(goals) - 1)


def _difference(value: float, other: float) -> float:
    return 0.0 if meets(value, other) else float(f"{value - other:.9g}")


def _rank(goals: list[Goal], known: list[Goal], maximise: bool) -> tuple[str, list[str]]:
    if (differs := deciding_goal(goals, known)) is None:
        return "equal", []
    name, value, best = differs
    if not is_better(value, best, maximise):
        return "worse", []
    return "better", [f"this plan beats the best known: {name} is {value:,.12g}, against {best:,.12g}"]


def _false_record(known: list[Goal], goals: list[Goal], maximise: bool) -> list[str]:
    if (beaten := refuted_bound(known, goals, maximise)) is None:
        return []
    goal, value = beaten
    claim = f"the library has the bound {goal.bound:,.12g} for {goal.name}"
    return [f"contradiction: {claim}, but this checked plan has {value:,.12g}. Please report it, with the plan"]


def _false_claim(result: Result, goals: list[Goal], known: list[Goal], maximise: bool) -> list[str]:
    if result.status == Status.INFEASIBLE:
        claim = "says that no plan exists, but the library has a checked one"
    elif beaten := refuted_bound(goals, known, maximise):
        goal, value = beaten
        claim = f"claims the bound {goal.bound:,.12g} for {goal.name}, but the library's plan has {value:,.12g}"
    else:
        return []
    return [f"contradiction: {result.method} {claim}. That claim was discarded"]
