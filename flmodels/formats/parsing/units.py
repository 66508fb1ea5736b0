"""Refuse altitudes that need not be feet."""

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.tracks import Tracks
from flmodels.core.errors import InputError
from flmodels.formats.schema import HIGHEST_RFL

_HIGHEST_M = 15_600.0  # FL510
_FASTEST_LOW_KT = 330.0  # few aircraft go faster below that many feet
_ON_A_LEVEL_FT = 60.0


def refuse_other_units(flights: pd.DataFrame, points: pd.DataFrame, source: str) -> None:
    """For a file that does not name its unit."""
    points = points.dropna()
    top = points["altitude"].quantile(0.99, interpolation="higher")
    if 0 < points["altitude"].max() <= HIGHEST_RFL:
        raise InputError(
            f"{source}: no altitude is above {points['altitude'].max():g}; altitudes must be feet, not levels,"
            " unless you give --altitude-unit levels"
        )
    if 0 < top <= _HIGHEST_M and not _are_feet(flights, points):
        raise InputError(
            f"{source}: the altitudes reach only {top:,.0f}, so they may be feet or metres;"
            " give --altitude-unit feet or metres"
        )


def refuse_wrong_unit(points: pd.DataFrame, source: str) -> None:
    """For altitudes that were converted. Leaving out all that is too high would keep just the climbs."""
    if (points["altitude"] > HIGHEST_FT).sum() > 0.2 * points["altitude"].count():
        raise InputError(
            f"{source}: in the unit that is named, many altitudes are above {HIGHEST_FT:,.0f} ft; are they feet?"
            " If so, give --altitude-unit feet"
        )


def _are_feet(flights: pd.DataFrame, points: pd.DataFrame) -> bool:
    """Flights that are low reach their requested levels, or fly slowly on whole levels."""
    requested = flights.set_index("flight").reindex(columns=["rfl"])["rfl"]
    reached = (points.groupby("flight")["altitude"].max() / (100 * requested)).dropna()
    if len(reached):
        return bool(reached.median() > 0.6)
    tracks = Tracks.from_table(points, flights["flight"])
    seconds, altitude = np.diff(tracks.time), tracks.altitude[1:]
    aloft = (np.diff(tracks.flight) == 0) & (seconds > 0) & (altitude > altitude.max(initial=0) / 3)
    level = aloft & (np.abs(np.diff(tracks.altitude)) <= 25 * np.maximum(1, seconds / 60))
    if not level.any():
        return False
    knots = 3600 * distance_nm(tracks.position[:-1][level], tracks.position[1:][level]).sum() / seconds[level].sum()
    off_level = np.abs((altitude[level] + 250) % 500 - 250)
    return bool(knots <= _FASTEST_LOW_KT and np.average(off_level <= _ON_A_LEVEL_FT, weights=seconds[level]) > 0.7)
