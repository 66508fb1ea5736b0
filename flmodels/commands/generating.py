"""The commands `generate`, `densify` and `network`."""

import os
from dataclasses import replace

from flmodels.airspace.generator import generate_tables
from flmodels.airspace.routes import complete_network
from flmodels.airspace.traffic import denser
from flmodels.commands.posing import instance_output, load_for_saving
from flmodels.core.errors import require_number
from flmodels.core.instance import Instance
from flmodels.core.reading import reads_files
from flmodels.core.wording import count, warn_of
from flmodels.formats.assemble import from_frames, in_order
from flmodels.formats.loader import Source
from flmodels.formats.writers import save

_CREDIT = "Synthetic traffic from flmodels; airport positions from the airportsdata package (MIT)."
_USUAL_FLIGHTS = {"france": 1_697, "france-airspace": 8_836, "europe": 22_453}


def generate(
    region: str,
    flights: int | None = None,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Instance:
    """A synthetic day for `france`, `france-airspace` or `europe`, by default of the size in the papers.

    `out` is a folder to save it in, where `force` replaces another instance.
    """
    if out is not None:
        instance_output(out, ())
    flights = _USUAL_FLIGHTS.get(region, 0) if flights is None else flights
    tables = generate_tables(region, flights, seed)
    day = from_frames(name=f"{region}-{flights}-seed-{seed}", credit=_CREDIT, **tables)
    if out is not None:
        save(day, out, force=force)
    return day


@reads_files
def densify(
    instance: Source, by: float = 25.0, *, seed: int = 0, out: str | os.PathLike[str] | None = None, force: bool = False
) -> Instance:
    """The day with `by` per cent more flights, each a copy of a random one, 10 to 60 minutes earlier or later.

    `out` is a folder to save it in, where `force` replaces another instance.
    """
    require_number("by", by, 0, 1_000)
    require_number("seed", seed, 0, whole=True)
    day, notes = load_for_saving(instance, out), list[str]()
    dense = denser(day, by, int(seed), notes)
    if by and len(dense) < len(day) * 1.01:
        notes.append(f"by is a percentage, so {by:g} adds {count(len(dense) - len(day), 'flight')}")
    warn_of(day.name, notes)
    if out is not None:
        save(dense, out, force=force)
    return replace(dense, notes=(*day.notes, *notes))


@reads_files
def network(instance: Source, *, out: str | os.PathLike[str] | None = None, force: bool = False) -> Instance:
    """The instance as `route-level` completes it: with a network, and every flight's airports, departure and speed.

    `out` is a folder to save it in, where `force` replaces another instance.
    """
    day, notes = load_for_saving(instance, out), list[str]()
    schedule, tables = complete_network(day, notes)
    warn_of(day.name, notes)
    tables = in_order({**day.tables, **tables, "flights": day.flights.assign(**dict(schedule.items()))})
    completed = Instance(day.name, tables, day.credit, (*day.notes, *notes), day.sources)
    if out is not None:
        save(completed, out, force=force)
    return completed
