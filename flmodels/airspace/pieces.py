"""Short straight pieces of flight, and the time differences at which two of them conflict.

A segment is flown on its great circle at constant speed. Cut into pieces of at most 20 NM, it is replaced by
their chords in space, which changes a distance of 5 NM by less than 0.1 m. The squared distance between a
point of one chord and a point of another is then a convex quadratic, so everything has a closed form.
"""

import math
from dataclasses import dataclass

import numpy as np

from flmodels.airspace.geometry import EARTH_RADIUS_NM, along, distance_nm
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats, Ints, group_starts, unfold
from flmodels.core.jit import compiled
from flmodels.core.limits import PIECES

SEPARATION_NM = 5.0
LONGEST_NM = 20.0
LONGEST_S = 240.0
_SEGMENTS_AT_ONCE = 5_000  # so that the work stays in the cache

# Columns of Pieces.rows. A piece is at MIDDLE + s·HALF at time TIME + s·HALF_TIME, for s from −1 to 1.
MIDDLE, HALF, TIME, HALF_TIME, RADIUS = 0, 3, 6, 7, 8


@dataclass(frozen=True)
class Pieces:
    flight: Ints
    rows: Floats  # in NM and seconds, by flight and then by time
    starts: Ints  # flight f has the pieces from starts[f] up to starts[f + 1]

    @classmethod
    def cut(cls, tracks: Tracks, segments: Ints) -> "Pieces":
        seconds = tracks.time[segments + 1] - tracks.time[segments]
        miles = distance_nm(tracks.position[segments], tracks.position[segments + 1])
        counts = np.ceil(np.maximum(miles / LONGEST_NM, seconds / LONGEST_S)).astype(np.int64)
        PIECES.require(counts.sum(), "the trajectories")
        # Counting from the first point keeps the precision that dates would use up.
        offset = tracks.time[segments] - (tracks.time.min() if len(segments) else 0.0)
        rows, done = np.empty((counts.sum(), RADIUS + 1)), 0
        for first in range(0, len(segments), _SEGMENTS_AT_ONCE):
            parent, place = unfold(counts[first : first + _SEGMENTS_AT_ONCE])
            parent += first
            begin, end, share = (
                tracks.position[segments[parent]],
                tracks.position[segments[parent] + 1],
                1 / counts[parent],
            )
            tail = EARTH_RADIUS_NM * along(begin, end, place * share)
            head = EARTH_RADIUS_NM * along(begin, end, (place + 1) * share)
            half, half_time = (head - tail) / 2, seconds[parent] * share / 2
            time = offset[parent] + (2 * place + 1) * half_time
            rows[done : done + len(parent)] = np.column_stack(
                [tail + half, half, time, half_time, np.linalg.norm(half, axis=1)]
            )
            done += len(parent)
        flight = np.repeat(tracks.flight[segments], counts)
        return cls(flight, rows, group_starts(flight, tracks.flight_count))


@compiled
def clearance(rows: Floats, i: int, j: int) -> float:
    """How far the balls around two pieces are from breaking separation. Only below 0 can the pieces meet."""
    squared = 0.0
    for axis in range(3):
        squared += (rows[i, MIDDLE + axis] - rows[j, MIDDLE + axis]) ** 2
    return math.sqrt(squared) - rows[i, RADIUS] - rows[j, RADIUS] - SEPARATION_NM


@compiled
def crossing_cosine(rows: Floats, i: int, j: int) -> float:
    """The cosine of the angle between two pieces: 1 in trail, and −1 head-on. A piece with no length gives 1."""
    product, lengths = 0.0, rows[i, RADIUS] * rows[j, RADIUS]
    for axis in range(3):
        product += rows[i, HALF + axis] * rows[j, HALF + axis]
    return max(-1.0, product / lengths) if lengths > 1e-12 else 1.0


@compiled
def _below_zero(square: float, linear: float, constant: float) -> tuple[float, float]:
    """Where square·x² + 2·linear·x + constant < 0 within [−1, 1]. The ends cross if that is nowhere."""
    if square < 1e-18:
        return (-1.0, 1.0) if constant < 0 else (1.0, -1.0)
    discriminant = linear * linear - square * constant
    if discriminant <= 0:
        return 1.0, -1.0
    root = math.sqrt(discriminant)
    return max(-1.0, (-linear - root) / square), min(1.0, (-linear + root) / square)


@compiled
def time_differences(rows: Floats, i: int, j: int) -> tuple[float, float]:
    """The least and the greatest t_i − t_j over points of pieces i and j that are closer than 5 NM.

    With d between their middles and a, b their halves, those points (s, u) are where |d + s·a − u·b| < 5:
    an ellipse, cut by the square of s and u. The time difference is linear in s and u, so its extremes
    lie on the sides of the square, or where its contours touch the ellipse. No such point gives (inf, −inf).
    """
    aa = ab = bb = da = db = 0.0
    excess = -(SEPARATION_NM**2)
    for axis in range(3):
        d, a, b = rows[i, MIDDLE + axis] - rows[j, MIDDLE + axis], rows[i, HALF + axis], rows[j, HALF + axis]
        aa, ab, bb, da, db, excess = (aa + a * a, ab + a * b, bb + b * b, da + d * a, db + d * b, excess + d * d)
    time_i, time_j = rows[i, HALF_TIME], rows[j, HALF_TIME]
    least, most = math.inf, -math.inf

    for side in (-1.0, 1.0):
        low, high = _below_zero(bb, -db - side * ab, excess + 2 * side * da + aa)
        if low <= high:
            least, most = min(least, side * time_i - high * time_j), max(most, side * time_i - low * time_j)
        low, high = _below_zero(aa, da - side * ab, excess - 2 * side * db + bb)
        if low <= high:
            least, most = min(least, low * time_i - side * time_j), max(most, high * time_i - side * time_j)

    # Parallel pieces give a strip and no ellipse, and the sides have settled that.
    determinant = aa * bb - ab * ab
    if determinant > 1e-12 * aa * bb:
        centre_s, centre_u = (ab * db - bb * da) / determinant, (aa * db - ab * da) / determinant
        depth = -(excess + da * centre_s - db * centre_u)
        if depth > 0:
            way_s, way_u = bb * time_i - ab * time_j, ab * time_i - aa * time_j
            reach = math.sqrt(depth / (determinant * (way_s * time_i - way_u * time_j)))
            for sign in (-1.0, 1.0):
                s, u = centre_s + sign * reach * way_s, centre_u + sign * reach * way_u
                if abs(s) <= 1 and abs(u) <= 1:
                    least, most = min(least, s * time_i - u * time_j), max(most, s * time_i - u * time_j)

    between_middles = rows[i, TIME] - rows[j, TIME]
    return between_middles + least, between_middles + most
