"""The function `conflicts`."""

import os
from typing import Unpack

import pandas as pd

from flmodels.airspace.detection import conflict_table
from flmodels.api.keywords import with_keywords
from flmodels.core.errors import require_number
from flmodels.core.reading import ReadingKeywords
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import checked_output, table_output
from flmodels.formats.writers import write_table


@with_keywords
def conflicts(
    instance: Source,
    *,
    window: float = 0.0,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    **reading: Unpack[ReadingKeywords],
) -> pd.DataFrame:
    """Find every pair of flights that pass closer than 5 NM in cruise, whatever their levels.

    If the instance has a table of conflicts, that table is returned.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    window : float, default 0
        Two flights conflict if they pass the same place within this number of minutes.
    out : path, optional
        A CSV file for the pairs.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    pandas.DataFrame
        A row for each pair. The column `intervals_s` has the intervals of the time difference `t_a - t_b`, in seconds,
        for which the two flights come within 5 NM (the set `C_ij`). The columns for the `probability` and the penalties
        have the values that the budget problems use.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> len(fl.conflicts("crossing"))
    7
    """
    require_number("window", window, 0)
    path = None if out is None else table_output(out)
    day = read_instance(instance, colours)
    pairs = conflict_table(day, window, described=True)
    if path:
        written = pairs.assign(intervals_s=pairs["intervals_s"].map(_as_text)) if "intervals_s" in pairs else pairs
        write_table(written, checked_output(path, day.sources))
    return pairs


def _as_text(intervals: tuple[tuple[float, float], ...]) -> str:
    return " ".join(f"[{least:.2f}, {most:.2f}]" for least, most in intervals)
