"""The commands `solve` and `check`."""

import os
import time
from contextlib import ExitStack
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from flmodels.commands.attempting import (
    attempt,
    check_options,
    checked_moves,
    guarded_attempt,
    run_options,
    scored,
    seconds_spent,
    versions,
)
from flmodels.commands.guarding import Guard
from flmodels.commands.posing import plan_output, pose, solver_for
from flmodels.commands.progress import progress_display
from flmodels.commands.verdict import verdict
from flmodels.core.options import Options, command_began
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.reading import reading, reads_files
from flmodels.core.registry import Method
from flmodels.core.result import Interrupted, Result
from flmodels.core.status import Status
from flmodels.core.wording import warn_of
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.running import Outcome


@reads_files
def solve(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float = 60.0,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int | None = None,
    moves: int | None = None,
    warm_start: PlanSource | None = None,
    reduce: bool | None = None,
    log: bool = False,
    progress: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    **parameters: Any,
) -> Result:
    """Solve a problem on an instance, or on anything that `load` takes.

    `time_limit` is in seconds, and covers loading and building. `gap` is the relative gap at which to stop.
    `moves` ends a search after so many, and not by the clock, so that a seed gives the same plan every time.
    `warm_start` is a plan, a plan's file, or "auto" for a quick search. A named formulation is solved as it is
    written, unless `reduce` or `warm_start` is given. `log` sends the solver's log to standard error.
    `progress` is on by default where that is a terminal. `out` is a CSV file for the plan. Further keywords are the
    problem's own parameters, which `flmodels solve --help` lists.

    Running out of time is a status. At Ctrl-C it raises `Interrupted`, whose `result` has the best plan so far.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem(problem)
    chosen = entry.method(method)
    solver = solver_for(chosen, solver)
    check_options(time_limit, gap, threads, seed)
    moves = checked_moves(chosen, moves)
    reduce = chosen.reduces(reduce)
    path = None if out is None else table_output(out)

    run = {"time_limit": time_limit, "gap": gap, "threads": threads, "seed": seed, "reduce": reduce}
    run |= {"warm_start": warm_start is not None, **({} if moves is None else {"moves": moves})}
    settings = _parameters(entry.problem_class.parse_parameters(parameters), colours) | run

    def prepare() -> tuple[Problem, Any]:
        posed = pose(entry, instance, colours, parameters)
        if path:
            plan_output(path, instance, posed.instance, warm_start)
        return posed, posed.data()

    with ExitStack() as listening:
        with progress_display(time_limit, False if log else progress) as show:
            options = run_options(began, time_limit, solver, gap, threads, seed, moves=moves, log=log, progress=show)
            guard = Guard(began, time_limit, options.stop)
            show("loading")
            posed, data = guard.run(prepare) or (None, None)
            loaded, outcome = time.monotonic(), Outcome(None)
            if posed is None:
                options.warn("the time limit came while the instance was being loaded")
            else:
                listening.enter_context(guard.listening())
                work = partial(_attempt_and_explain, posed, data, chosen, reduce, warm_start, options)
                outcome = guarded_attempt(posed, chosen, work, options, guard)
        judged = guard.score(partial(_judged, posed, chosen, outcome, options)) if posed else None
        if judged is None and outcome.plan is not None:
            options.warn("the plan is kept, but there was no time or memory to score it; check does that")
        result = Result(
            problem=entry.name,
            method=chosen.name,
            solver=solver,
            **(judged or _unjudged(outcome)),
            seconds=seconds_spent(began, loaded, outcome.build_seconds),
            parameters=settings | {"threads": options.thread_count(), "seed": options.seed},
            versions=versions() | ({solver: outcome.solver_version} if solver and outcome.solver_version else {}),
            messages=(*(posed.notes if posed else ()), *options.messages),
        )
        if path and result.plan is not None:
            write_table(result.plan.to_frame(), path)
    if guard.interrupted:
        raise Interrupted(result)
    return result


def _attempt_and_explain(
    posed: Problem, data: Any, method: Method, reduce: bool, warm_start: PlanSource | None, options: Options
) -> Outcome:
    outcome = attempt(posed, data, method, reduce, warm_start, options)
    if outcome.infeasible and outcome.infeasible_flights is None and method.same_problem:
        options.progress("searching for flights that rule out every plan")
        return replace(outcome, infeasible_flights=posed.infeasible_flights(options))
    return outcome


def _unjudged(outcome: Outcome) -> dict[str, Any]:
    return {"status": Status.UNKNOWN, "plan": outcome.plan, "objective": None, "bound": None, "metrics": {}}


def _judged(posed: Problem, method: Method, outcome: Outcome, options: Options) -> dict[str, Any]:
    """The fields of a result that come from scoring its plan."""
    plan, score = scored(posed, method, outcome)
    if plan is None and outcome.infeasible_flights:
        score = Score(objective=None, metrics={"infeasible_flights": outcome.infeasible_flights})
    status, bound = verdict(posed, outcome, score, options)
    metrics = score.metrics
    if status == Status.FEASIBLE and bound is not None and outcome.bound is not None:
        metrics = metrics | posed.higher_bounds(outcome.bound, score)
        if posed.ranked and bound == score.objective:
            options.warn("the gap is 0 only among plans with as many conflicts; one with fewer is not ruled out")
    if outcome.only_for and bound is not None:
        metrics = metrics | {"bound_holds_for": outcome.only_for}
    for remark in score.remarks:
        options.warn(remark)
    return {"status": status, "plan": plan, "objective": score.objective, "bound": bound, "metrics": metrics}


@reads_files
def check(
    instance: Source, plan: PlanSource, problem: str = "colouring", *, colours: int | None = None, **parameters: Any
) -> Result:
    """Score a plan, with no solver. It is `feasible`, or `infeasible` for the reasons in `Result.faults`.

    Give the parameters that the plan was made with.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem(problem)
    posed = pose(entry, instance, colours, parameters)
    return checked_result(entry.name, posed, load_plan(plan, posed.instance), colours, began)


def checked_result(name: str, posed: Problem, plan: Plan, colours: int | None, began: float) -> Result:
    loaded = time.monotonic()
    score = posed.score(plan)
    warn_of(posed.instance.name, score.remarks)
    return Result(
        problem=name,
        method=None,
        solver=None,
        status=Status.INFEASIBLE if score.faults else Status.FEASIBLE,
        plan=plan,
        objective=score.objective,
        bound=None,
        metrics=score.metrics,
        seconds=seconds_spent(began, loaded, 0.0),
        parameters=_parameters(posed.parameters, colours),
        versions=versions(),
        faults=score.faults,
        messages=(*posed.notes, *score.remarks),
    )


def _parameters(own: Any, colours: int | None) -> dict[str, Any]:
    return {**asdict(own), **({} if colours is None else {"colours": colours}), **reading().given()}
