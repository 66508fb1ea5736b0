"""The command `generate`."""

import os

from flmodels.airspace.generator import generate_tables
from flmodels.core.instance import Instance
from flmodels.formats.assemble import from_frames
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
    """A synthetic day for `france`, `france-airspace` or `europe`, by default of the size in the papers."""
    flights = _USUAL_FLIGHTS.get(region, 0) if flights is None else flights
    tables = generate_tables(region, flights, seed)
    day = from_frames(name=f"{region}-{flights}-seed-{seed}", credit=_CREDIT, **tables)
    if out is not None:
        save(day, out, force=force)
    return day
