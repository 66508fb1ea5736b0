"""Build a formulation, solve it, and read its plan."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from flmodels.core import clock
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.findings import Findings
from flmodels.core.limits import MODEL_ENTRIES
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.dispatch.algorithms.rounds import solve_in_rounds
from flmodels.dispatch.model.blocks import ONE_BLOCK, is_one_block
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.compiler import compile_model
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.watchdog import within
from flmodels.run.model_plans import ModelPlans
from flmodels.run.objective import require_objective, stages_for, with_modelled_values
from flmodels.run.origin import EDITED_AFTER_REDUCING, GivenModel
from flmodels.run.written import solve_as_written
from flmodels.search.subproblem import findings_of

_Met = deque[Callable[[], Plan]]  # the last solutions that a solver reported, unread
_MOST_MET, _LOOKING_BACK_S = 20, 0.3


def solve_formulation(
    problem: Problem, method: Method, data: Any, run: Run, start: Plan | None, *, separating: bool = True
) -> tuple[Findings[Plan], Any]:
    """It is solved again while the problem cuts its plan off. Also gives the data of the last round.

    Without `separating`, the model's `separate` is not called, so that all its rows come into the data.
    """
    met: _Met = deque(maxlen=_MOST_MET)
    solve = partial(_solve_once, problem, method, run, start, met, separating)
    found, last_data = solve_in_rounds(data, solve, problem.cut_off, run.stop, maximise=problem.maximise)
    # The start has passed the problem's check, but may break a constraint that a user's model adds.
    if found.plan is None and not found.infeasible and method.same_problem:
        # Later data would find nothing new to cut off in a solution that they already rule out.
        found = replace(found, plan=_passing(problem, data, met) or start, modelled={})
    return replace(found, only_for=problem.models_choose_from()), last_data


def require_room(problem: Problem, method: Method, data: Any) -> None:
    entries = problem.model_entries(data)
    MODEL_ENTRIES.require(entries, f"the {method.name} model has about {entries:,} entries", "solve it with auto")


def compiled_in_time(method: Method, data: Any, run: Run) -> Compiled | None:
    began = clock.now()
    run.progress(f"building {method.name}")
    model = within(run.stop, lambda: compile_model(method.kind, method.function(data), method.separate))
    run.history.build_seconds += clock.now() - began
    if model is None:
        run.warn_of_time(f"the time limit was reached while the {method.name} model was being built")
    for warning in model.warnings if model else ():
        run.warn(warning)
    if method.decomposition and not method.is_built_in and isinstance(model, CompiledMip) and is_one_block(model):
        run.warn(ONE_BLOCK)
    return model


def _solve_once(
    problem: Problem, method: Method, run: Run, start: Plan | None, met: _Met, separating: bool, data: Any
) -> Findings[Plan]:
    require_room(problem, method, data)
    if (model := compiled_in_time(method, data, run)) is None:
        return Findings(None)
    is_unproven = isinstance(method, GivenModel) and method.is_edited_after_reducing(model)
    if isinstance(method, GivenModel) and method.origin and data is not method.origin.data:
        model = _with_rows_of_round(problem, data, model, run)
    model.separator = model.separator if separating else None
    plans, stages = ModelPlans(problem, data, model), stages_for(problem, method, model, run)
    require_objective(problem, method, model, stages)
    if not method.is_built_in:
        plans.require_readable()
    run.history.on_built(model)
    if run.stop.cancelled.is_set():
        return Findings(None)

    def watch(objective: float | None, bound: float | None) -> None:
        # What solves a relaxation need be no plan.
        run.history.reached(None if model.in_rounds and model.separator is None else objective, bound)

    def keep(values: Floats) -> None:
        run.keep(lambda: plans.read(values))
        if problem.in_rounds:
            met.append(run.history.best_so_far)

    first = None if start is None else plans.start(start, run)
    watched = replace(run, on_figures=watch, on_solution=keep)
    solution = solve_as_written(
        model, watched, first, stages, lambda values: plans.vector(plans.read(values)), method.decomposition
    )
    plan = None if solution.values is None else plans.read(solution.values)
    if solution.refused is not None and problem.in_rounds:
        # It is of use if it leads to a further round, or if only the model's other variables were at fault.
        refused = plans.read(solution.refused)
        if problem.cut_off(data, refused) or (method.same_problem and not problem.score(refused).faults):
            plan, solution = refused, replace(solution, values=None)
    found = findings_of(solution, plan)
    if not method.is_built_in:
        found = with_modelled_values(found, problem, model, solution, plans, run, in_stages=bool(stages))
    if isinstance(method, GivenModel):
        model.load(solution.values)
    if is_unproven:
        run.warn(EDITED_AFTER_REDUCING)
        return replace(found, bound=None, infeasible=False, stage_bounds={})
    return found


def _with_rows_of_round(problem: Problem, data: Any, model: Compiled, run: Run) -> Compiled:
    """A given model cannot be built again from the data that cut its plan off, so its matrix gets their rows."""
    groups = problem._not_all(data)
    if groups is None or not isinstance(model, CompiledMip) or "x" not in model.family_names:
        raise InputError(
            "this model's plan is infeasible for the problem, and a model that is given directly cannot be rebuilt for"
            " another round; register its builder, or give it a separate function"
        )
    run.warn("a solution of the model fails the problem's check, so constraints were added to cut it off")
    x = model.model.x
    rows = model.linear.rows_of((sum(x[index] for index in group) <= len(group) - 1 for group in groups), "not_all")
    return model.having(model.payload.with_rows(model.payload.constraints + rows))


def _passing(problem: Problem, data: Any, met: _Met) -> Plan | None:
    """The last solution that a solver met and that the problem does not cut off. It is no worse than the start."""
    stop = Stop().after(_LOOKING_BACK_S)
    plans = (read() for read in reversed(met) if not stop())
    return next((plan for plan in plans if problem.cut_off(data, plan) is None), None)
