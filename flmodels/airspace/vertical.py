"""How flights climb and descend: along a route, and when a plan gives them another level."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.defaults import HIGHEST_FT, LOWEST_FT
from flmodels.airspace.geometry import along, coordinates, distance_nm
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Floats, Ints

CLIMB_NM_PER_LEVEL, DESCENT_NM_PER_LEVEL = 0.33, 0.30  # for each 100 ft
LEAST_CRUISE_SHARE = 0.2

_SAME_POINT_NM = 0.01
_FADING_FT_PER_S = 25.0


def points_along(way: Floats, departure: float, speed_kt: float, level: int, end_levels: Floats) -> Floats:
    """Rows of time, latitude, longitude and altitude, at one speed throughout, as the problem route-level assumes.

    `end_levels` are those at the start and the end. Where the way is too short to climb and descend, it starts higher.
    """
    flown = np.concatenate([[0.0], np.cumsum(distance_nm(way[:-1], way[1:]))])
    if flown[-1] < _SAME_POINT_NM:
        return np.zeros((0, 4))
    slopes = np.array([CLIMB_NM_PER_LEVEL, DESCENT_NM_PER_LEVEL])
    off_cruise = np.maximum(0, level - end_levels) * slopes
    off_cruise *= min(1.0, (1 - LEAST_CRUISE_SHARE) * flown[-1] / max(off_cruise.sum(), _SAME_POINT_NM))
    tops = np.array([off_cruise[0], flown[-1] - off_cruise[1]])
    miles = np.sort(np.concatenate([flown, tops]))
    miles = miles[np.diff(miles, prepend=-1.0) >= _SAME_POINT_NM]
    leg = np.minimum(np.searchsorted(flown, miles, "right"), len(flown) - 1) - 1
    share = (miles - flown[leg]) / np.maximum(np.diff(flown)[leg], 1e-9)
    below = np.maximum(0, np.maximum((tops[0] - miles) / slopes[0], (miles - tops[1]) / slopes[1]))
    position = coordinates(along(way[leg], way[leg + 1], share))
    return np.column_stack([departure + 3600 * miles / speed_kt, *position, np.rint(100 * (level - below))])


def on_levels(points: pd.DataFrame, flights: pd.DataFrame, levels: Ints) -> tuple[pd.DataFrame, Bools]:
    """The points with each flight's cruise on its level, and the flights whose cruise is then inferred otherwise.

    Flattening a sparse track can make its climb look like cruise. Such a flight keeps its steps, and moves as a whole.
    """
    tracks, requested = Tracks.from_table(points, flights["flight"]), flights["rfl"].to_numpy(float)
    segments = infer_cruise(tracks, requested).segments
    cruising = np.zeros(len(tracks.time), bool)
    cruising[segments] = cruising[segments + 1] = True
    stretched = tracks.altitude * (levels / requested)[tracks.flight]

    def misread(altitude: Floats) -> Bools:
        anew = infer_cruise(replace(tracks, altitude=altitude), levels.astype(float)).segments
        return np.bincount(tracks.flight[np.setxor1d(segments, anew)], minlength=len(levels)) > 0

    flat = _joined(tracks, cruising, 100 * levels.astype(float)[tracks.flight], stretched)
    moved = _joined(tracks, cruising, tracks.altitude + 100 * (levels - requested)[tracks.flight], stretched)
    if_flat, if_moved = misread(flat), misread(moved)
    altitude = np.where((if_flat & ~if_moved)[tracks.flight], moved, flat)
    return points.iloc[tracks.row].assign(altitude=altitude), if_flat & if_moved


def _joined(tracks: Tracks, cruising: Bools, in_cruise: Floats, elsewhere: Floats) -> Floats:
    """Where the two altitudes differ at an end of the cruise, that fades out, so that the track has no jump."""
    edges = pd.DataFrame({"off": in_cruise - elsewhere, "time": tracks.time})[cruising].reindex(range(len(cruising)))
    offset = np.zeros(len(cruising))
    for edge in (edges.groupby(tracks.flight).ffill(), edges.groupby(tracks.flight).bfill()):
        left = np.maximum(0, edge["off"].abs() - _FADING_FT_PER_S * (edge["time"] - tracks.time).abs())
        offset = np.where(left > np.abs(offset), np.sign(edge["off"]) * left, offset)
    altitude = np.where(cruising, in_cruise, elsewhere + offset).clip(LOWEST_FT, HIGHEST_FT)
    return np.where(altitude == tracks.altitude, altitude, np.rint(altitude))
