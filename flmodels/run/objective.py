"""Whether a model optimises what its problem does. If it does not, its bound says nothing about the problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flmodels.core import clock
from flmodels.core.errors import InputError
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.registry import Method
from flmodels.core.run import Run
from flmodels.core.status import Stage, Status
from flmodels.dispatch.algorithms.separation import completed, solve_separating
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solution import Solution
from flmodels.run.model_plans import ModelPlans

_SAME = 1e-4  # more than solvers' tolerances leave in an objective
_LEAST_FOR_A_PROOF_S = 2.0
_TO_COMPLETE_S, _TO_COMPLETE_SHARE = 1.0, 1 / 50  # of the time that is kept for scoring


def stages_for(problem: Problem, method: Method, model: Compiled, run: Run) -> Sequence[Stage]:
    """The problem's own stages, unless the model ranks its goals otherwise."""
    stages = problem.stages()
    if model.ranking is not None and model.ranking != [stage.name for stage in stages]:
        return ()
    if stages and not method.is_built_in and isinstance(model, CompiledMip) and _is_objective_edited(problem, model):
        run.warn(
            f"the objective {model.linear.objective.name} is not used: this problem is solved in stages, for the goals"
            f" {', '.join(stage.name for stage in stages)}. To use it, set model.ranking = []; or edit model.goals"
        )
    return stages


def _is_objective_edited(problem: Problem, model: CompiledMip) -> bool:
    if not (model.has_objective and (weights := problem._stage_weights())):
        return False
    weighted = sum(weight * model.goal(stage.name)[0] for weight, stage in zip(weights, problem.stages(), strict=True))
    return not np.allclose(model.payload.cost, weighted, rtol=1e-9, atol=0)


def require_objective(problem: Problem, method: Method, model: Compiled, stages: Sequence[Stage]) -> None:
    if method.has_pyomo_model and not (model.has_objective or model.ranking or stages):
        raise InputError("the model must have one active objective, but has 0")
    if (model.sign < 0) != problem.maximise and (model.has_objective or not model.ranking):
        wanted = "maximise" if problem.maximise else "minimise"
        raise InputError(f"the objective of {method.name!r} has the wrong sense; this problem must {wanted}")


def with_modelled_values(
    found: Findings[Plan],
    problem: Problem,
    model: Compiled,
    solution: Solution,
    plans: ModelPlans,
    run: Run,
    *,
    in_stages: bool,
) -> Findings[Plan]:
    """Add what a user's model makes of its plan, so that `compared_with_score` can hold that against the score."""
    is_solved = solution.status == Status.OPTIMAL
    if in_stages:
        return replace(found, modelled=solution.goals, has_slack=not is_solved)
    if problem.stages() or model.ranking:
        found = replace(found, bound=None, stage_bounds={}, own_objective=True)
    if solution.values is None or solution.objective is None or found.plan is None or problem.stages():
        return found
    plan = found.plan
    found = replace(found, repriced=plans.repriced())
    if model.ranking:
        # The ranked optimum may be that of the objective too.
        if not (is_solved and model.has_objective):
            return found
        seconds = max(_LEAST_FOR_A_PROOF_S, clock.now() - run.history.loaded)
        whole = solve_separating(model, run.aside().for_seconds(seconds), solution.values)
        reached = model.sign * model.matrix.objective(solution.values)
        if whole.status != Status.OPTIMAL or _differ(reached, whole.objective or 0):
            return found
        return replace(found, bound=whole.bound, modelled={None: reached}, own_objective=False)
    if not is_solved and (held := plans.held_to(plan)):
        seconds = min(_TO_COMPLETE_S, _TO_COMPLETE_SHARE * run.settings.time_limit)
        aside = replace(run, stop=run.stop.after(seconds))
        if (values := completed(model, held, aside)) is not None and not aside.stop():
            return replace(found, modelled={None: model.sign * held.objective(values)})
    return replace(found, modelled={None: solution.objective}, has_slack=not is_solved)


def compared_with_score(
    found: Findings[Plan], problem: Problem, method: Method, score: Score, run: Run
) -> Findings[Plan]:
    """Without its bounds, and with a warning, if the model's objective has proved to be its own."""
    if score.objective is None or (model := run.history.model) is None:
        return found
    if difference := _difference(found, problem, score):
        cause, is_beaten = difference
    elif found.own_objective:
        cause = "the model ranks goals of its own" if model.goals else "the model was solved for its objective alone"
        is_beaten = False
    else:
        if found.repriced and found.bound is not None:
            run.warn(
                f"the model's objective has other coefficients for {found.repriced} than the problem's. The two agree"
                " on this plan, but the status and the bound are for the model, and the problem may have a better plan"
            )
        return found
    solved = "The model's own results are in result.model"
    if model.status == Status.OPTIMAL:
        solved = f"The model is solved to its own optimum, {model.objective:,.12g}"
    # A model that was promised to be of the same problem is at fault, if its own plan beats its optimum.
    tell = run.refute if is_beaten and method.same_problem else run.warn
    tell(f"{cause}. {solved}, but there is no bound for the problem")
    return replace(found, bound=None, stage_bounds={}, own_objective=True)


def _difference(found: Findings[Plan], problem: Problem, score: Score) -> tuple[str, bool] | None:
    """The first value of the model that is not the plan's score, in words; and whether the plan beats it."""
    assert score.objective is not None
    for goal, modelled in found.modelled.items():
        scored = score.objective + score.penalty if goal is None else score.metrics[goal]
        is_beaten = (modelled < scored) == problem.maximise
        if _differ(modelled, scored) and not (is_beaten and found.has_slack):
            name = "objective" if goal is None else f"goal {goal}"
            figures = f"for this plan it is {modelled:,.12g}, but the plan's score is {scored:,.12g}"
            return f"the model's {name} is not the problem's: {figures}", is_beaten
    return None


def _differ(one: float, other: float) -> bool:
    return abs(one - other) > _SAME * min(max(1.0, abs(other)), 1e3) + 1e-9 * abs(other)
