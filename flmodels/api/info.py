"""The function `info`."""

from typing import Any, Unpack

from flmodels.api.keywords import with_keywords
from flmodels.core.reading import ReadingKeywords
from flmodels.formats.loader import Source, read_instance


@with_keywords
def info(instance: Source, *, colours: int | None = None, **reading: Unpack[ReadingKeywords]) -> dict[str, Any]:
    """Say what an instance holds, and what the loader changed or left out.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    dict
        It has `name`, `credit`, `flights`, `requested_levels`, `tables`, `extent` and `notes`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.info("wheel")["flights"]
    6
    """
    day = read_instance(instance, colours)
    points = day.trajectories
    extent = None
    if points is not None and len(points):
        extent = {
            name: [float(points[name].min()), float(points[name].max())] for name in ("time", "latitude", "longitude")
        }
    return {
        "name": day.name,
        "credit": day.credit,
        "flights": len(day),
        "requested_levels": {str(level): int(n) for level, n in day.flights["rfl"].value_counts().sort_index().items()},
        "tables": {name: {"rows": len(table), "columns": [*table.columns]} for name, table in day.tables.items()},
        "extent": extent,
        "notes": [*day.notes],
    }
