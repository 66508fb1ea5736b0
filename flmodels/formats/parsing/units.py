"""Find altitudes that need not be feet."""

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import FASTEST_KT
from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Ints
from flmodels.core.errors import InputError
from flmodels.formats.parsing.cells import FEET_A_METRE
from flmodels.formats.schema import HIGHEST_RFL

_HIGHEST_M = 15_600.0  # FL510
_FASTEST_LOW_KT = 330.0  # few aircraft go faster below that many feet
_ON_A_LEVEL_FT = 60.0
_JET_KT = 380.0  # that much, and a tail wind
_ALTIMETER_STEP_FT = 25.0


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
            f"{source}: in the stated unit, many altitudes are above {HIGHEST_FT:,.0f} ft;"
            " are they feet? If so, give --altitude-unit feet"
        )


def _are_feet(flights: pd.DataFrame, points: pd.DataFrame) -> bool:
    """Flights that are low reach their requested levels, or fly slowly on whole levels."""
    requested = flights.set_index("flight").reindex(columns=["rfl"])["rfl"]
    reached = (points.groupby("flight")["altitude"].max() / (100 * requested)).dropna()
    if len(reached):
        return bool(reached.median() > 0.6)
    tracks = Tracks.from_table(points, flights["flight"])
    level = _level_segments(tracks)
    level = level[tracks.altitude[level + 1] > tracks.altitude.max(initial=0) / 3]
    if not len(level):
        return False
    seconds, off_level = tracks.seconds(level), np.abs((tracks.altitude[level + 1] + 250) % 500 - 250)
    is_slow = np.average(tracks.knots(level), weights=seconds) <= _FASTEST_LOW_KT
    return bool(is_slow and np.average(off_level <= _ON_A_LEVEL_FT, weights=seconds) > 0.7)


def _level_segments(tracks: Tracks) -> Ints:
    segment = tracks.segments
    seconds, change = tracks.seconds(segment), np.abs(np.diff(tracks.altitude)[segment])
    return segment[(seconds > 0) & (change <= _ALTIMETER_STEP_FT * np.maximum(1, seconds / 60))]


def signs_of_metres(tracks: Tracks) -> tuple[Bools, Bools]:
    """By flight, among those that stay low: whether it is too fast for that, and whether it keeps to levels in metres.

    Each must hold for most of its level flight, and for a minute or more.
    """
    is_high = np.bincount(tracks.flight, tracks.altitude > _HIGHEST_M, tracks.flight_count) > 0.1 * np.diff(
        tracks.starts
    )
    tracks = tracks.only(~is_high[tracks.flight])
    level = _level_segments(tracks)
    level = level[(tracks.altitude[level] > 0) & (tracks.knots(level) <= FASTEST_KT)]
    flight, seconds, altitude = tracks.flight[level], tracks.seconds(level), tracks.altitude[level]

    def mostly(holds: Bools) -> Bools:
        held, whole = (np.bincount(flight, part, tracks.flight_count) for part in (seconds * holds, seconds))
        return (held > whole / 2) & (held >= 60)

    is_on_level = np.abs((altitude * FEET_A_METRE + 500) % 1000 - 500) <= _ALTIMETER_STEP_FT + 5
    return mostly(tracks.knots(level) > _JET_KT), mostly(is_on_level & (altitude % _ALTIMETER_STEP_FT != 0))
