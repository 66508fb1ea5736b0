"""The functions `simulate` and `apply`."""

import os
from typing import Unpack

import numpy as np

from flmodels.airspace.defaults import USUAL_FLOOR, USUAL_STEP_S, check_sampling
from flmodels.airspace.flying import FlownDay
from flmodels.airspace.fourd.choices import is_4d
from flmodels.airspace.fourd.flown import FlownIn4D
from flmodels.airspace.simulation import Conflicts, as_listed, under_jitter
from flmodels.api.keywords import with_keywords
from flmodels.api.outputs import load_for_saving, saved
from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError, require_number, require_seed
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import ReadingKeywords
from flmodels.core.wording import warn_of
from flmodels.formats.assemble import from_frames
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.study.simulated import Estimate, Simulation

USUAL_JITTER, USUAL_RUNS = 3.0, 1_000
_MOST_4D_JITTER = 60


@with_keywords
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
    **reading: Unpack[ReadingKeywords],
) -> Simulation:
    """Simulate a plan of any problem many times, with random errors in the take-off times, and count the conflicts.

    A conflict is two flights on one level that come within 5 NM in cruise. For a 4D plan it is two flights within 5 NM
    and 1,000 ft, anywhere above `floor`.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    plan : Plan, path or DataFrame
        A plan, or any source that `load_plan` accepts.
    jitter : float, default 3
        The maximum take-off error, early or late, in minutes. The errors are uniformly distributed.
    runs : int, default 1000
        The number of simulation runs.
    seed : int, default 0
        The random seed of the take-off errors.
    partial : bool, default False
        Whether to accept a plan for only some flights, and leave out the other flights. If False, such a plan is an
        error.
    cruise_only : bool, default False
        Whether to count a 4D plan's conflicts in cruise only, as for any other plan.
    floor : int, optional
        For a 4D plan: the `floor` that it was made with. By default it is 100.
    step_s : int, optional
        For a 4D plan: the `step_s` that it was made with. By default it is 20.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Simulation
        The conflicts with the plan (`conflicts`) and without it (`conflicts_before`), the size of the plan's changes
        (`paid`), and the number of conflicts in each run (`counts`).

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.solve("crossing", method="clique", window=6).plan
    >>> int(fl.simulate("crossing", plan, jitter=3, runs=100).counts.max())
    0
    """
    check_simulation(jitter, runs, seed)
    day = read_instance(instance, colours)
    flown = _flown(day, read_plan(plan, day), partial, floor, step_s)
    tracked, errors = flown.before.trajectories is not None, (float(jitter), int(runs), int(seed))
    if not tracked and day.conflicts is None:
        raise InputError(f"{day.name}: there is nothing to simulate: no trajectories.csv, conflicts.csv or departures")
    if not tracked:
        flown.notes.append(
            "has no trajectories, so jitter has no effect: each listed conflict occurs with its listed probability"
        )
    elif day.conflicts is not None:
        flown.notes.append("conflicts are detected from the tracks, so conflicts.csv is not used")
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


@with_keywords
def apply(
    instance: Source,
    plan: PlanSource,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    partial: bool = False,
    step_s: int | None = None,
    colours: int | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Instance:
    """Apply a plan to an instance: the plan's levels, routes and times become the requested ones.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    plan : Plan, path or DataFrame
        A plan, or any source that `load_plan` accepts.
    out : path, optional
        A folder to save the instance in.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.
    partial : bool, default False
        Whether to accept a plan for only some flights, and leave out the other flights. If False, such a plan is an
        error.
    step_s : int, optional
        For a 4D plan: the `step_s` that it was made with. By default it is 20.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        A new instance, in which the flights follow the plan.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.solve("crossing", method="clique").plan
    >>> fl.check(fl.apply("crossing", plan), plan).metrics["conflicts_before"]
    0
    """
    day = load_for_saving(instance, out, colours, plan)
    flown = _flown(day, read_plan(plan, day), partial, None, step_s)
    tables = flown.tables()
    warn_of(day.name, flown.notes)
    applied = from_frames(name=f"{day.name}, as planned", credit=day.credit, **tables)
    return saved(applied, out, force, *flown.notes)
