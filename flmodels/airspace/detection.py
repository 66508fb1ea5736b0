"""Conflict detection: section III-A of Allignol, Barnier and Gondran, on segments and not on samples."""

from itertools import pairwise

import numpy as np
import pandas as pd

from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.encounters import Intervals, angle_penalties, conflict_probabilities
from flmodels.airspace.geometry import EARTH_RADIUS_NM
from flmodels.airspace.pieces import (
    HALF_TIME,
    LONGEST_NM,
    LONGEST_S,
    MIDDLE,
    RADIUS,
    SEPARATION_NM,
    TIME,
    Pieces,
    clearance,
    crossing_cosine,
    time_differences,
)
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats, Ints, group_starts
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.jit import compiled, compiled_if_large, kernel
from flmodels.core.limits import PAIRS
from flmodels.core.wording import harmless, warn

# The index sorts pieces by the cube that holds their middle, and then by time. Whatever can meet a piece
# lies within half a cube of it, so in two cubes along each axis.
_CUBE_NM = 2 * (LONGEST_NM + SEPARATION_NM)
_CUBES = 2 * int(EARTH_RADIUS_NM / _CUBE_NM + 2)
_TICKS = 2**36  # seconds: more than the loader lets a table span
_TOUCHING_S = 1e-3
_FLIGHTS_A_CALL, _PAIRS_A_CALL = 200, 20_000  # compiled code cannot be interrupted


def conflict_table(instance: Instance, window_min: float, *, described: bool = False) -> pd.DataFrame:
    """The instance's own conflicts, or else the pairs that break (2): C_ij meets [−window, window], at any levels.

    If `described`, detected pairs come with a probability and penalties, the widest angle at which they meet within
    the window, and the whole of C_ij, as (lb, ub) pairs of t_a − t_b in seconds.
    """
    if instance.conflicts is not None:
        if window_min:
            warn(f"{harmless(instance.name)} lists its conflicts, so window has no effect")
        return instance.conflicts
    if instance.trajectories is None:
        hint = "; a schedule on airways suits --problem route-level" if "departure" in instance.flights else ""
        raise InputError(f"{instance.name}: no conflicts.csv, and no trajectories.csv to detect conflicts from{hint}")
    return detected_pairs(instance, window_min, described=described)


def detected_pairs(instance: Instance, window_min: float, *, described: bool = False) -> pd.DataFrame:
    """From the trajectories, whatever the instance lists."""
    names, pieces = instance.flights["flight"], _cruise_pieces(instance)
    a, b = _meeting_pairs(pieces, 60.0 * window_min)
    pairs = pd.DataFrame({"flight_a": names.array[a], "flight_b": names.array[b]})
    if not described:
        return pairs
    intervals, angle = _encounters(pieces, a, b, 60.0 * window_min)
    return pairs.assign(
        probability=conflict_probabilities(intervals, window_min),
        penalty_a=angle_penalties(angle),
        penalty_b=angle_penalties(angle),
        angle_deg=angle.round(1),
        intervals_s=pd.Series(intervals, dtype=object),
    )


def conflict_intervals(instance: Instance, pairs: pd.DataFrame) -> list[Intervals]:
    """C_ij of any pairs of an instance with trajectories. It is empty where the two never meet."""
    a, b = pair_ends(pd.Index(instance.flights["flight"]), pairs)
    return _encounters(_cruise_pieces(instance), a, b, 0.0)[0]


def pair_ends(names: pd.Index, pairs: pd.DataFrame) -> Ints:
    return np.array([names.get_indexer(pairs[end]) for end in ("flight_a", "flight_b")], np.int64)


def meeting_groups(instance: Instance, group: Ints) -> tuple[Ints, Ints]:
    """The pairs of groups, numbered from 0, in which two flights cruise within 5 NM at any two times of day."""
    pieces = _cruise_pieces(instance)
    owner = group[pieces.flight]
    order = np.argsort(owner, kind="stable")
    rows, owner = pieces.rows[order], owner[order]
    rows[:, TIME] = 0
    return _meeting_pairs(Pieces(owner, rows, group_starts(owner, int(group.max()) + 1)), 2 * LONGEST_S)


def _cruise_pieces(instance: Instance) -> Pieces:
    tracks = Tracks.from_table(instance.trajectories, instance.flights["flight"])
    return Pieces.cut(tracks, infer_cruise(tracks, instance.flights["rfl"].to_numpy(float)).segments)


