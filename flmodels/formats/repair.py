"""Leave out the points that cannot be true, infer the requested levels, and say what was done."""

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import FASTEST_KT, STEEPEST_FT_PER_MIN, sound_points
from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.defaults import HIGHEST_FT, LOWEST_FT
from flmodels.airspace.tracks import Tracks
from flmodels.core.errors import InputError
from flmodels.core.wording import count, examples

_UNITS = "check that times are seconds, altitudes feet and positions degrees (minutes of arc in SO6)"


def repair_and_infer(
    flights: pd.DataFrame, points: pd.DataFrame, source: str, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flights with their `rfl` filled in, and their sound points by flight and time."""
    flights = flights if "rfl" in flights else flights.assign(rfl=np.nan)
    had_points = flights["flight"].isin(points["flight"])
    incomplete = points.isna().any(axis=1)
    points = _leave_out(points, incomplete, "with no time, position or altitude", notes)
    absurd = ~points["altitude"].between(LOWEST_FT, HIGHEST_FT)
    points = _leave_out(points, absurd, f"below {LOWEST_FT:,.0f} ft or above {HIGHEST_FT:,.0f} ft", notes)

    if had_points.any() and points.empty:
        raise InputError(f"{source}: no point is usable: {notes[-1]}")

    lost = had_points & ~flights["flight"].isin(points["flight"]) & flights["rfl"].isna()
    if lost.any():
        notes.append(f"left out {_flights(flights, lost)}: no usable point")
        flights = flights[~lost]

    tracks = Tracks.from_table(points, flights["flight"])
    points = points.iloc[tracks.row]
    cause = f"at a repeated time, or out of reach at {FASTEST_KT:,.0f} kt and {STEEPEST_FT_PER_MIN:,.0f} ft/min"
    moved = (points.groupby("flight")["time"].nunique() > 1).any()
    points = _leave_out(points, ~sound_points(tracks), cause, notes)
    if moved and points["flight"].is_unique:
        raise InputError(f"{source}: no aircraft could fly from any point to another; {_UNITS}")

    tracks = Tracks.from_table(points, flights["flight"])
    cruise = infer_cruise(tracks, flights["rfl"].to_numpy(float))
    tracked = cruise.level > 0
    inferred = flights["rfl"].isna().to_numpy() & tracked
    never_level = tracked & (np.bincount(tracks.flight[cruise.segments], minlength=len(flights)) == 0)
    if len(cruise.holes):
        notes.append(
            f"took {count(len(cruise.holes), 'segment')} of over an hour, too slow to be flown, as holes in the record"
        )
    if inferred.any():
        notes.append(f"inferred the requested level of {count(int(inferred.sum()), 'flight')}")
    if never_level.any():
        request = "; where no rfl is given they request their highest level" if (never_level & inferred).any() else ""
        notes.append(f"found no cruise, and so no conflict in cruise, for {_flights(flights, never_level)}{request}")
    if tracked.any() and not len(cruise.segments):
        notes.append(f"no flight at all has a cruise; {_UNITS}")
    if not tracked.all():
        notes.append(f"found no trajectory, and so detect no conflict, for {_flights(flights, ~tracked)}")
    return flights.assign(rfl=flights["rfl"].mask(inferred, cruise.level)), points


def _flights(flights: pd.DataFrame, chosen: np.ndarray) -> str:
    return f"{count(int(chosen.sum()), 'flight')} ({examples(flights['flight'][chosen])})"


def _leave_out(points: pd.DataFrame, bad: np.ndarray, cause: str, notes: list[str]) -> pd.DataFrame:
    if not bad.any():
        return points
    flights = count(points["flight"][bad].nunique(), "flight")
    notes.append(f"left out {count(int(bad.sum()), 'point')} of {flights}: {cause}")
    return points[~bad]
