"""Leave out the points that cannot be true, tell flights apart, infer the requested levels, and say what was done."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import FASTEST_KT, STEEPEST_FT_PER_MIN, stale_points
from flmodels.airspace.cruise import infer_cruise
from flmodels.airspace.defaults import HIGHEST_FT, LOWEST_FT
from flmodels.airspace.legs import (
    SHORTEST_LANDING_MIN,
    USUAL_GAP_MIN,
    aircraft_of_points,
    leg_starts,
    short_landings,
    zigzags,
)
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Ints
from flmodels.core.errors import InputError
from flmodels.core.names import numbered
from flmodels.core.reading import reading
from flmodels.core.wording import count, examples
from flmodels.formats.parsing.cells import FEET_A_METRE
from flmodels.formats.parsing.units import signs_of_metres

_UNITS = "check that times are seconds, altitudes feet and positions degrees (minutes of arc in SO6)"
_OF_ONE_LEG = ["rfl", "origin", "destination", "departure", "speed_kt"]


@dataclass(frozen=True)
class Provenance:
    """What is known of a table of points, which says how far it may be doubted."""

    source: str
    is_listed: bool  # another table lists the flights
    has_addresses: bool
    names_unit: bool
    is_stored: bool  # flmodels wrote it, so it opens as it was


def repair_and_infer(
    flights: pd.DataFrame, points: pd.DataFrame, provenance: Provenance, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flights with their `rfl` filled in, and their sound points by flight and time."""
    flights = flights if "rfl" in flights else flights.assign(rfl=np.nan)
    flights, points = _usable(flights, points, provenance.source, notes)
    tracks = _without_stale(flights, Tracks.from_table(points, flights["flight"]), provenance, notes)
    tracks = _in_feet(flights, tracks, provenance, notes)
    flights, tracks = _by_aircraft(flights, tracks, provenance, notes)
    flights, tracks = _by_leg(flights, tracks, provenance, notes)
    points = points.iloc[tracks.row].assign(flight=flights["flight"].array[tracks.flight], altitude=tracks.altitude)
    return _with_levels(flights, tracks, notes), points


