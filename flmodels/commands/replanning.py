"""The command `replan`."""

import os
import time
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from flmodels.airspace.traffic import delayed, departures, for_other_times, without_flights
from flmodels.commands.attempting import check_options, seconds_spent
from flmodels.commands.posing import files_among, instance_output, plan_output, pose, solver_for
from flmodels.commands.solving import solve
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.options import command_began
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.core.result import Interrupted, Result
from flmodels.core.status import Status
from flmodels.core.wording import count, examples, time_text, warn_of
from flmodels.formats.changes import ChangeSource, load_changes
from flmodels.formats.loader import Source, load
from flmodels.formats.moments import moment
from flmodels.formats.output import table_output
from flmodels.formats.plans import PlanSource, read_plan
from flmodels.formats.schema import TABLES
from flmodels.formats.writers import save, write_table
from flmodels.problems import registry
from flmodels.problems.colouring.problem import Colouring

_FOR_FEWEST_CHANGES = 0.85  # of the time that is left


@reads_files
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
    **parameters: Any,
) -> Result:
    """Mend a colouring plan after cancellations and delays: the fewest conflicts, and then the fewest changes.

    `changes` is a table of `flight`, `cancelled` and `delay_min`. Flights that have left by `now` keep their levels.
    The objective is the number of flights whose level changes. `day_out` is a folder for the day as it now is.
    Give the parameters that the plan was made with.
    """
    began = command_began.get() or time.monotonic()
    entry = registry().problem("colouring")
    solver_for(entry.method(method), solver)
    check_options(time_limit, 0.0, threads, seed)
    given = entry.problem_class.parse_parameters(parameters)
    if given.flows or given.airline_share is not None:
        raise InputError("replan decides flight by flight, so it takes no flows or airline_share")
    path = None if out is None else table_output(out)
    planned = load(instance, colours=colours)
    if path:
        plan_output(path, instance, planned, plan, changes)
    if path and day_out is not None:
        _refuse_within(path, Path(day_out).expanduser().resolve())
    notes: list[str] = []
    cancelled, delays = ([], {}) if changes is None else load_changes(changes, planned)
    day = _as_it_is(planned, cancelled, delays, notes)
    at = None if now is None else moment(now, _departures(planned))
    departed = [] if at is None else _departures(day).loc[lambda leaves: leaves <= at].index.tolist()
    if at is not None:
        notes.append(f"by {time_text(at)}, {len(departed):,} of {count(len(day), 'flight')} have left")
    posed = pose(entry, day, None, parameters)
    assert isinstance(posed, Colouring)
    earlier = _earlier_levels(planned, posed, read_plan(plan, planned, strays=True), notes)
    warn_of(day.name, notes)
    before = posed.score(earlier)
    if before.faults:
        raise InputError(f"the earlier plan fails its check; give the flags that it was made with: {before.faults[0]}")
    if day_out is not None:
        instance_output(day_out, [*planned.sources, *files_among(plan, changes)])
        save(day, day_out, force=force)
    loaded = time.monotonic()

    ends, lists = began + time_limit, posed.terms.lists
    run: dict[str, Any] = {"threads": threads, "seed": seed, "progress": progress}
    by_change = lists.assign(cost=(lists["level"] != lists["flight"].map(dict(earlier.levels))).astype(float))
    first = {"method": method, "solver": solver, "time_limit": _FOR_FEWEST_CHANGES * _left(ends)}
    fewest, stopped = _solved(posed, by_change, earlier, departed, run | first)
    best = fewest.plan or earlier
    if fewest.objective is None:
        fewest = replace(fewest, status=Status.FEASIBLE, bound=None)
    if (changed := _changed(earlier, best)) and not stopped:
        unchanged = earlier.levels.keys() - changed
        try:
            cheapest, stopped = _solved(posed, lists, best, unchanged, run | {"time_limit": _left(ends)})
            best = cheapest.plan or best
        except KeyboardInterrupt:
            stopped = True
    if path:
        write_table(best.to_frame(), path)

    changed = _changed(earlier, best)
    happened = {"cancelled": len(cancelled), "delayed": len(delays), "departed": len(departed), "changed": len(changed)}
    metrics = posed.score(best).metrics
    metrics |= {f"{name}_before": value for name, value in before.metrics.items() if not name.endswith("_before")}
    airborne = None
    if fewest.plan is not None and fewest.metrics:
        airborne = posed.score(fewest.plan).metrics["conflicts"] - fewest.metrics["conflicts"]
    if "conflicts_bound" in fewest.metrics:
        metrics["conflicts_bound"] = fewest.metrics["conflicts_bound"] + airborne
    result = replace(
        fewest,
        plan=best,
        objective=len(changed),
        metrics={**metrics, "conflicts_of_departed": airborne, **happened},
        seconds=seconds_spent(began, loaded, 0.0),
        parameters={
            **fewest.parameters,
            **asdict(given),
            "time_limit": time_limit,
            "now": at,
        },
        messages=(*notes, *posed.notes, *fewest.messages),
    )
    if stopped:
        raise Interrupted(result)
    return result


