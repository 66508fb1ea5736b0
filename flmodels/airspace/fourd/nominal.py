"""Each flight as requested, sampled at even steps from its first point."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flmodels.airspace.cruise import DRIFT_FT_PER_MIN, WOBBLE_FT, infer_cruise
from flmodels.airspace.fourd.snapping import snap
from flmodels.airspace.geometry import EARTH_RADIUS_NM, along
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats, Ints, group_starts, unfold
from flmodels.core.instance import Instance
from flmodels.core.limits import SAMPLES

# Columns of a track: a position in NM, feet, seconds from its first point, and 1 in a hole in the record.
# MILES is the distance flown so far here, and a piece's half length once the track is cut.
X, Y, Z, ALTITUDE, TIME, IN_HOLE, MILES = range(7)
COLUMNS = 7

# Columns of Nominal.facts. The rates are feet a second, and 0 where the track shows no climb or no descent.
BEGIN, CRUISE_FROM, CRUISE_TO, FIRST_FT, LAST_FT, CLIMB_RATE, DESCENT_RATE, TOP_NM_PER_S = range(8)

_TICKS_A_SECOND = 1024  # times are whole ticks, so that their sums and differences are exact
_RATE_OVER_FT = 3_000.0
_SPEED_OVER_S, _TOP_KT = 300.0, (100.0, 700.0)
_AT_ONCE = 250_000


class Nominal(NamedTuple):
    points: Floats
    starts: Ints  # flight f has the points from starts[f] up to starts[f + 1]
    facts: Floats
    step: float
    epoch: float  # BEGIN counts from here
    axes: Floats  # rows: X, Y and Z in the Earth's own axes. Z points at the middle of the traffic.


def sampled(day: Instance, step_s: int) -> Nominal:
    tracks = Tracks.from_table(day.trajectories, day.flights["flight"])
    cruise = infer_cruise(tracks, day.flights["rfl"].to_numpy(float))
    epoch, axes = float(np.floor(tracks.time.min())), _axes(tracks.position)
    time = np.rint((tracks.time - epoch) * _TICKS_A_SECOND) / _TICKS_A_SECOND
    tracks = replace(tracks, time=time, position=tracks.position @ axes.T, altitude=tracks.altitude.copy())
    tracked = np.flatnonzero(np.diff(tracks.starts))

    facts = np.zeros((tracks.flight_count, 8))
    cruise_starts = group_starts(tracks.flight[cruise.segments], tracks.flight_count)
    for flight in tracked:
        own = slice(*tracks.starts[flight : flight + 2])
        snap(time[own], tracks.altitude[own])
        segments = cruise.segments[slice(*cruise_starts[flight : flight + 2])] - own.start
        facts[flight] = _facts(time[own], tracks.altitude[own], tracks.position[own], segments)

    seconds = np.zeros(tracks.flight_count)
    seconds[tracked] = time[tracks.starts[tracked + 1] - 1] - facts[tracked, BEGIN]
    counts = np.where(tracks.has_points, np.ceil(seconds / step_s).astype(np.int64) + 1, 0)
    longest = f"the longest track is that of {day.flights['flight'].iloc[seconds.argmax()]!r}"
    where = f"{day.name}, in steps of {step_s} s ({longest}, with {seconds.max() / 3600:,.1f} hours)"
    SAMPLES.require(counts.sum(), where, "give a longer step")
    owner, place = unfold(counts)
    starts, points = group_starts(owner, len(counts)), np.zeros((len(owner), COLUMNS))
    points[:, TIME] = np.minimum(place * float(step_s), seconds[owner])
    _interpolate(points, owner, tracks, tracks.time - facts[tracks.flight, BEGIN], cruise.holes)
    for first, end in zip(starts[tracked], starts[tracked + 1], strict=True):
        legs = np.diff(points[first:end, :ALTITUDE], axis=0)
        points[first + 1 : end, MILES] = np.cumsum(np.sqrt((legs * legs).sum(axis=1)))
    return Nominal(points, starts, facts, float(step_s), epoch, axes)


def lengths_nm(nominal: Nominal) -> Floats:
    """L₀ of each flight."""
    return np.where(np.diff(nominal.starts) > 0, nominal.points[nominal.starts[1:] - 1, MILES], 0.0)


def _axes(positions: Floats) -> Floats:
    from scipy.spatial.transform import Rotation

    middle = positions.mean(axis=0)
    return Rotation.align_vectors([0, 0, 1], middle if middle.any() else positions[0])[0].as_matrix().copy()


def _interpolate(points: Floats, flight: Ints, tracks: Tracks, elapsed: Floats, holes: Ints) -> None:
    # One increasing clock for all flights, so that one search serves them all.
    period = np.ceil(elapsed.max()) + 1
    clock, is_hole = tracks.flight * period + elapsed, np.zeros(len(elapsed), bool)
    is_hole[holes] = True
    for first in range(0, len(points), _AT_ONCE):
        rows, owner = points[first : first + _AT_ONCE], flight[first : first + _AT_ONCE]
        before = np.searchsorted(clock, owner * period + rows[:, TIME], "right") - 1
        after = np.minimum(before + 1, tracks.starts[owner + 1] - 1)
        share = (rows[:, TIME] - elapsed[before]) / np.maximum(elapsed[after] - elapsed[before], 1e-9)
        rows[:, :ALTITUDE] = EARTH_RADIUS_NM * along(tracks.position[before], tracks.position[after], share)
        rows[:, ALTITUDE] = tracks.altitude[before] + share * (tracks.altitude[after] - tracks.altitude[before])
        rows[:, IN_HOLE] = is_hole[before] | (is_hole[before - 1] & (share == 0))


def _facts(time: Floats, altitude: Floats, position: Floats, cruise: Ints) -> tuple[float, ...]:
    """What a change of level moves is the cruise, widened to take in the highest point."""
    highest = np.flatnonzero(altitude == altitude.max())
    first, last = highest[0], highest[-1]
    if len(cruise):
        first, last = min(first, cruise[0]), max(last, cruise[-1] + 1)
    climb, descent = _rate(time[first::-1], altitude[first::-1]), _rate(time[last:], altitude[last:])

    to = max(highest[-1], min(1, len(time) - 1))
    since = max(0, min(to - 1, max(first, np.searchsorted(time, time[to] - _SPEED_OVER_S))))
    miles = EARTH_RADIUS_NM * np.linalg.norm(np.diff(position[since : to + 1], axis=0), axis=1).sum()
    knots = min(max(3600 * miles / max(time[to] - time[since], 1e-9), _TOP_KT[0]), _TOP_KT[1])
    ends = time[first] - time[0], time[last] - time[0], altitude[first], altitude[last]
    return time[0], *ends, climb, descent, knots / 3600


def _rate(time: Floats, altitude: Floats) -> float:
    """Over the feet next to the cruise. The points run away from it."""
    below = altitude[0] - altitude
    if (feet := min(below.max(), _RATE_OVER_FT)) <= WOBBLE_FT:
        return 0.0
    far = int(np.argmax(below >= feet))
    share = (feet - below[far - 1]) / (below[far] - below[far - 1])
    seconds = abs(time[far - 1] + share * (time[far] - time[far - 1]) - time[0])
    return max(feet / max(seconds, 1.0), DRIFT_FT_PER_MIN / 60)
