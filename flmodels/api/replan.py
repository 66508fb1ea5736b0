"""The function `replan`."""

import os
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from flmodels.airspace.traffic import delayed, departures, for_other_times, without_flights
from flmodels.api.keywords import ColouringKeywords, with_keywords
from flmodels.api.outputs import instance_output
from flmodels.core import clock
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.plan import Plan
from flmodels.core.result import Interrupted, Result
from flmodels.core.run import History
from flmodels.core.status import Status
from flmodels.core.stop import Stop
from flmodels.core.wording import count, examples, time_text, warn_of
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import files_among, table_output
from flmodels.formats.parsing.moments import moment
from flmodels.formats.readers.changes import ChangeSource, load_changes
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.formats.schema import TABLES
from flmodels.formats.writers import check_plan_output, save, write_table
from flmodels.problems import registry
from flmodels.problems.colouring.problem import Colouring
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.run.settings import settings_for

_FOR_FEWEST_CHANGES = 0.85  # of the time that is left


@with_keywords
def replan(
    instance: Source,
    plan: PlanSource,
    changes: ChangeSource | None = None,
    *,
    now: Any = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    day_out: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: bool | None = None,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ColouringKeywords],
) -> Result:
    """Repair a colouring plan after cancellations and delays, with the fewest conflicts and then the fewest changes.

    Give the parameters that the plan was made with.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    plan : Plan, path or DataFrame
        A plan, or any source that `load_plan` accepts.
    changes : path or DataFrame, optional
        A table with the columns `flight`, `cancelled` and `delay_min`.
    now : str, datetime or float, optional
        The current time, which may be a time of day such as "14:30". Flights that have departed by this time keep their
        levels.
    method : str, default "auto"
        The name of one of the problem's methods, as shown by `list`.
    solver : str, optional
        The name of a solver. The default depends on the method, and is usually HiGHS.
    time_limit : float, default 60
        The time limit for the whole call, in seconds. It includes loading the instance and building the model.
    threads : int, optional
        The number of threads. By default, all cores are used.
    seed : int, optional
        The random seed of the search and of the solver.
    out : path, optional
        A CSV file for the new plan.
    day_out : path, optional
        A folder for the instance with the changes applied.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        The new plan. The objective is the number of flights whose level changes.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.
    SolverError
        If a solver or a method fails, and no plan has been found.
    Interrupted
        If you press Ctrl-C. The exception's attribute `result` has the best plan so far.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.solve("crossing", method="clique").plan
    >>> fl.replan("crossing", plan, method="clique").objective
    0
    """
    history = History.since(_began)
    entry = registry().problem("colouring")
    chosen, default = entry.method(method), entry.method("auto")
    settings = settings_for(chosen, solver=solver, time_limit=time_limit, threads=threads, seed=seed)
    given = entry.problem_class.parse_parameters(parameters)
    if parameters.get("flows") or parameters.get("airline_share") is not None:
        raise InputError("replan treats each flight separately, so it does not support flows or airline_share")
    path = None if out is None else table_output(out)
    planned = read_instance(instance, colours)
    if path:
        check_plan_output(path, instance, planned, plan, changes)
    if path and day_out is not None:
        _refuse_within(path, Path(day_out).expanduser().resolve())
    notes: list[str] = []
    cancelled, delays = ([], {}) if changes is None else load_changes(changes, planned)
    day = _as_it_is(planned, cancelled, delays, notes)
    at = None if now is None else moment(now, _departures(planned))
    departed = [] if at is None else _departures(day).loc[lambda leaves: leaves <= at].index.tolist()
    if at is not None:
        notes.append(f"by {time_text(at)}, {len(departed):,} of {count(len(day), 'flight')} have departed")
    problem = Case(entry.name, day, parameters).problem_as(Colouring)
    earlier = _earlier_levels(planned, problem, read_plan(plan, planned, strays=True), notes)
    warn_of(day.name, notes)
    before = problem.score(earlier)
    if before.faults:
        raise InputError(f"the earlier plan fails its check; give the flags that it was made with: {before.faults[0]}")
    if day_out is not None:
        instance_output(day_out, [*planned.sources, *files_among(plan, changes)])
        save(day, day_out, force=force)
    history.loaded = clock.now()
    stop, lists = Stop(history.began + time_limit), problem.tables.lists
    by_change = lists.assign(cost=(lists["level"] != lists["flight"].map(dict(earlier.levels))).astype(float))
    settings = replace(settings, time_limit=_FOR_FEWEST_CHANGES * stop.remaining(), warm_start=earlier)
    case = _subproblem(problem, by_change, earlier, departed)
    try:
        fewest, stopped = run_method(case, chosen, settings, progress=progress), False
    except Interrupted as interrupted:
        fewest, stopped = interrupted.result, True
    best = fewest.plan or earlier
    if fewest.objective is None:
        fewest = replace(fewest, status=Status.FEASIBLE, bound=None)
    if (changed := _changed(earlier, best)) and not stopped:
        try:
            case = _subproblem(problem, lists, best, earlier.levels.keys() - changed)
            settings = settings_for(default, time_limit=stop.remaining(), threads=threads, seed=seed, warm_start=best)
            best = run_method(case, default, settings, progress=progress).plan or best
        except KeyboardInterrupt as interrupted:
            best, stopped = (isinstance(interrupted, Interrupted) and interrupted.result.plan) or best, True
    if path:
        write_table(best.to_frame(), path)

    changed = _changed(earlier, best)
    happened = {"cancelled": len(cancelled), "delayed": len(delays), "departed": len(departed), "changed": len(changed)}
    metrics = problem.score(best).metrics
    metrics |= {f"{name}_before": value for name, value in before.metrics.items() if not name.endswith("_before")}
    airborne = None
    if fewest.plan is not None and fewest.metrics:
        airborne = problem.score(fewest.plan).metrics["conflicts"] - fewest.metrics["conflicts"]
    if "conflicts_bound" in fewest.metrics:
        metrics["conflicts_bound"] = fewest.metrics["conflicts_bound"] + airborne
    result = replace(
        fewest,
        plan=best,
        model=None,  # it takes two
        objective=len(changed),
        metrics={**metrics, "conflicts_of_departed": airborne, **happened},
        seconds=history.seconds(),
        parameters={**fewest.parameters, **asdict(given), "time_limit": time_limit, "now": at},
        messages=(*notes, *problem.notes, *fewest.messages),
    )
    if stopped:
        raise Interrupted(result)
    return result


