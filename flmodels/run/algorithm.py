"""Check what a user's algorithm returns."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from flmodels.core.errors import InputError
from flmodels.core.findings import Findings
from flmodels.core.outcome import Outcome
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.run import Run


def checked_outcome(outcome: Any, problem: Problem, method: Method, run: Run, start: Plan | None) -> Findings[Plan]:
    name = f"algorithm {method.name!r}"
    if not isinstance(outcome, Outcome):
        raise InputError(f"{name} must return an Outcome, not {type(outcome).__name__}")
    if not isinstance(outcome.plan, Plan | None):
        raise InputError(f"{name} must give a Plan or None as its plan, not {type(outcome.plan).__name__}")
    plan = outcome.plan if outcome.plan is not None or not method.same_problem else start
    if outcome.infeasible and plan is not None:
        run.refute(f"{name} reports that no plan exists, but there is one; its claims were discarded")
        return Findings(plan)
    goals, bound = [stage.name for stage in problem.stages()], outcome.bound
    if bound is not None and (
        not isinstance(bound, Mapping) or bound.keys() - goals if goals else isinstance(bound, Mapping)
    ):
        wanted = (
            f"a dictionary with keys among {', '.join(goals)}, since the problem is solved in stages"
            if goals
            else "a number"
        )
        raise InputError(f"the bound of {name} must be {wanted}, not {bound!r}")
    given = bound if isinstance(bound, Mapping) else {None: bound}
    for figure in given.values():
        if figure is not None and (not isinstance(figure, Real) or math.isnan(figure)):
            raise InputError(f"the bound of {name} must be a number, not {figure!r}")
    bounds: dict[Any, float] = {
        goal: float(figure) for goal, figure in given.items() if figure is not None and math.isfinite(figure)
    }
    return Findings(
        plan,
        bounds.pop(None, None),
        bool(outcome.infeasible),
        stage_bounds=bounds,
        only_for=problem.models_choose_from(),
    )
