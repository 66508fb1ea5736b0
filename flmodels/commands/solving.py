"""The commands `solve` and `check`."""

import os
import platform
import time
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

import flmodels
from flmodels.commands.progress import progress_display
from flmodels.commands.setting import model_data, plan_output, pose, solver_for
from flmodels.commands.verdict import verdict
from flmodels.core.errors import InputError, SolverError, require_number
from flmodels.core.options import Options, command_began
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.result import Result
from flmodels.core.status import Status
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.running import run_method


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
    `warm_start` is a plan, a plan's file, or "auto" for a quick search. A named formulation is solved as it is
    written, unless `reduce` or `warm_start` is given. `log` sends the solver's log to standard error.
    `progress` is on by default where that is a terminal. Further keywords are the problem's own parameters.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem(problem)
    chosen = entry.method(method)
    solver = solver_for(chosen, solver)
    _check_options(time_limit, gap, threads, seed)
    reduce = chosen.kind == "strategy" if reduce is None else reduce
    path = None if out is None else table_output(out)

    with progress_display(time_limit, False if log else progress) as show:
        options = Options(
            # The rest is for scoring and writing the plan.
            deadline=began + time_limit - min(3.0, time_limit / 20),
            solver=solver or "",
            gap=gap,
            threads=None if threads is None else int(threads),
            seed=None if seed is None else int(seed),
            log=log,
            progress=show,
        )
        show("loading")
        posed = pose(entry, instance, colours, parameters)
        if path:
            plan_output(path, instance, posed.instance, warm_start)
        data = posed.data()
        loaded = time.monotonic()
        start = _start(posed, warm_start, options)
        outcome = run_method(posed, chosen, model_data(posed, data, chosen, reduce, start), options, start)
        culprits = outcome.infeasible_flights
        if outcome.infeasible and culprits is None and chosen.same_problem:
            show("searching for flights that rule out every plan")
            culprits = posed.infeasible_flights(options)

    plan = None if outcome.plan is None else in_flight_order(outcome.plan, posed)
    if plan is None:
        score = Score(objective=None, metrics={"infeasible_flights": culprits} if culprits else {})
    elif (score := posed.score(plan)).faults and not (chosen.may_relax and score.relaxed):
        raise SolverError(f"method {chosen.name} gave a plan that fails its check: {'; '.join(score.faults)}")
    status, bound = verdict(posed, outcome, score, options)
    if path and plan is not None:
        write_table(plan.to_frame(), path)
    run = {
        "time_limit": time_limit,
        "gap": gap,
        "threads": options.thread_count(),
        "seed": options.seed,
        "reduce": reduce,
        "warm_start": warm_start is not None,
    }
    return Result(
        problem=entry.name,
        method=chosen.name,
        solver=solver,
        status=status,
        plan=plan,
        objective=score.objective,
        bound=bound,
        metrics=score.metrics,
        seconds=_seconds(began, loaded, outcome.build_seconds),
        parameters={**_parameters(posed, colours), **run},
        versions={**_versions(), **({solver: outcome.solver_version} if solver and outcome.solver_version else {})},
        messages=(*posed.notes, *options.messages),
    )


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
    return Result(
        problem=name,
        method=None,
        solver=None,
        status=Status.INFEASIBLE if score.faults else Status.FEASIBLE,
        plan=plan,
        objective=score.objective,
        bound=None,
        metrics=score.metrics,
        seconds=_seconds(began, loaded, 0.0),
        parameters=_parameters(posed, colours),
        versions=_versions(),
        faults=score.faults,
        messages=posed.notes,
    )


def _check_options(time_limit: float, gap: float, threads: int | None, seed: int | None) -> None:
    require_number("time_limit", time_limit, 0, 10**9)
    require_number("gap", gap, 0, 1)
    if threads is not None:
        require_number("threads", threads, 1, 1024, whole=True)
    if seed is not None:
        require_number("seed", seed, 0, 2_000_000_000, whole=True)


def _start(problem: Problem, warm_start: PlanSource | None, options: Options) -> Plan | None:
    if warm_start is None:
        return None
    search = isinstance(warm_start, str) and warm_start == "auto"
    plan = problem.first_plan(options) if search else load_plan(warm_start, problem.instance)
    if plan is None:
        options.warn("no warm start was found")
    elif faults := problem.score(plan).faults:
        where = warm_start if isinstance(warm_start, str | os.PathLike) else "the warm start"
        raise InputError(f"{where}: cannot start from a plan that fails its check: {'; '.join(faults)}")
    return plan


def in_flight_order(plan: Plan, problem: Problem) -> Plan:
    place = {flight: number for number, flight in enumerate(problem.instance.flights["flight"])}
    levels = dict(sorted(plan.levels.items(), key=lambda item: place.get(item[0], len(place))))
    return replace(plan, levels=levels)


def _parameters(problem: Problem, colours: int | None) -> dict[str, Any]:
    return {**asdict(problem.parameters), **({} if colours is None else {"colours": colours})}


def _seconds(began: float, loaded: float, build: float) -> dict[str, float]:
    parts = {"load": loaded - began, "build": build, "solve": time.monotonic() - loaded - build}
    return {name: round(seconds, 3) for name, seconds in parts.items()}


def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("pyomo", "highspy", "ortools", "numpy", "numba")}
    return {"flmodels": flmodels.__version__, "python": platform.python_version(), **libraries}
