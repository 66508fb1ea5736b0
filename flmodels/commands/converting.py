"""The command `convert`."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flmodels.airspace.selection import Box, Selection, selected
from flmodels.airspace.traffic import departures
from flmodels.commands.setting import load_for_saving
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.reading import reads_files
from flmodels.formats.assemble import from_frames, warn_of
from flmodels.formats.changes import moment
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
    leaves = departures(day).dropna()
    first, last = (
        open_end if time is None else moment(time, leaves, name)
        for name, time, open_end in (("start", start, -math.inf), ("end", end, math.inf))
    )
    if first > last:
        raise InputError(f"start {start!r} is after end {end!r}; over midnight, give the dates too")
    selection = Selection(first, last, box, min_level or 0, math.inf if max_level is None else max_level)
    part = selected(day, selection, clip, notes)
    warn_of(day.name, notes)
    if clip:
        part = replace(from_frames(name=day.name, credit=day.credit, **part.tables), sources=day.sources)
    if out is not None:
        save(part, out, force=force)
    return replace(part, notes=tuple(dict.fromkeys((*day.notes, *notes, *part.notes))))


def _box(region: Sequence[float]) -> Box:
    if isinstance(region, str) or not hasattr(region, "__len__") or len(region) != 4:
        raise InputError(f"region takes four numbers, south, west, north and east, not {region!r}")
    south, west, north, east = region
    require_number("the south of the region", south, -90, 90)
    require_number("the north of the region", north, south, 90)
    require_number("the west of the region", west, -180, 360)
    require_number("the east of the region", east, -180, 360)
    return Box(south, west, north, east)
