"""The command `convert`."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from flmodels.airspace.schedule import DAY_S
from flmodels.airspace.selection import Box, Selection, selected
from flmodels.airspace.traffic import departures
from flmodels.commands.setting import load_for_saving
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.reading import reads_files
from flmodels.core.wording import time_text
from flmodels.formats.assemble import from_frames, warn_of
from flmodels.formats.changes import stated_time, time_of_day
from flmodels.formats.loader import Source
from flmodels.formats.schema import HIGHEST_RFL
from flmodels.formats.writers import save


@reads_files
def convert(
    source: Source,
    *,
    out: str | os.PathLike[str] | None = None,
    start: Any = None,
    end: Any = None,
    region: Sequence[float] | None = None,
    min_level: int | None = None,
    max_level: int | None = None,
    clip: bool = False,
    force: bool = False,
    colours: int | None = None,
) -> Instance:
    """Anything that `load` takes, as an instance folder.

    It keeps the flights that request a level from `min_level` to `max_level`, and are in the `region` at some moment
    from `start` to `end`. Those are UTC: a time such as "14:30", a date and time, or seconds. A region is south, west,
    north and east, in degrees. Tracks are kept whole, or with `clip` from the first such moment to the last.
    """
    for name, level in (("min_level", min_level), ("max_level", max_level)):
        if level is not None:
            require_number(name, level, 0, HIGHEST_RFL)
    if clip and start is None and end is None and region is None:
        raise InputError("clip needs a start, an end or a region to cut the tracks to")
    box = None if region is None else _box(region)
    day, notes = load_for_saving(source, out, colours), list[str]()
    first, last = _times(start, end, departures(day).dropna(), notes)
    selection = Selection(first, last, box, min_level or 0, math.inf if max_level is None else max_level)
    part = selected(day, selection, clip, notes)
    warn_of(day.name, notes)
    if clip:
        part = replace(from_frames(name=day.name, credit=day.credit, **part.tables), sources=day.sources)
    if out is not None:
        save(part, out, force=force)
    return replace(part, notes=tuple(dict.fromkeys((*day.notes, *notes, *part.notes))))


def _times(start: Any, end: Any, leaves: pd.Series, notes: list[str]) -> tuple[float, float]:
    """Times of day are on the date of the middle departure. An end that would come first is on the next."""

    def seconds(time: Any, name: str, midnight: float) -> float:
        if (clock := time_of_day(time)) is None:
            return stated_time(time, name)
        if not leaves.quantile(0.99) - leaves.quantile(0.01) <= 1.5 * DAY_S:
            raise InputError(f"{name} {time} needs a date, since the flights do not leave on one day")
        notes.append(f"took {name} {time} as {time_text(midnight + clock)}")
        return midnight + clock

    midnight = leaves.median() // DAY_S * DAY_S
    first = -math.inf if start is None else seconds(start, "start", midnight)
    is_next_day = midnight + (time_of_day(end) or 0) < first
    last = math.inf if end is None else seconds(end, "end", midnight + DAY_S * is_next_day)
    if first > last:
        raise InputError(f"start {start!r} is after end {end!r}")
    return first, last


def _box(region: Sequence[float]) -> Box:
    if isinstance(region, str) or not hasattr(region, "__len__") or len(region) != 4:
        raise InputError(f"region takes four numbers, south, west, north and east, not {region!r}")
    south, west, north, east = region
    require_number("the south of the region", south, -90, 90)
    require_number("the north of the region", north, south, 90)
    require_number("the west of the region", west, -180, 360)
    require_number("the east of the region", east, -180, 360)
    return Box(south, west, north, east)