def _solved(
    posed: Colouring, lists: pd.DataFrame, start: Plan, kept: Collection[str], run: Mapping[str, Any]
) -> tuple[Result, bool]:
    """Colour the day at these costs, while the `kept` flights stay on their levels. Says if it was interrupted."""
    day, pairs = posed.instance, posed.terms.pairs
    lists = lists[~lists["flight"].isin(kept) | (lists["level"] == lists["flight"].map(dict(start.levels)))]
    # Two flights that both stay have nothing to decide, and a conflict of theirs would only weaken the bounds.
    pairs = pairs[~pairs[["flight_a", "flight_b"]].isin(set(kept)).all(axis=1)]
    tables = {"flights": day.flights, "levels": lists[["flight", "level", "cost"]], "conflicts": pairs}
    command_began.set(None)
    try:
        return solve(replace(day, _tables=tables), warm_start=start, **run), False
    except Interrupted as stop:
        return stop.result, True


def _left(ends: float) -> float:
    return max(0.0, ends - time.monotonic())


def _refuse_within(path: Path, folder: Path) -> None:
    if path.resolve() == folder or (path.resolve().parent == folder and path.name.lower().split(".")[0] in TABLES):
        raise InputError(f"{path}: the day is to be written there; give the plan another name")


def _as_it_is(day: Instance, cancelled: list[str], delays: Mapping[str, float], notes: list[str]) -> Instance:
    if len(cancelled) == len(day):
        raise InputError(f"{day.name}: every flight is cancelled")
    day = without_flights(day, cancelled)
    return delayed(for_other_times(day, notes), delays) if delays else day


def _earlier_levels(planned: Instance, posed: Colouring, plan: Plan, notes: list[str]) -> Plan:
    """The instance may be newer than the plan, and so have other flights."""
    if plan.routes or plan.vias or any(plan.delays.values()):
        raise InputError("the earlier plan has routes, delays or waypoints; replan is for plans of levels alone")
    known = set(planned.flights["flight"])
    if not known & plan.levels.keys():
        raise InputError(f"{planned.name}: none of its flights is in the earlier plan")
    if gone := [flight for flight in plan.levels if flight not in known]:
        notes.append(f"left out {count(len(gone), 'flight')} of the plan that it does not have ({examples(gone)})")
    requested = posed.data().plan(posed.data().requested_choice()).levels
    if new := [flight for flight in requested if flight not in plan.levels]:
        notes.append(f"took the requested level of {count(len(new), 'flight')} that the plan lacks ({examples(new)})")
    return Plan({flight: plan.levels.get(flight, level) for flight, level in requested.items()})


def _departures(day: Instance) -> pd.Series:
    leaves = departures(day)
    refuse_flights(day, leaves.index[leaves.isna()].to_series(), "has no departure or trajectory to compare with now")
    return leaves


def _changed(earlier: Plan, plan: Plan) -> set[str]:
    return {flight for flight, level in plan.levels.items() if level != earlier.levels[flight]}
