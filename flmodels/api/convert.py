"""The function `convert`."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from flmodels.airspace.schedule import DAY_S
from flmodels.airspace.selection import Box, Selection, selected
from flmodels.airspace.traffic import departures
from flmodels.api.keywords import with_keywords
from flmodels.api.outputs import load_for_saving, saved
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.reading import ReadingKeywords, reading as current_reading
from flmodels.core.wording import time_text, warn_of
from flmodels.formats.assemble import from_frames
from flmodels.formats.loader import Source
from flmodels.formats.parsing.moments import stated_date, stated_time, time_of_day
from flmodels.formats.readers import bts
from flmodels.formats.schema import HIGHEST_RFL

_STRAY_SHARE = 0.1


@with_keywords
def convert(
    instance: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    day: Any = None,
    start: Any = None,
    end: Any = None,
    region: Sequence[float] | None = None,
    min_level: int | None = None,
    max_level: int | None = None,
    clip: bool = False,
    force: bool = False,
    colours: int | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Instance:
    """Convert traffic data to an instance, with optional filters.

    A flight is kept if it requests a level in the given range, and is in the region at some moment from `start` to
    `end`.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    out : path, optional
        A folder to save the instance in.
    day : str or date, optional
        Only the flights that leave on this date are kept. It is the date in UTC, or at the flight's origin for a BTS
        file and with `local_times`.
    start : str, datetime or float, optional
        The start of the period to keep, in UTC: a time of day such as "14:30", a date and time, or seconds.
    end : str, datetime or float, optional
        The end of the period to keep, in the same forms as `start`.
    region : sequence of float, optional
        The region to keep: its south, west, north and east limits, in degrees.
    min_level : int, optional
        The lowest requested level that is kept.
    max_level : int, optional
        The highest requested level that is kept.
    clip : bool, default False
        Whether to cut each track to its first and last moment in the selected period and region.
    force : bool, default False
        Whether to replace an instance that is already in the output folder.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **reading
        The keywords for reading files: `encoding`, `decimal`, `date_order`, `altitude_unit`, `local_times` and
        `split_gap`.

    Returns
    -------
    Instance
        The flights that are kept.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> high = fl.convert("france", min_level=350, out="high")
    >>> int(high.flights["rfl"].min())
    350
    """
    for name, level in (("min_level", min_level), ("max_level", max_level)):
        if level is not None:
            require_number(name, level, 0, HIGHEST_RFL)
    if clip and start is None and end is None and region is None:
        raise InputError("clip needs a start, an end or a region to cut the tracks to")
    box = None if region is None else _box(region)
    date, notes = None if day is None else stated_date(day, "day"), list[str]()
    highest = math.inf if max_level is None else max_level
    chosen: list[Selection] = []

    def wanted(leaves: pd.Series) -> Selection:
        # A reader asks first, if it filters, and has then seen all the departures.
        if not chosen:
            first, last = _times(start, end, date, leaves.dropna(), notes)
            chosen.append(Selection(first, last, box, min_level or 0, highest, date, current_reading().local_times))
        return chosen[0]

    is_timed = any(given is not None for given in (day, start, end))
    whole = load_for_saving(instance, out, colours, wanted=wanted if is_timed else None)
    selection = wanted(departures(whole))
    if bts.CREDIT in whole.credit:  # `network` adds to the credit
        selection = replace(selection, is_local=True)
    part = selected(whole, selection, clip, notes)
    warn_of(whole.name, notes)
    if clip:
        part = replace(from_frames(name=whole.name, credit=whole.credit, **part.tables), sources=whole.sources)
    return saved(part, out, force, *whole.notes, *notes)


def _times(start: Any, end: Any, date: float | None, leaves: pd.Series, notes: list[str]) -> tuple[float, float]:
    """Times of day are on `date`, or on the one date on which flights leave between them. An end may be a day on."""
    begins, ends = time_of_day(start), time_of_day(end)
    first = -math.inf if start is None or begins is not None else stated_time(start, "start")
    last = math.inf if end is None or ends is not None else stated_time(end, "end")
    if math.isfinite(first) and ends is not None:
        last = first + (ends - first) % DAY_S
    elif math.isfinite(last) and begins is not None:
        first = last - (last - begins) % DAY_S
    elif begins is not None or ends is not None:
        length = ((DAY_S if ends is None else ends) - (begins or 0)) % DAY_S or DAY_S
        opens = (_only_window(leaves - (begins or 0), length) if date is None else date) + (begins or 0)
        first, last = first if begins is None else opens, last if ends is None else opens + length
    if first > last:
        raise InputError(f"start {start!r} is after end {end!r}")
    for name, given, clock, seconds in (("start", start, begins, first), ("end", end, ends, last)):
        if clock is not None:
            notes.append(f"read {name} {given} as {time_text(seconds)}")
    return first, last


def _only_window(leaves: pd.Series, length: float) -> float:
    """The midnight after which nearly all of those flights leave that do so within `length` of one."""
    days = (leaves[leaves % DAY_S < length] // DAY_S).value_counts()
    if leaves.empty or days.iloc[1:].sum() > _STRAY_SHARE * days.sum():
        raise InputError(
            "start and end need a date here, as in 2018-01-31T06:00 or with --day,"
            " since it is not clear which day is meant"
        )
    # With none, flights may still be in the air then.
    return DAY_S * float(days.index[0] if len(days) else round(leaves.median() / DAY_S))


def _box(region: Sequence[float]) -> Box:
    if isinstance(region, str) or not hasattr(region, "__len__") or len(region) != 4:
        raise InputError(f"region takes four numbers, south, west, north and east, not {region!r}")
    south, west, north, east = region
    require_number("the south of the region", south, -90, 90)
    require_number("the north of the region", north, south, 90)
    require_number("the west of the region", west, -180, 360)
    require_number("the east of the region", east, -180, 360)
    return Box(south, west, north, east)
