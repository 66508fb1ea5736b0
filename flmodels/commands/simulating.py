"""The commands `simulate` and `apply`."""

import os
from dataclasses import replace

import numpy as np

from flmodels.airspace.flying import FlownDay
from flmodels.airspace.fourd.choices import is_4d
from flmodels.airspace.fourd.flown import FlownIn4D
from flmodels.airspace.fourd.meeting import USUAL_FLOOR, check_sampling
from flmodels.airspace.fourd.nominal import USUAL_STEP_S
from flmodels.airspace.simulation import Conflicts, as_listed, under_jitter
from flmodels.commands.posing import load_for_saving
from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError, require_number, require_seed
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.core.wording import warn_of
from flmodels.formats.assemble import from_frames
from flmodels.formats.loader import Source, load
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.formats.writers import save
from flmodels.study.simulated import Estimate, Simulation

USUAL_JITTER, USUAL_RUNS = 3.0, 1_000
_MOST_4D_JITTER = 60


@reads_files
def simulate(
    instance: Source,
    plan: PlanSource,
    *,
    jitter: float = USUAL_JITTER,
    runs: int = USUAL_RUNS,
    seed: int = 0,
    partial: bool = False,
    cruise_only: bool = False,
    floor: int | None = None,
    step_s: int | None = None,
    colours: int | None = None,
) -> Simulation:
    """Fly a plan of any problem `runs` times, each take-off shifted uniformly within ± `jitter` minutes.

    A conflict is two flights on one level that come within 5 NM in cruise. For a 4D plan it is two flights within
    5 NM and 1,000 ft anywhere above `floor`, unless `cruise_only`; give the `floor` and `step_s` that it was made with.
    With `partial`, the flights that the plan does not have stay on the ground.
    """
    check_simulation(jitter, runs, seed)
    day = load(instance, colours=colours)
    flown = _flown(day, load_plan(plan, day), partial, floor, step_s)
    tracked, errors = flown.before.trajectories is not None, (float(jitter), int(runs), int(seed))
    if not tracked and day.conflicts is None:
        raise InputError(f"{day.name}: there is nothing to fly: no trajectories.csv, conflicts.csv or departures")
    if not tracked:
        flown.notes.append("has no trajectories, so jitter has no effect: each listed conflict has its probability")
    elif day.conflicts is not None:
        flown.notes.append("its tracks are flown, so conflicts.csv is not used")
    warn_of(day.name, flown.notes)

    def in_cruise(flights: Instance, levels: Ints) -> Conflicts:
        return under_jitter(flights, levels, *errors) if tracked else as_listed(flights, levels, *errors[1:])

    if isinstance(flown, FlownIn4D) and not cruise_only:
        require_number("jitter, for a 4D plan,", jitter, 0, _MOST_4D_JITTER)
        lowest, flown_on = USUAL_FLOOR if floor is None else floor, "whole trajectories"
        before, after = (flown.conflicts(lowest, *errors, planned=planned) for planned in (False, True))
    else:
        before = in_cruise(flown.before, flown.before.flights["rfl"].to_numpy(np.int64))
        after = in_cruise(flown.after, flown.levels)
        on_network = isinstance(flown, FlownDay) and flown.on_network
        flown_on = "airways" if on_network else "trajectories" if tracked else "listed conflicts"
    return Simulation(
        instance=day.name,
        flights=len(flown.before),
        flown_on=flown_on,
        jitter=float(jitter) if tracked else None,
        runs=int(runs),
        seed=int(seed),
        conflicts=Estimate.of(after),
        conflicts_before=Estimate.of(before),
        paid=flown.paid(),
        counts=after.counts,
    )


def _flown(day: Instance, plan: Plan, partial: bool, floor: int | None, step_s: int | None) -> FlownDay | FlownIn4D:
    if is_4d(plan):
        step_s = USUAL_STEP_S if step_s is None else step_s
        check_sampling(USUAL_FLOOR if floor is None else floor, step_s)
        return FlownIn4D(day, plan, int(step_s), partial=partial)
    if floor is not None or step_s is not None:
        raise InputError("floor and step_s are for 4D plans, which have via, or delay_s and no route")
    return FlownDay(day, plan, partial=partial)


def check_simulation(jitter: float, runs: int, seed: int) -> None:
    require_number("jitter", jitter, 0, 1_440)
    require_number("runs", runs, 1, 10**7, whole=True)
    require_seed("seed", seed)


@reads_files
def apply(
    instance: Source,
    plan: PlanSource,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    partial: bool = False,
    step_s: int | None = None,
    colours: int | None = None,
) -> Instance:
    """The instance as the plan flies it: its levels, routes and times become the requested ones.

    For a 4D plan, give the `step_s` that it was made with.
    `out` is a folder to save it in, where `force` replaces another instance.
    """
    day = load_for_saving(instance, out, colours, plan)
    flown = _flown(day, load_plan(plan, day), partial, None, step_s)
    tables = flown.tables()
    warn_of(day.name, flown.notes)
    applied = from_frames(name=f"{day.name}, as planned", credit=day.credit, **tables)
    if out is not None:
        save(applied, out, force=force)
    return replace(applied, notes=(*flown.notes, *applied.notes))