def _subproblem(problem: Colouring, lists: pd.DataFrame, start: Plan, kept: Collection[str]) -> Case:
    """The day at these costs, while the `kept` flights stay on their levels."""
    day, pairs = problem.instance, problem.tables.pairs
    lists = lists[~lists["flight"].isin(kept) | (lists["level"] == lists["flight"].map(dict(start.levels)))]
    # Two flights that both stay have nothing to decide, and a conflict of theirs would only weaken the bounds.
    pairs = pairs[~pairs[["flight_a", "flight_b"]].isin(set(kept)).all(axis=1)]
    tables = {"flights": day.flights, "levels": lists[["flight", "level", "cost"]], "conflicts": pairs}
    return Case("colouring", replace(day, _tables=tables), {})


def _refuse_within(path: Path, folder: Path) -> None:
    if path.resolve() == folder or (path.resolve().parent == folder and path.name.lower().split(".")[0] in TABLES):
        raise InputError(f"{path}: the updated instance will be written there; give the plan another name")


def _as_it_is(day: Instance, cancelled: list[str], delays: Mapping[str, float], notes: list[str]) -> Instance:
    if len(cancelled) == len(day):
        raise InputError(f"{day.name}: every flight is cancelled")
    day = without_flights(day, cancelled)
    return delayed(for_other_times(day, notes), delays) if delays else day


def _earlier_levels(planned: Instance, problem: Colouring, plan: Plan, notes: list[str]) -> Plan:
    """The instance may be newer than the plan, and so have other flights."""
    if plan.routes or plan.vias or any(plan.delays.values()):
        raise InputError("the earlier plan has routes, delays or waypoints; replan is for plans of levels alone")
    known = set(planned.flights["flight"])
    if not known & plan.levels.keys():
        raise InputError(f"{planned.name}: none of its flights is in the earlier plan")
    if gone := [flight for flight in plan.levels if flight not in known]:
        notes.append(
            f"left out {count(len(gone), 'flight')} of the plan that the instance does not have ({examples(gone)})"
        )
    requested = problem.data().plan(problem.data().requested_choice()).levels
    if new := [flight for flight in requested if flight not in plan.levels]:
        notes.append(f"used the requested level of {count(len(new), 'flight')} that the plan lacks ({examples(new)})")
    return Plan({flight: plan.levels.get(flight, level) for flight, level in requested.items()})


def _departures(day: Instance) -> pd.Series:
    leaves = departures(day)
    refuse_flights(day, leaves.index[leaves.isna()].to_series(), "has no departure or trajectory to compare with now")
    return leaves


def _changed(earlier: Plan, plan: Plan) -> set[str]:
    return {flight for flight, level in plan.levels.items() if level != earlier.levels[flight]}
