"""Run one method on one case. Every command that solves goes through `run_method`."""

import os
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from flmodels.core import clock
from flmodels.core.errors import InputError, SolverError
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.core.result import Interrupted, Result
from flmodels.core.run import History, Run
from flmodels.core.settings import Settings
from flmodels.core.stop import Stop
from flmodels.formats.readers.plans import read_plan
from flmodels.formats.writers import check_plan_output, write_table
from flmodels.run.algorithm import checked_outcome
from flmodels.run.cancellation import Cancellation
from flmodels.run.case import Case
from flmodels.run.formulation import solve_formulation
from flmodels.run.origin import GivenModel
from flmodels.run.progress import progress_display
from flmodels.run.result import scored_result, unscored_result


def run_method(
    case: Case,
    method: Method,
    settings: Settings,
    history: History | None = None,
    *,
    progress: bool | None = False,
    out: Path | None = None,
    measuring: bool = False,
) -> Result:
    """Load, solve, score, and write the plan to `out`. The time limit counts from `history.began`.

    `measuring` is for a study of the method itself: nothing halts it, and nothing stands in for it if it fails.
    """
    history = history or History()

    def load() -> tuple[Problem, Any]:
        if out:
            check_plan_output(out, case.source, case.problem.instance, settings.warm_start)
        origin = method.origin if isinstance(method, GivenModel) else None
        return case.problem, origin.data if origin else case.problem.data()

    with ExitStack() as listening:
        with progress_display(settings.time_limit, False if settings.log else progress) as show:
            run = Run(settings, stop_for(settings, history), history, show)
            cancellation = Cancellation(run)
            show("loading")
            loaded = load() if measuring else cancellation.guard(load)
            history.loaded = clock.now()
            if loaded is None:
                run.warn("the time limit was reached while the instance was being loaded")
                return unscored_result(case, method, run)
            problem, data = loaded
            if measuring:
                history.outcome = _solve(problem, data, method, run)
            else:
                listening.enter_context(cancellation.listening())
                history.outcome = _solve_guarded(problem, data, method, run, cancellation)
            history.solved = clock.now()
        score = partial(scored_result, case, method, run)
        if (result := score() if measuring else cancellation.guard_scoring(score)) is None:
            if history.outcome.plan is not None:
                run.warn("the plan is kept, but there was no time or memory to score it; run check to score it")
            result = unscored_result(case, method, run)
        if out and result.plan is not None:
            write_table(result.plan.to_frame(), out)
    if cancellation.interrupted:
        raise Interrupted(result)
    return result


def stop_for(settings: Settings, history: History) -> Stop:
    """The rest of the time is for scoring and writing the plan."""
    return Stop(history.began + settings.time_limit - min(3.0, settings.time_limit / 20))


def _solve(problem: Problem, data: Any, method: Method, run: Run) -> Findings[Plan]:
    start = _warm_start(problem, run)
    # It may break a constraint that a user's model adds.
    if method.same_problem or not method.has_model:
        run.history.fallback = start
    if run.settings.reduce and not isinstance(method, GivenModel):
        data = problem.reduce(data, start)
    if method.has_model:
        return solve_formulation(problem, method, data, run, start)[0]
    found = method.function(data, run, start)
    if method.kind == "strategy":
        return found
    if method.kind == "algorithm":
        return checked_outcome(found, problem, method, run, start)
    if not isinstance(found, Plan | None):
        raise InputError(f"heuristic {method.name!r} must return a Plan or None, not {type(found).__name__}")
    return Findings(found)


def _warm_start(problem: Problem, run: Run) -> Plan | None:
    if (source := run.settings.warm_start) is None:
        return None
    search = isinstance(source, str) and source == "auto"
    plan = problem.first_plan(run) if search else read_plan(source, problem.instance)
    if plan is None:
        run.warn("no warm start was found")
    elif faults := problem.score(plan).faults:
        where = source if isinstance(source, str | os.PathLike) else "the warm start"
        raise InputError(f"{where}: cannot start from a plan that fails its check: {'; '.join(faults)}")
    return plan


def _explained(problem: Problem, outcome: Findings[Plan], run: Run) -> Findings[Plan]:
    """Why no plan exists, and what would give one."""
    run = run.using(solver=run.settings.solver or "highs")
    if outcome.infeasible_flights is None:
        run.progress("searching for a set of flights that makes the problem infeasible")
        outcome = replace(outcome, infeasible_flights=problem.infeasible_flights(run))
    run.progress("searching for the smallest change that makes the problem feasible")
    # The proof stands, whatever becomes of this search.
    with suppress(SolverError):
        if way_out := problem._way_out(run):
            return replace(outcome, metrics=way_out[0], advice=way_out[1])
    return outcome


def _solve_guarded(problem: Problem, data: Any, method: Method, run: Run, cancellation: Cancellation) -> Findings[Plan]:
    """If the method is halted or fails, its best plan comes with no bound: one that was being raised may be false."""

    def solve_and_explain() -> Findings[Plan]:
        outcome = _solve(problem, data, method, run)
        return _explained(problem, outcome, run) if outcome.infeasible and method.same_problem else outcome

    failure = None
    try:
        if (outcome := cancellation.guard(solve_and_explain)) is not None:
            return outcome
        run.warn_of_time(f"{method.name} was stopped, since it ran past the time limit")
    except KeyboardInterrupt:
        cancellation.interrupt()
    except SolverError as error:
        failure = str(error)
    except MemoryError:
        failure = f"{method.name} ran out of memory"
    # The failed work has let go of its memory only here.
    plan = run.history.best_so_far()
    # What solves a round of cuts need be no plan.
    if plan is not None and problem.in_rounds and method.has_pyomo_model:
        score = cancellation.guard_scoring(partial(problem.score, plan))
        plan = plan if score and not score.faults else None
    plan = run.history.fallback if plan is None else plan
    if failure and plan is None:
        raise SolverError(failure)
    if failure:
        run.warn(f"{failure.rstrip('.')}; the best plan found so far is kept")
    return Findings(plan)
