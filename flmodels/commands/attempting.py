"""The steps of one run of a method, which `solve` and each run of `compare` share."""

import os
import platform
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import flmodels
from flmodels.commands.guarding import Guard
from flmodels.commands.posing import model_data
from flmodels.core.errors import InputError, SolverError, require_number, require_seed
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.registry import Method
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.problems.running import Outcome, run_method


def run_options(
    began: float, time_limit: float, solver: str | None, gap: float, threads: int | None, seed: int | None, **more: Any
) -> Options:
    return Options(
        # The rest is for scoring and writing the plan.
        deadline=began + time_limit - min(3.0, time_limit / 20),
        solver=solver or "",
        gap=gap,
        threads=None if threads is None else int(threads),
        seed=None if seed is None else int(seed),
        **more,
    )


def attempt(
    problem: Problem, data: Any, method: Method, reduce: bool, warm_start: PlanSource | None, options: Options
) -> Outcome:
    start = _start(problem, warm_start, options)
    # It may break a constraint that a user's model adds.
    if method.same_problem or method.kind not in ("mip", "cp"):
        options.keep(lambda: start)
    return run_method(problem, method, model_data(problem, data, method, reduce, start), options, start)


def guarded_attempt(
    problem: Problem, method: Method, work: Callable[[], Outcome], options: Options, guard: Guard
) -> Outcome:
    """What `work` gives. If it is halted or fails, the best plan that it kept."""
    failure = None
    try:
        if (outcome := guard.run(work)) is not None:
            return outcome
        options.warn_of_time(f"{method.name} was halted, since it ran on past the time limit")
    except KeyboardInterrupt:
        guard.interrupt()
    except SolverError as error:
        failure = str(error)
    except MemoryError:
        failure = f"{method.name} ran out of memory"
    # The failed work has let go of its memory only here.
    outcome = _kept(problem, method, options, guard)
    if failure and outcome.plan is None:
        raise SolverError(failure)
    if failure:
        options.warn(f"{failure.rstrip('.')}; the best plan up to then is kept")
    return outcome


def _kept(problem: Problem, method: Method, options: Options, guard: Guard) -> Outcome:
    """With no bound, since one that was halted as it was raised may not be true."""
    # What solves a round of cuts need be no plan. The warm start, which is first, has been checked.
    is_doubtful = problem.in_rounds and method.kind == "mip"
    for place, best_so_far in reversed(list(enumerate(options.kept))):
        if (plan := best_so_far()) is None:
            continue
        if not is_doubtful or (place == 0 and method.same_problem):
            return Outcome(plan)
        if (score := guard.score(partial(problem.score, plan))) and not score.faults:
            return Outcome(plan)
    return Outcome(None)


def scored(problem: Problem, method: Method, outcome: Outcome) -> tuple[Plan | None, Score]:
    if outcome.plan is None:
        return None, Score(objective=None)
    plan = in_flight_order(outcome.plan, problem)
    score = problem.score(plan)
    if score.faults and not (method.may_relax and score.relaxed):
        raise SolverError(f"method {method.name} gave a plan that fails its check: {'; '.join(score.faults)}")
    return plan, score


def timed_run(problem: Problem, method: Method, options: Options) -> tuple[Plan, Score, Outcome, float]:
    """One run of an experiment, which must give a plan. The seconds leave out scoring."""
    data, began = problem.data(), time.monotonic()
    outcome = attempt(problem, data, method, method.reduces(None), None, options)
    seconds = round(time.monotonic() - began, 3)
    plan, score = scored(problem, method, outcome)
    if plan is None:
        raise SolverError(f"{method.name} found no plan in the time limit; give it longer, or use auto")
    return plan, score, outcome, seconds


def check_options(time_limit: float, gap: float, threads: int | None, seed: int | None) -> None:
    require_number("time_limit", time_limit, 0, 10**9)
    require_number("gap", gap, 0, 1)
    if threads is not None:
        require_number("threads", threads, 1, 1024, whole=True)
    if seed is not None:
        require_seed("seed", seed)


def checked_moves(method: Method, moves: int | None) -> int | None:
    if moves is None:
        return None
    if not method.counts_moves:
        raise InputError("moves is only for the searches of colouring and interaction: auto, tabucol and hybrid")
    require_number("moves", moves, 0, 10**15, whole=True)
    return int(moves)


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


def seconds_spent(began: float, loaded: float, build: float) -> dict[str, float]:
    parts = {"load": loaded - began, "build": build, "solve": time.monotonic() - loaded - build}
    return {name: round(seconds, 3) for name, seconds in parts.items()}


def versions() -> dict[str, str]:
    return {"flmodels": flmodels.__version__, "python": platform.python_version(), **_library_versions()}


@cache
def _library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("pyomo", "highspy", "ortools", "numpy", "numba")}