def _meeting_pairs(pieces: Pieces, window_s: float) -> tuple[Ints, Ints]:
    x, y, z = (np.floor(pieces.rows[:, MIDDLE : MIDDLE + 3] / _CUBE_NM).astype(np.int64) + _CUBES // 2).T
    key = ((x * _CUBES + y) * _CUBES + z) * _TICKS + pieces.rows[:, TIME].astype(np.int64)
    order = np.argsort(key)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    # Flights that begin near each other search the same parts of the index, which then stay in the cache.
    cruising = np.flatnonzero(np.diff(pieces.starts))
    cruising = cruising[np.argsort(place[pieces.starts[cruising]])]
    rows, key, flight = pieces.rows[order], key[order], pieces.flight[order]
    cube_starts = np.flatnonzero(np.diff(key // _TICKS, prepend=-1, append=-1))
    index = key, key[cube_starts[:-1]] // _TICKS, cube_starts
    last_met, found, total = np.full(len(pieces.starts), -1), [np.zeros(0, np.int64)], 0
    for first in range(0, len(cruising), _FLIGHTS_A_CALL):
        some = cruising[first : first + _FLIGHTS_A_CALL]
        found.append(_scan(rows, index, flight, place, pieces.starts, some, last_met, window_s))
        total += len(found[-1])
        PAIRS.require(total, "the flights that meet", "give a smaller window")
    return np.divmod(np.sort(np.concatenate(found)), len(pieces.starts))


@compiled_if_large
def _scan(
    rows: Floats,
    index: tuple[Ints, Ints, Ints],
    flight: Ints,
    place: Ints,
    starts: Ints,
    some: Ints,
    last_met: Ints,
    window: float,
) -> Ints:
    key, cubes, cube_starts = index
    found = []
    # The next piece of a flight mostly looks in the same cubes, a little later. A cube has its slot by its parity.
    seen, begin, end = np.full(8, -1), np.zeros(8, np.int64), np.zeros(8, np.int64)
    for a in some:
        for i in place[starts[a] : starts[a + 1]]:
            wait = window + rows[i, HALF_TIME] + LONGEST_S / 2 + 1
            earliest, latest = (int(max(0.0, rows[i, TIME] - wait)), int(min(_TICKS - 1.0, rows[i, TIME] + wait)))
            for corner in range(8):
                cube = 0
                for axis in range(3):
                    lower = int(rows[i, MIDDLE + axis] / _CUBE_NM - 0.5 + _CUBES // 2)
                    cube = cube * _CUBES + lower + ((lower + (corner >> axis)) & 1)
                first = cube * _TICKS + earliest
                if seen[corner] // _TICKS != cube or not 0 <= first - seen[corner] <= 2 * LONGEST_S:
                    at = _first_from(cubes, 0, len(cubes), cube)
                    is_flown = at < len(cubes) and cubes[at] == cube
                    start, end[corner] = cube_starts[at], cube_starts[at + is_flown]
                    begin[corner] = _first_from(key, start, end[corner], first)
                seen[corner] = first
                while begin[corner] < end[corner] and key[begin[corner]] < first:
                    begin[corner] += 1
                for j in range(begin[corner], end[corner]):
                    if key[j] > cube * _TICKS + latest:
                        break
                    b = flight[j]
                    if b > a and last_met[b] != a and clearance(rows, i, j) < 0:
                        least, most = time_differences(rows, i, j)
                        if least <= window and most >= -window:
                            last_met[b] = a
                            found.append(a * len(starts) + b)
    return np.array(found, np.int64)


@kernel
def _first_from(values: np.ndarray, begin: int, end: int, least: float) -> int:
    """As np.searchsorted in values[begin:end], which Numba is slow to compile."""
    while begin < end:
        middle = (begin + end) // 2
        if values[middle] < least:
            begin = middle + 1
        else:
            end = middle
    return begin


def _encounters(pieces: Pieces, a: Ints, b: Ints, window_s: float) -> tuple[list[Intervals], Floats]:
    """C_ij of each pair, equation (1), as disjoint intervals in order; and its widest angle within the window."""
    middle, radius = pieces.rows[:, MIDDLE : MIDDLE + 3], pieces.rows[:, RADIUS]
    # An odometer on which no later piece can be nearer to anything by more than the difference in readings.
    advance = np.linalg.norm(np.diff(middle, axis=0), axis=1) + np.abs(np.diff(radius))
    odometer = np.concatenate([[0.0], np.cumsum(advance)])
    intervals, cosines = list[Intervals](), []
    for first in range(0, len(a) + 1, _PAIRS_A_CALL):
        some = slice(first, first + _PAIRS_A_CALL)
        pair, least, most, cosine = _unions(pieces.rows, pieces.starts, odometer, a[some], b[some], window_s)
        spans = list(zip(least.tolist(), most.tolist(), strict=True))
        intervals += [tuple(spans[begin:end]) for begin, end in pairwise(group_starts(pair, len(cosine)).tolist())]
        cosines.append(cosine)
    return intervals, np.degrees(np.arccos(np.concatenate(cosines)))


@compiled_if_large
def _unions(
    rows: Floats, starts: Ints, odometer: Floats, a: Ints, b: Ints, window: float
) -> tuple[Ints, Floats, Floats, Floats]:
    pairs, lows, highs = [], [], []
    cosine = np.ones(len(a))
    for pair in range(len(a)):
        spans = []
        first, stop = starts[b[pair]], starts[b[pair] + 1]
        for i in range(starts[a[pair]], starts[a[pair] + 1]):
            j = first
            while j < stop:
                room = clearance(rows, i, j)
                if room >= 0:
                    j = max(j + 1, _first_from(odometer, first, stop, odometer[j] + room - 1e-6))
                    continue
                least, most = time_differences(rows, i, j)
                if least <= most:
                    spans.append((least, most))
                    if least <= window and most >= -window:
                        cosine[pair] = min(cosine[pair], crossing_cosine(rows, i, j))
                j += 1
        spans.sort()
        if spans:
            for least, most in joined(np.array(spans)):
                pairs.append(pair)
                lows.append(least)
                highs.append(most)
    return np.array(pairs, np.int64), np.array(lows, np.float64), np.array(highs, np.float64), cosine


@compiled
def joined(spans: Floats) -> list[tuple[float, float]]:
    """The union of one or more intervals, which are rows in the order of their lower ends."""
    union = [(spans[0, 0], spans[0, 1])]
    for row in range(1, len(spans)):
        least, reached = union[-1]
        if spans[row, 0] > reached + _TOUCHING_S:
            union.append((spans[row, 0], spans[row, 1]))
        else:
            union[-1] = least, max(reached, spans[row, 1])
    return union
