"""A formulation's model, for the commands that do not solve it."""

import time
from dataclasses import asdict
from typing import Any

from flmodels.core.registry import Method
from flmodels.core.run import Run
from flmodels.core.settings import Settings
from flmodels.core.status import meets
from flmodels.core.stop import Stop
from flmodels.core.wording import assignments
from flmodels.dispatch.watchdog import within
from flmodels.run.case import Case
from flmodels.run.formulation import require_room, solve_formulation


def build_model(case: Case, method: Method, settings: Settings, began: float | None = None) -> tuple[Any, list[str]]:
    """The model, and what its reader must know. A model in rounds is solved first, and its last round is given."""
    # The rest of the time is for building the last model again, and writing it.
    run = Run(settings, Stop((began or time.monotonic()) + 0.9 * settings.time_limit))
    problem = case.problem
    data = problem.reduce(problem.data(), None) if settings.reduce else problem.data()
    notes = [f"parameters: {assignments({**asdict(problem.parameters), 'reduce': settings.reduce})}"]
    notes += problem.objective_notes()
    require_room(problem, method, data)
    model = within(Stop(), lambda: method.function(data))
    if not getattr(model, "in_rounds", False):
        return model, notes
    outcome, data = solve_formulation(problem, method, data, run, None)
    reached = None if outcome.plan is None else problem.score(outcome.plan).objective
    if outcome.infeasible:
        ending = "Like the problem, it has no solution."
    elif reached is not None and meets(reached, outcome.bound, problem.objective_step()):
        ending = "It has the problem's optimum, but not all of its optimal solutions need be plans: check them."
    else:
        ending = "The time limit ended the rounds, so its optimum is only a bound on the problem's."
    about_rounds = [f"This is the last round's model of {method.name}, and a relaxation of the problem.", ending]
    run.warn(" ".join(about_rounds))
    return method.function(data), notes + about_rounds
