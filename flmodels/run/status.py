"""From what a method found and the score of its plan, to a status and a bound."""

from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.run import Run
from flmodels.core.status import Status, meets
from flmodels.core.wording import examples

_MOST_NAMED = 30
_BEATEN = (
    "the method's plan is better than its own bound,"
    " so the bound is not valid for the problem's objective and was discarded"
)


def status_and_bound(problem: Problem, outcome: Findings[Plan], score: Score, run: Run) -> tuple[Status, float | None]:
    """`optimal` is never the solver's word: the bound must meet the score of the plan."""
    if score.objective is None:
        return _without_plan(problem, outcome, run)
    if score.relaxed:
        run.warn(problem._relaxed_warning(score))
        return Status.RELAXED, None
    if problem.sampled:
        if outcome.bound is not None:
            run.warn(
                f"the bound {outcome.bound:,.12g} holds only for these samples;"
                " the true risk may differ, so optimality is not proven"
            )
        return Status.FEASIBLE, None
    if problem.stages():
        return _in_stages(problem, outcome, score, run)
    if outcome.bound is None:
        return Status.FEASIBLE, None
    bound = outcome.bound - score.penalty
    step, ideal = problem.objective_step(), problem.ideal()
    lifted = bound if ideal is None else min(bound, ideal) if problem.maximise else max(bound, ideal)
    # Where other goals rank higher, an ideal objective proves nothing about them.
    bound = bound if problem.ranked else lifted
    if meets(score.objective, bound, step):
        weaker = max if problem.maximise else min
        return Status.OPTIMAL, score.objective if step else weaker(score.objective, bound)
    if (bound < score.objective) == problem.maximise:
        run.refute(_BEATEN)
        return Status.FEASIBLE, None
    if (own := outcome.objective_bound) is not None and own > lifted:
        if own > score.objective and not meets(score.objective, own, step):
            run.refute(_BEATEN)
            return Status.FEASIBLE, None
        return Status.FEASIBLE, min(own, score.objective)
    return Status.FEASIBLE, lifted


def _without_plan(problem: Problem, outcome: Findings[Plan], run: Run) -> tuple[Status, float | None]:
    if not outcome.infeasible:
        # With no plan there is no penalty to take off the bound.
        return Status.UNKNOWN, None if problem.ranked or problem.sampled else outcome.bound
    if flights := outcome.infeasible_flights:
        run.warn(
            f"no plan exists{' on these samples' if problem.sampled else ''}: these {len(flights):,} flights have no"
            f" feasible plan, even without the other flights: {examples(flights, _MOST_NAMED)}"
        )
    return Status.INFEASIBLE, None


def _in_stages(problem: Problem, outcome: Findings[Plan], score: Score, run: Run) -> tuple[Status, float | None]:
    """A plan is optimal only when every stage is proven, and among all plans unless its objective is the ideal."""
    bound, open_stages = None, []
    for stage in problem.stages():
        reached, least = score.metrics[stage.name], outcome.stage_bounds.get(stage.name)
        if least is None and stage.breaks_ties:
            continue
        if stage.is_proven(reached, least):
            least = reached
        elif least is not None and least > reached:
            run.refute(_BEATEN)
            return Status.FEASIBLE, None
        else:
            open_stages.append(
                f"{stage.name} {reached:,.12g}" + ("" if least is None else f" (at least {least:,.12g})")
            )
        bound = least if stage.is_objective else bound
    if open_stages and outcome.stage_bounds:
        run.warn(f"not proven to be minimal: {', '.join(open_stages)}")
    if outcome.only_for and outcome.stage_bounds:
        proven = "" if open_stages else f"the plan is proven optimal for {outcome.only_for}; "
        run.warn(f"{proven}the bounds hold for {outcome.only_for} only")
    for_all = not outcome.only_for or score.objective == problem.ideal()
    return Status.OPTIMAL if for_all and not open_stages else Status.FEASIBLE, bound