def _usable(
    flights: pd.DataFrame, points: pd.DataFrame, source: str, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    had_points = flights["flight"].isin(points["flight"])
    incomplete = points.isna().any(axis=1)
    _note_left_out(points["flight"][incomplete], "with no time, position or altitude", notes)
    absurd = ~incomplete & ~points["altitude"].between(LOWEST_FT, HIGHEST_FT)
    _note_left_out(points["flight"][absurd], f"below {LOWEST_FT:,.0f} ft or above {HIGHEST_FT:,.0f} ft", notes)
    if had_points.any() and (incomplete | absurd).all():
        raise InputError(f"{source}: no point is usable: {notes[-1]}")
    if (too_high := points["altitude"] > HIGHEST_FT).any():
        mostly = flights["flight"].map(too_high.groupby(points["flight"]).mean()) > 0.5
        if mostly.any():
            notes.append(f"most altitudes of {_flights(flights, mostly)} are too high; are they in another unit?")
    points = points[~(incomplete | absurd)]

    lost = had_points & ~flights["flight"].isin(points["flight"]) & flights["rfl"].isna()
    if lost.any():
        notes.append(f"left out {_flights(flights, lost)}: no usable point")
    return flights[~lost], points


def _without_stale(flights: pd.DataFrame, tracks: Tracks, provenance: Provenance, notes: list[str]) -> Tracks:
    stale = stale_points(tracks)
    if not stale.any():
        return tracks
    if provenance.is_stored:
        who = _flights(flights, np.bincount(tracks.flight[stale], minlength=len(flights)) > 0)
        notes.append(f"kept the stale positions of {who}; to leave them out, convert the original file again")
        return tracks
    _note_left_out(
        flights["flight"].iloc[tracks.flight[stale]], "stale, since they repeat a position in the air", notes
    )
    return tracks.only(~stale)


def _in_feet(flights: pd.DataFrame, tracks: Tracks, provenance: Provenance, notes: list[str]) -> Tracks:
    """A file that was joined from two sources may have some flights in metres."""
    if reading().altitude_unit == "feet":
        return tracks
    is_fast, is_metric = signs_of_metres(tracks)
    mended = is_fast & is_metric & (not provenance.names_unit)
    # Generated flights, which are listed and in feet, keep their speed at every level.
    is_fast &= not (provenance.is_listed and provenance.names_unit)
    if (doubted := (is_metric | is_fast) & ~mended).any():
        notes.append(
            f"the altitudes of {_flights(flights, doubted)} may be in metres, or in another unit than the others;"
            " they were not changed"
        )
    if not mended.any():
        return tracks
    notes.append(
        f"read the altitudes of {_flights(flights, mended)} as metres, since in feet they are too low for the speed;"
        " give --altitude-unit feet to keep them as feet"
    )
    feet = np.where(mended[tracks.flight], np.rint(tracks.altitude * FEET_A_METRE), tracks.altitude)
    return replace(tracks, altitude=feet).only(feet <= HIGHEST_FT)


def _by_aircraft(
    flights: pd.DataFrame, tracks: Tracks, provenance: Provenance, notes: list[str]
) -> tuple[pd.DataFrame, Tracks]:
    aircraft = aircraft_of_points(tracks)
    shared = np.bincount(tracks.flight, aircraft > 0, len(flights)) > 0
    # One address is one aircraft, so its second track is more likely false.
    if shared.any() and (provenance.is_listed or provenance.has_addresses):
        notes.append(
            f"kept the longer of two distant tracks for {_flights(flights, shared)};"
            " if they are two aircraft, give each its own name in the column flight"
        )
        aircraft[aircraft > 0] = -1
    cause = f"at a repeated time, or not reachable at {FASTEST_KT:,.0f} kt and {STEEPEST_FT_PER_MIN:,.0f} ft/min"
    _note_left_out(flights["flight"].iloc[tracks.flight[aircraft < 0]], cause, notes)
    sound, aircraft = tracks.only(aircraft >= 0), aircraft[aircraft >= 0]
    if (tracks.seconds(tracks.segments) > 0).any() and not len(sound.segments):
        raise InputError(f"{provenance.source}: no aircraft could fly from any point to another; {_UNITS}")
    if not provenance.has_addresses and (is_mixed := zigzags(sound.only(aircraft == 0))).any():
        notes.append(
            f"the points of {_flights(flights, is_mixed)} zigzag at over {FASTEST_KT:,.0f} kt;"
            " if they are of two aircraft, give each its own name in the column flight"
        )
    if not aircraft.any():
        return flights, sound
    notes.append(
        f"split {_flights(flights, shared)} into several aircraft, since one aircraft could not fly all the points"
    )
    return _split(flights, sound, aircraft)


def _by_leg(
    flights: pd.DataFrame, tracks: Tracks, provenance: Provenance, notes: list[str]
) -> tuple[pd.DataFrame, Tracks]:
    gap = reading().split_gap or USUAL_GAP_MIN
    # Listed flights often come from flight plans, which have long segments.
    starts = leg_starts(tracks, gap, at_any_gap=not provenance.is_listed)
    if not reading().split_gap and (has_landed := short_landings(tracks, starts)).any():
        notes.append(
            f"found a landing with a short stop in {_flights(flights, has_landed)};"
            f" if a new flight begins there, give --split-gap {SHORTEST_LANDING_MIN:g}"
        )
    if not len(starts):
        return flights, tracks
    who = _flights(flights, np.bincount(tracks.flight[starts], minlength=len(flights)) > 0)
    if not reading().split_gap:
        notes.append(
            f"found a gap or a stop of over {gap:g} minutes in {who};"
            f" if a new flight begins there, give --split-gap {gap:g}"
        )
        return flights, tracks
    notes.append(f"split {who} into legs, at gaps or stops of over {gap:g} minutes")
    return _split(flights, tracks, np.searchsorted(starts, np.arange(len(tracks.time)), side="right"))


def _split(flights: pd.DataFrame, tracks: Tracks, part: Ints) -> tuple[pd.DataFrame, Tracks]:
    """A flight's points with the lowest `part` keep its name. The other parts become NAME_2, NAME_3 and so on."""
    parts, flight = np.unique(np.stack([tracks.flight, part]), axis=1, return_inverse=True)
    is_new = np.diff(parts[0], prepend=-1) == 0
    names = numbered(flights["flight"].array[parts[0, is_new]], taken=flights["flight"])
    new = flights.iloc[parts[0, is_new]].drop(columns=_OF_ONE_LEG, errors="ignore")
    new = new.assign(flight=pd.array(names, flights["flight"].dtype))
    flight = np.where(is_new, len(flights) + np.cumsum(is_new) - 1, parts[0])[flight.ravel()]
    tracks = replace(tracks, flight=flight, starts=np.zeros(len(flights) + len(new) + 1, np.int64))
    return pd.concat([flights, new]), tracks.only(np.argsort(flight, kind="stable"))


def _with_levels(flights: pd.DataFrame, tracks: Tracks, notes: list[str]) -> pd.DataFrame:
    cruise = infer_cruise(tracks, flights["rfl"].to_numpy(float))
    tracked = cruise.level > 0
    inferred = flights["rfl"].isna().to_numpy() & tracked
    never_level = tracked & (np.bincount(tracks.flight[cruise.segments], minlength=len(flights)) == 0)
    if len(cruise.holes):
        notes.append(
            f"treated {count(len(cruise.holes), 'segment')} of over an hour, too slow for an aircraft, as missing data"
        )
    if inferred.any():
        notes.append(f"inferred the requested level of {count(int(inferred.sum()), 'flight')}")
    if never_level.any():
        request = "; where no rfl is given they request their highest level" if (never_level & inferred).any() else ""
        notes.append(f"found no cruise, and so no conflict in cruise, for {_flights(flights, never_level)}{request}")
    if tracked.any() and not len(cruise.segments):
        notes.append(f"no flight at all has a cruise; {_UNITS}")
    if not tracked.all():
        notes.append(f"found no trajectory, and so no conflict, for {_flights(flights, ~tracked)}")
    return flights.assign(rfl=flights["rfl"].mask(inferred, cruise.level))


def _flights(flights: pd.DataFrame, chosen: Bools) -> str:
    return f"{count(int(chosen.sum()), 'flight')} ({examples(flights['flight'][chosen])})"


def _note_left_out(flight: pd.Series, cause: str, notes: list[str]) -> None:
    """`flight` has an item for each point that is left out."""
    if len(worst := flight.value_counts().index):
        which = f"{count(len(flight), 'point')} of {count(len(worst), 'flight')}"
        notes.append(f"left out {which}: {cause} ({'most in ' * (len(worst) > 1)}{examples(worst)})")
