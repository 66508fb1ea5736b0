"""The function `info`."""

from typing import Any, Unpack

from flmodels.airspace.detection import conflict_table
from flmodels.api.keywords import with_keywords
from flmodels.core.errors import InputError, require_number
from flmodels.core.reading import ReadingKeywords
from flmodels.core.wording import warn
from flmodels.formats.loader import Source, read_instance
from flmodels.study.graph_statistics import graph_statistics


@with_keywords
def info(
    instance: Source, *, window: float = 0.0, colours: int | None = None, **reading: Unpack[ReadingKeywords]
) -> dict[str, Any]:
    """Summarise an instance: its tables, the size of its conflict graph, and what the loader changed or left out.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    window : float, default 0
        Two flights conflict if they pass the same place within this number of minutes.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    dict
        The keys are `name`, `credit`, `flights`, `requested_levels`, `tables`, `extent`, `conflict_graph` and `notes`.
        `conflict_graph` has `window`, `pairs`, `conflicts_as_requested`, `density`, `degree`, `components` and
        `largest_clique`. It is None if the instance has neither conflicts nor trajectories, or is over a size limit.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.info("wheel")["flights"]
    6
    >>> fl.info("wheel")["conflict_graph"]["largest_clique"]["size"]
    3
    """
    require_number("window", window, 0)
    day = read_instance(instance, colours)
    points = day.trajectories
    extent = None
    if points is not None and len(points):
        extent = {
            name: [float(points[name].min()), float(points[name].max())] for name in ("time", "latitude", "longitude")
        }
    graph = None
    if day.conflicts is not None or points is not None:
        try:
            pairs = conflict_table(day, window)
        except InputError as error:
            # The rest is still worth having, most of all for a source that must be cut down.
            warn(f"the conflict graph is left out: {error}")
        else:
            graph = {"window": float(window) if day.conflicts is None else None, **graph_statistics(day.flights, pairs)}
    return {
        "name": day.name,
        "credit": day.credit,
        "flights": len(day),
        "requested_levels": {str(level): int(n) for level, n in day.flights["rfl"].value_counts().sort_index().items()},
        "tables": {name: {"rows": len(table), "columns": [*table.columns]} for name, table in day.tables.items()},
        "extent": extent,
        "conflict_graph": graph,
        "notes": [*day.notes],
    }
