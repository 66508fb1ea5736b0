"""Keep the part of a measured trajectory that an aircraft could have flown."""

import math
from typing import Any

import numpy as np

from flmodels.airspace.geometry import EARTH_RADIUS_NM
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.jit import compiled, compiled_if_large

FASTEST_KT = 800.0  # over the ground, so it allows for a jet stream
STEEPEST_FT_PER_MIN = 8_000.0
# Receivers stamp positions late and round altitudes, which matters between close points.
_SLACK_NM = 2.0
_SLACK_FT = 500.0
HIGHEST_GROUND_FT = 15_000.0  # above every airport
_AIRBORNE_KT = 100.0


def in_reach(distance_nm: Any, seconds: Any) -> Any:
    """For whole arrays. Unlike `could_fly`, it lets a point come twice."""
    return distance_nm <= FASTEST_KT * seconds / 3600 + _SLACK_NM


def stale_points(tracks: Tracks) -> Bools:
    """The points that repeat the position before them while the aircraft is in the air.

    Receivers do that until they get a new position. On the ground an aircraft does stand still, and a flight that never
    moves has no better position to offer. So those are not stale.
    """
    repeats = np.zeros(len(tracks.time), bool)
    repeats[1:] = (np.diff(tracks.flight) == 0) & (tracks.position[1:] == tracks.position[:-1]).all(axis=1)
    if not repeats.any():
        return repeats
    fresh, run = tracks.only(~repeats), np.cumsum(~repeats) - 1
    segment = fresh.segments
    is_fast, climb = fresh.knots(segment) >= _AIRBORNE_KT, np.diff(fresh.altitude)[segment]
    is_aloft = (fresh.altitude > HIGHEST_GROUND_FT) & (np.diff(fresh.starts) > 1)[fresh.flight]
    # An airport may be reached or left at speed too, but only from above.
    is_aloft[segment + 1] |= is_fast & (climb >= -_SLACK_FT)
    is_aloft[segment] |= is_fast & (climb <= _SLACK_FT)
    return repeats & is_aloft[run] & (tracks.time > fresh.time[run])


@compiled
def could_fly(distance_nm: float, seconds: float) -> bool:
    return seconds > 0 and distance_nm <= FASTEST_KT * seconds / 3600 + _SLACK_NM


def sound_points(tracks: Tracks) -> Bools:
    """For each flight, the longest chain of points in which each can be reached from the one before.

    A spike reaches neither of its neighbours, so keeping it would cost more points than dropping it.
    Among chains of one length the smoothest wins. A sound trajectory is kept whole.
    """
    keep = np.zeros(len(tracks.time), bool)
    work = np.ones(len(keep)), np.ones(len(keep)), np.full(len(keep), -1)
    _mark_longest_chains(tracks.starts, tracks.time, tracks.position, tracks.altitude, work, keep)
    return keep


@compiled_if_large
def _mark_longest_chains(
    starts: Ints, time: Floats, position: Floats, altitude: Floats, work: tuple[Floats, Floats, Ints], keep: Bools
) -> None:
    # The worth of a point is that of the best chain that ends there: its points, less a trifle for its length.
    worth, best_so_far, previous = work
    for flight in range(len(starts) - 1):
        first, last = starts[flight], -1
        for point in range(first, starts[flight + 1]):
            for before in range(point - 1, first - 1, -1):
                if best_so_far[before] + 1 <= worth[point]:
                    break
                seconds = time[point] - time[before]
                squared = 0.0
                for axis in range(3):
                    squared += (position[point, axis] - position[before, axis]) ** 2
                miles = 2 * EARTH_RADIUS_NM * math.asin(min(1.0, math.sqrt(squared) / 2))
                feet = abs(altitude[point] - altitude[before])
                if could_fly(miles, seconds) and feet <= STEEPEST_FT_PER_MIN * seconds / 60 + _SLACK_FT:
                    extended = worth[before] + 1 - 1e-6 * (miles + feet / 100)
                    if extended > worth[point]:
                        worth[point], previous[point] = extended, before
            if last < 0 or worth[point] > worth[last]:
                last = point
            best_so_far[point] = worth[last]
        while last >= 0:
            keep[last] = True
            last = previous[last]
