"""The function `network`."""

import os
from typing import Unpack

import pandas as pd

from flmodels.airspace.real_network import on_chart
from flmodels.airspace.routes import complete_network
from flmodels.api.keywords import with_keywords
from flmodels.api.outputs import load_for_saving, saved
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.reading import ReadingKeywords
from flmodels.core.wording import warn_of
from flmodels.formats.assemble import in_order
from flmodels.formats.loader import Source
from flmodels.formats.output import files_among
from flmodels.formats.readers.airways import chart_files, read_chart
from flmodels.formats.schema import HIGHEST_RFL


@with_keywords
def network(
    instance: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    airways: pd.DataFrame | str | os.PathLike[str] | None = None,
    waypoints: pd.DataFrame | str | os.PathLike[str] | None = None,
    min_level: int | None = None,
    max_level: int | None = None,
    force: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> Instance:
    """Add what the routing problems need to an instance: a network, and each flight's airports, departure and speed.

    The network is read from `airways`. If that is not given, the instance's own network is used, or one is generated,
    as the problem "route-level" does.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    out : path, optional
        A folder to save the instance in.
    airways : path or DataFrame, optional
        X-Plane's awy.dat, a table of airways, or a folder with airways.csv and waypoints.csv.
    waypoints : path or DataFrame, optional
        The waypoints for a table of airways. By default they are the waypoints.csv beside it.
    min_level : int, optional
        Airways that end below this level are left out. With neither this nor `max_level`, the airways are those that
        are open at the median requested level.
    max_level : int, optional
        Airways that begin above this level are left out.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        The instance, with the tables `waypoints` and `airways`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> "airways" in fl.network("crossing").tables
    True
    """
    notes: list[str] = []
    if airways is None:
        if any(given is not None for given in (waypoints, min_level, max_level)):
            raise InputError("waypoints, min_level and max_level are only for real airways; give airways too")
        day = load_for_saving(instance, out)
        (schedule, tables), kept, credit = complete_network(day, notes), day.tables, day.credit
    else:
        if min_level is not None:
            require_number("min_level", min_level, 0, HIGHEST_RFL)
        if max_level is not None:
            require_number("max_level", max_level, min_level or 0, HIGHEST_RFL)
        files = chart_files(airways, waypoints)
        day = load_for_saving(instance, out, None, *files)
        schedule, tables = on_chart(day, read_chart(*files, notes), min_level, max_level, notes)
        kept = {name: table for name, table in day.tables.items() if name != "routes"}
        credit = " ".join([day.credit, *(f"Airways from {path.name}." for path in files_among(files[0]))]).strip()
    warn_of(day.name, notes)
    tables = in_order({**kept, **tables, "flights": day.flights.assign(**dict(schedule.items()))})
    return saved(Instance(day.name, tables, credit, (*day.notes, *notes), day.sources), out, force)
