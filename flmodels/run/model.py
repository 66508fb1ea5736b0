"""A formulation's model, for the commands that do not solve it."""

from dataclasses import asdict
from typing import Any

from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.run import History, Run
from flmodels.core.settings import Settings
from flmodels.core.status import meets
from flmodels.core.stop import Stop
from flmodels.core.wording import assignments
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.compiler import compile_model
from flmodels.dispatch.model.hooks import function_on
from flmodels.dispatch.watchdog import no_collecting, within
from flmodels.run.formulation import require_room, solve_formulation
from flmodels.run.origin import EDITED_AFTER_REDUCING, GivenModel, remember
from flmodels.run.request import Request

ONLY_A_BOUND = "optimum is only a bound"  # in the note on a model that lacks some of its rows
_MAY_BE_EDITED = "That is how the model was built. It may have been edited since."


def build_model(request: Request, run: Run, *, in_rounds: bool = True) -> tuple[Any, list[str]]:
    """The model, and what its reader must know. A model in rounds is solved first, and its last round is given.

    Without `in_rounds`, those rounds are left out for a model whose `separate` can find its rows.
    """
    case, method, reduce = request.case, request.method, run.settings.reduce
    if isinstance(method, GivenModel):
        return method.function(None), [*method.origin.notes, _MAY_BE_EDITED] if method.origin else []
    assert case is not None
    problem = case.problem
    data = problem.reduce(problem.data(), None) if reduce else problem.data()
    notes = [f"parameters: {assignments({**asdict(problem.parameters), 'reduce': reduce})}", *problem.objective_notes()]
    require_room(problem, method, data)
    model = within(Stop(), lambda: method.function(data))
    if getattr(model, "in_rounds", False) and (in_rounds or not function_on(model, "separate")):
        data, about_rounds = _last_round(problem, method, data, run)
        model, notes = method.function(data), notes + about_rounds
    remember(model, case, method, data, notes, is_reduced=reduce)
    return model, notes


def compiled_model(request: Request, run: Run, *, in_rounds: bool = True) -> tuple[Compiled, list[str]]:
    method = request.method
    built, notes = build_model(request, run, in_rounds=in_rounds)
    with no_collecting():
        model = compile_model(method.kind, built, method.separate)
    for warning in model.warnings:
        run.warn(warning)
    if isinstance(method, GivenModel) and method.is_edited_after_reducing(model):
        run.warn(EDITED_AFTER_REDUCING)
        notes.append(EDITED_AFTER_REDUCING)
    return model, notes


def compiled_within(request: Request, run: Run, *, in_rounds: bool) -> Compiled | None:
    """For a command that goes on to solve. It is None if the time ends first."""
    found = within(run.stop, lambda: compiled_model(request, run.for_share(1 / 2), in_rounds=in_rounds))
    if found is None:
        run.warn("the time limit was reached while the model was being built")
    return None if found is None else found[0]


def run_for_rounds(settings: Settings, began: float | None = None) -> Run:
    """The rest of the time is for building the last model again, and writing it."""
    history = History.since(began)
    return Run(settings, Stop(history.began + 0.9 * settings.time_limit), history)


def _last_round(problem: Problem, method: Method, data: Any, run: Run) -> tuple[Any, list[str]]:
    outcome, data = solve_formulation(problem, method, data, run, None, separating=False)
    reached = None if outcome.plan is None else problem.score(outcome.plan).objective
    if outcome.infeasible:
        ending = "Like the problem, it has no solution."
    elif reached is not None and meets(reached, outcome.bound, problem.objective_step()):
        ending = "It has the problem's optimum, but not all of its optimal solutions need be plans: check them."
    else:
        ending = f"The time limit ended the rounds, so its {ONLY_A_BOUND} on the problem's."
    about_rounds = [f"This is the last round's model of {method.name}, and a relaxation of the problem.", ending]
    run.warn(" ".join(about_rounds))
    return data, about_rounds
