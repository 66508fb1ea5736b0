"""The function `network`."""

import os
from typing import Unpack

from flmodels.airspace.routes import complete_network
from flmodels.api.keywords import with_keywords
from flmodels.api.outputs import load_for_saving, saved
from flmodels.core.instance import Instance
from flmodels.core.reading import ReadingKeywords
from flmodels.core.wording import warn_of
from flmodels.formats.assemble import in_order
from flmodels.formats.loader import Source


@with_keywords
def network(
    instance: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> Instance:
    """Complete an instance as `route-level` does: with a network, and every flight's airports, departure and speed.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    out : path, optional
        A folder to save the instance in.
    force : bool, default False
        Whether to replace another instance that is already in that folder.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        It has the tables `waypoints` and `airways`.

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
    day, notes = load_for_saving(instance, out), list[str]()
    schedule, tables = complete_network(day, notes)
    warn_of(day.name, notes)
    tables = in_order({**day.tables, **tables, "flights": day.flights.assign(**dict(schedule.items()))})
    return saved(Instance(day.name, tables, day.credit, (*day.notes, *notes), day.sources), out, force)
