"""The commands `simulate` and `apply`."""

import os
from dataclasses import replace

import numpy as np

from flmodels.airspace.flying import FlownDay
from flmodels.airspace.simulation import Conflicts, as_listed, under_jitter
from flmodels.commands.setting import files_among, instance_output
from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.formats.assemble import from_frames, warn_of
from flmodels.formats.loader import Source, load
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.formats.writers import save
from flmodels.study.simulated import Estimate, Simulation

USUAL_JITTER, USUAL_RUNS = 3.0, 1_000


def simulate(
    instance: Source,
    plan: PlanSource,
    *,
    jitter: float = USUAL_JITTER,
    runs: int = USUAL_RUNS,
    seed: int = 0,
    partial: bool = False,
    colours: int | None = None,
) -> Simulation:
    """Fly a plan of any problem `runs` times, each take-off shifted uniformly within ± `jitter` minutes.

    A conflict is two flights on one level that come within 5 NM in cruise. With `partial`, the flights that the plan
    does not have stay on the ground.
    """
    check_simulation(jitter, runs, seed)
    day = load(instance, colours=colours)
    flown = FlownDay(day, load_plan(plan, day), partial=partial)
    tracked = flown.after.trajectories is not None
    if not tracked and day.conflicts is None:
        raise InputError(f"{day.name}: there is nothing to fly: no trajectories.csv, conflicts.csv or departures")
    if not tracked:
        flown.notes.append("has no trajectories, so jitter has no effect: each listed conflict has its probability")
    elif day.conflicts is not None:
        flown.notes.append("its tracks are flown, so conflicts.csv is not used")
    warn_of(day.name, flown.notes)

    def conflicts(flights: Instance, levels: Ints) -> Conflicts:
        if tracked:
            return under_jitter(flights, levels, float(jitter), int(runs), int(seed))
        return as_listed(flights, levels, int(runs), int(seed))

    after = conflicts(flown.after, flown.levels)
    return Simulation(
        instance=day.name,
        flights=len(flown.after),
        flown_on="airways" if flown.on_network else "trajectories" if tracked else "listed conflicts",
        jitter=float(jitter) if tracked else None,
        runs=int(runs),
        seed=int(seed),
        conflicts=Estimate.of(after),
        conflicts_before=Estimate.of(conflicts(flown.before, flown.before.flights["rfl"].to_numpy(np.int64))),
        paid=flown.paid(),
        counts=after.counts,
    )


def check_simulation(jitter: float, runs: int, seed: int) -> None:
    require_number("jitter", jitter, 0, 1_440)
    require_number("runs", runs, 1, 10**7, whole=True)
    require_number("seed", seed, 0, 2_000_000_000, whole=True)


def apply(
    instance: Source,
    plan: PlanSource,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    partial: bool = False,
    colours: int | None = None,
) -> Instance:
    """The instance as the plan flies it: its levels, routes and times become the requested ones."""
    day = load(instance, colours=colours)
    if out is not None:
        instance_output(out, [*day.sources, *files_among(plan)])
    flown = FlownDay(day, load_plan(plan, day), partial=partial)
    tables = flown.tables()
    warn_of(day.name, flown.notes)
    applied = from_frames(name=f"{day.name}, as planned", credit=day.credit, **tables)
    if out is not None:
        save(applied, out, force=force)
    return replace(applied, notes=(*flown.notes, *applied.notes))
