"""The functions `generate` and `densify`."""

import os
from dataclasses import replace
from typing import Unpack

from flmodels.airspace.generator import generate_tables
from flmodels.airspace.regions import REGIONS
from flmodels.airspace.traffic import denser
from flmodels.api.keywords import with_keywords
from flmodels.api.outputs import instance_output, load_for_saving, saved
from flmodels.core.errors import require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.reading import ReadingKeywords
from flmodels.core.wording import count, warn_of
from flmodels.formats.assemble import from_frames
from flmodels.formats.loader import Source

_CREDIT = "Synthetic traffic from flmodels; airport positions from the airportsdata package (MIT)."
_SYNTHETIC_AIRPORTS = " The airports SYN001, SYN002, ... are synthetic."


def generate(
    region: str,
    flights: int | None = None,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Instance:
    """Make a synthetic day of traffic, with an airway network.

    Parameters
    ----------
    region : str
        The region. In "france", "france-airspace" and "europe", flights fly direct. In "france-airways" and
        "europe-airways", they follow airways.
    flights : int, optional
        The number of flights. By default there are as many as in the papers.
    seed : int, default 0
        The random seed. The same seed gives the same day.
    out : path, optional
        A folder to save the instance in.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.

    Returns
    -------
    Instance
        The day.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> len(fl.generate("france", 100, seed=1))
    100
    """
    if out is not None:
        instance_output(out, ())
    if region not in REGIONS:
        raise unknown_choice("region", region, REGIONS)
    flights = REGIONS[region].flights if flights is None else flights
    credit = _CREDIT + (_SYNTHETIC_AIRPORTS if REGIONS[region].airports else "")
    tables = generate_tables(region, flights, seed)
    return saved(from_frames(name=f"{region}-{flights}-seed-{seed}", credit=credit, **tables), out, force)


@with_keywords
def densify(
    instance: Source,
    by: float = 25.0,
    *,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> Instance:
    """Add flights to a day. Each new flight is a copy of a random flight, 10 to 60 minutes earlier or later.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    by : float, default 25
        The percentage of flights to add.
    seed : int, default 0
        The random seed. The same seed gives the same copies.
    out : path, optional
        A folder to save the instance in.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        The denser day.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> len(fl.densify("crossing", by=50))
    9
    """
    require_number("by", by, 0, 1_000)
    require_number("seed", seed, 0, whole=True)
    day, notes = load_for_saving(instance, out), list[str]()
    dense = denser(day, by, int(seed), notes)
    if by and len(dense) < len(day) * 1.01:
        notes.append(f"by is a percentage, so {by:g} adds {count(len(dense) - len(day), 'flight')}")
    warn_of(day.name, notes)
    return saved(replace(dense, notes=()), out, force, *day.notes, *notes)
