"""The part of a day that lies within a time, a region and a band of levels."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import coordinates, distance_nm
from flmodels.airspace.local_time import on_local_clock, zones_of
from flmodels.airspace.schedule import DAY_S
from flmodels.airspace.tracks import Tracks
from flmodels.airspace.traffic import departures, without_flights
from flmodels.core.arrays import Bools, Floats, unfold
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.wording import count

_STEP_NM = 2.0  # between the places at which a segment is tested
_SEGMENTS_A_BATCH = 20_000


@dataclass(frozen=True)
class Box:
    """In degrees. It runs eastward from `west` to `east`, so it may cross the 180th meridian."""

    south: float
    west: float
    north: float
    east: float

    def holds(self, position: Floats) -> Bools:
        latitude, longitude = (axis.round(9) for axis in coordinates(position))
        width = 360 if self.east - self.west >= 360 else (self.east - self.west) % 360
        return (latitude >= self.south) & (latitude <= self.north) & ((longitude - self.west) % 360 <= width)


@dataclass(frozen=True)
class Selection:
    start: float = -math.inf
    end: float = math.inf
    region: Box | None = None
    lowest: float = -math.inf
    highest: float = math.inf
    day: float | None = None  # the midnight after which the flights leave
    is_local: bool = False  # that midnight is on the clock of each flight's origin

    def may_keep(self, first: pd.Series, last: pd.Series) -> pd.Series:
        """False for a flight that surely fails, since its departure and its points are all between these times."""
        is_out = (first > self.end) | (last < self.start)
        if self.day is not None:
            slack = DAY_S * self.is_local
            is_out |= (first >= self.day + DAY_S + slack) | (last < self.day - slack)
        return ~is_out


# From a source's departures, what is wanted of it. A reader of a large source may leave out the rest at once.
Wanted = Callable[[pd.Series], Selection]


def selected(day: Instance, selection: Selection, clip: bool, notes: list[str]) -> Instance:
    """The flights that request such a level, and are in the region at some moment of the time.

    With `clip`, a track is kept only from the first such moment to the last.
    """
    names, points = day.flights["flight"], day.trajectories
    keep = day.flights["rfl"].between(selection.lowest, selection.highest).to_numpy()
    is_timed = math.isfinite(selection.start) or math.isfinite(selection.end)
    if points is None and (selection.region or clip):
        raise InputError(f"{day.name}: it has no trajectories, so it can be filtered only by departure and by level")
    leaves = departures(day)
    if (is_timed or selection.day is not None) and leaves.isna().all():
        raise InputError(f"{day.name}: it has no trajectories and no departures, so it has no times to filter by")
    if selection.day is not None:
        clock = leaves.reset_index(drop=True)
        if selection.is_local and "origin" in day.flights:
            clock = on_local_clock(clock, zones_of(day.flights["origin"]))
        keep = keep & (clock // DAY_S * DAY_S == selection.day).to_numpy()
    if is_timed or selection.region:
        inside = leaves.between(selection.start, selection.end).to_numpy() & (selection.region is None)
        if points is not None:
            tracks = Tracks.from_table(points, names)
            first, last = _stays(tracks, selection)
            inside = np.where(tracks.has_points, first <= last, inside)
            if clip:
                day = replace(day, _tables=day.tables | {"trajectories": _clipped(points, tracks, first, last)})
        keep = keep & inside
    if not keep.any():
        raise InputError(
            "; ".join(
                [
                    f"{day.name}: none of its {count(len(day), 'flight')} passes the filters",
                    *notes,
                    "info shows its times and extent",
                ]
            )
        )
    if not keep.all():
        notes.append(f"kept the {int(keep.sum()):,} of {count(len(day), 'flight')} that pass the filters")
    return without_flights(day, names[~keep].tolist())


def _stays(tracks: Tracks, selection: Selection) -> tuple[Floats, Floats]:
    """For each flight, the first and the last time at which it is inside."""
    first, last = np.full(tracks.flight_count, np.inf), np.full(tracks.flight_count, -np.inf)
    # A flight's last point is a segment of no length, so that a track of one point counts too.
    tail = np.arange(len(tracks.time))
    head = np.minimum(tail + 1, tracks.starts[tracks.flight + 1] - 1)
    begin, end = np.maximum(tracks.time, selection.start), np.minimum(tracks.time[head], selection.end)
    within = np.flatnonzero(begin <= end)
    for segment in np.array_split(within, 1 + len(within) // _SEGMENTS_A_BATCH):
        steps = np.ones(len(segment), np.int64)
        if selection.region:
            steps += (distance_nm(tracks.position[segment], tracks.position[head[segment]]) // _STEP_NM).astype(int)
        place, step = unfold(steps + 1)
        at = segment[place]
        time = np.where(step == steps[place], end[at], begin[at] + (end[at] - begin[at]) * step / steps[place])
        if selection.region:
            inside = selection.region.holds(tracks.between(at, head[at], time)[0])
            at, time = at[inside], time[inside]
        np.minimum.at(first, tracks.flight[at], time)
        np.maximum.at(last, tracks.flight[at], time)
    return first, last


def _clipped(points: pd.DataFrame, tracks: Tracks, first: Floats, last: Floats) -> pd.DataFrame:
    """With a new point wherever a segment is cut."""
    points, flight = points.iloc[tracks.row], tracks.flight
    parts = [points[(tracks.time >= first[flight]) & (tracks.time <= last[flight])]]
    segment = tracks.segments
    for edge in (first, np.where(last > first, last, np.nan)):
        time = edge[flight[segment]]
        is_cut = (tracks.time[segment] < time) & (time < tracks.time[segment + 1])
        position, altitude = tracks.between(segment[is_cut], segment[is_cut] + 1, time[is_cut])
        latitude, longitude = coordinates(position)
        new = {"latitude": latitude.round(6), "longitude": longitude.round(6), "altitude": altitude.round()}
        parts.append(points.iloc[segment[is_cut]].assign(time=time[is_cut], **new))
    return pd.concat(parts).sort_values("time", kind="stable")
