"""Infer each flight's requested level and its cruise from its trajectory. docs/reference/files.md states the rules."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.levels import nearest_level
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Floats, Ints

WOBBLE_FT = 250.0
DRIFT_FT_PER_MIN = 200.0  # no aircraft climbs this slowly, so such a segment is mostly level flight
_MOST_DRIFT_FT = 3_000.0  # beyond this, a segment says too little about where the aircraft was
SHORTEST_SPAN_S = 60.0  # over less than this, wobble cannot be told from a climb
# A lower level stretch is a step of the cruise if it is near and not brief, or further down and long.
_NEAR_STEP_FT, _NEAR_STEP_S = 4_000.0, 300.0
_FAR_STEP_SHARE, _FAR_STEP_S = 0.25, 900.0
_LOW_STRETCH_WEIGHT = 0.2  # so that a short cruise outweighs a longer level-off in the descent
SLOWEST_KT = 50.0
HOLE_S, HOLE_KT_PER_FT = 3_600.0, 0.004


@dataclass(frozen=True)
class Cruise:
    level: Ints  # for each flight; 0 where it has no points
    segments: Ints  # the segments that are flown in cruise
    holes: Ints  # the segments that are holes in the record


def infer_cruise(tracks: Tracks, requested: Floats) -> Cruise:
    """`requested` holds the levels that are known, and NaN for the others."""
    top = np.full(tracks.flight_count, -np.inf)
    np.maximum.at(top, tracks.flight, tracks.altitude)
    level = np.zeros(tracks.flight_count, np.int64)
    level[np.isfinite(top)] = nearest_level(top[np.isfinite(top)])

    segment = tracks.segments
    if not len(segment):
        return Cruise(level, segment, segment)
    flight = tracks.flight[segment]
    seconds = tracks.seconds(segment)
    ends = tracks.altitude[[segment, segment + 1]]
    # A sparse segment that slopes hides a climb and then a cruise, or a cruise and then a descent.
    flown_at = np.maximum(ends.mean(axis=0), ends.max(axis=0) - WOBBLE_FT / 2)
    knots = tracks.knots(segment)
    # Too slow to have stayed up there: the aircraft landed, or another flight took over its name.
    gap = (seconds > HOLE_S) & (knots < SLOWEST_KT + HOLE_KT_PER_FT * flown_at)

    # Level flight low in the profile is a hold or an approach, and very slow flight is taxiing.
    steady = _is_steady(tracks, segment) & ~gap & (flown_at >= top[flight] / 2)
    stretch = _runs(steady, flight)
    held = np.bincount(stretch, seconds)[stretch]
    steady &= np.bincount(stretch, seconds * knots)[stretch] >= SLOWEST_KT * held
    steady &= held >= np.minimum(SHORTEST_SPAN_S, np.bincount(flight, seconds)[flight])

    stays = pd.DataFrame({"flight": flight, "level": nearest_level(flown_at), "seconds": seconds})[steady]
    low = stays["level"] < (1 - _FAR_STEP_SHARE) * stays.groupby("flight")["level"].transform("max")
    stays["seconds"] *= np.where(low, _LOW_STRETCH_WEIGHT, 1)
    totals = stays.groupby(["flight", "level"], as_index=False)["seconds"].sum()
    longest = totals.sort_values(["seconds", "level"]).drop_duplicates("flight", keep="last")
    level[longest["flight"].to_numpy()] = longest["level"].to_numpy()

    height = ends - 100.0 * level[flight]
    depth = -np.where(steady, height.max(axis=0), height.min(axis=0)) - WOBBLE_FT
    in_band = (depth <= np.maximum(_NEAR_STEP_FT, _FAR_STEP_SHARE * 100 * level[flight])) & ~gap
    step = held >= np.where(depth <= _NEAR_STEP_FT, _NEAR_STEP_S, _FAR_STEP_S)
    anchor = steady & in_band & (step | (nearest_level(flown_at) == level[flight]))
    as_requested = steady & (nearest_level(flown_at) == requested[flight])
    anchor, in_band = anchor | as_requested, in_band | as_requested
    # The smoothing in _is_steady blurs the top of climb and of descent; this gives them back.
    on_level = (np.abs(height).max(axis=0) <= WOBBLE_FT) & ~gap
    plateau = _runs(on_level | anchor, flight)
    anchor = (np.bincount(plateau, anchor)[plateau] > 0) & (on_level | anchor)
    return Cruise(level, segment[_between(anchor, _runs(in_band, flight))], segment[gap])


def _is_steady(tracks: Tracks, segment: Ints) -> Bools:
    """Whether the altitude holds over each segment, widened to the shortest span within its flight."""
    flight = tracks.flight[segment]
    # One increasing clock for all flights, so that one interpolation serves them all.
    ticks = np.where(np.diff(tracks.flight) == 0, np.diff(tracks.time), 1.0)
    clock: Floats = np.concatenate([[0.0], np.cumsum(ticks)])
    margin = np.maximum(0, SHORTEST_SPAN_S - ticks[segment]) / 2
    begin = np.maximum(clock[segment] - margin, clock[tracks.starts[flight]])
    end = np.minimum(clock[segment + 1] + margin, clock[tracks.starts[flight + 1] - 1])
    change = np.interp(end, clock, tracks.altitude) - np.interp(begin, clock, tracks.altitude)
    return np.abs(change) <= np.clip(DRIFT_FT_PER_MIN * (end - begin) / 60, WOBBLE_FT, _MOST_DRIFT_FT)


def _runs(flag: Bools, flight: Ints) -> Ints:
    """Number the runs of equal flags within each flight."""
    return np.concatenate([[0], np.cumsum((flag[1:] != flag[:-1]) | (flight[1:] != flight[:-1]))])


def _between(anchor: Bools, run: Ints) -> Bools:
    """Everything from the first anchor of each run to its last."""
    place = np.arange(len(run))
    first, last = np.full(run[-1] + 1, len(run)), np.full(run[-1] + 1, -1)
    np.minimum.at(first, run[anchor], place[anchor])
    np.maximum.at(last, run[anchor], place[anchor])
    return (first[run] <= place) & (place <= last[run])
