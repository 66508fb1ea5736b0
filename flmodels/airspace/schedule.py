"""What routing needs of each flight: two airports, a departure and a speed. Trajectories can stand in for them."""

from collections.abc import Collection
from functools import cache
from typing import Any

import airportsdata
import numpy as np
import pandas as pd

from flmodels.airspace.cruise import SLOWEST_KT
from flmodels.airspace.geometry import coordinates, distance_nm, gather, positions_of
from flmodels.airspace.network import unused_prefix
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count, examples

ENDS = ("origin", "destination")
DAY_S = 86_400
_SAME_END_NM = 15.0
_SPREADSHEET_DAYS, _USUAL_DAYS, _MOST_DAYS = 7, 3, 366
_USUAL_KT = 450.0


def complete_schedule(instance: Instance, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The flights with no gap in `origin`, `destination`, `departure` or `speed_kt`, and a table of waypoints.

    That is the instance's own, or else holds just the airports.
    """
    flights = instance.flights.reindex(columns=["flight", "rfl", *ENDS, "departure", "speed_kt"])
    flights = flights.astype(dict.fromkeys(ENDS, "str"))
    tables = instance.tables
    if "routes" in tables:
        first = tables["routes"].drop_duplicates("flight").set_index("flight")["waypoints"].map(str.split)
        for end, place in zip(ENDS, (0, -1), strict=True):
            flights[end] = flights[end].fillna(flights["flight"].map({f: way[place] for f, way in first.items()}))
    points = tables.get("trajectories")
    tracks = None if points is None or points.empty else Tracks.from_table(points, flights["flight"])

    waypoints: pd.DataFrame = tables.get("waypoints")
    where = "in waypoints.csv"
    if "airways" not in tables and "routes" not in tables:
        where = "a known ICAO or IATA code; give its position in waypoints.csv"
        waypoints = with_known_airports(flights, waypoints, notes)
        if tracks is not None:
            flights, waypoints = _ends_from_tracks(flights, waypoints, tracks, notes)
    for end in ENDS:
        refuse_flights(instance, flights["flight"][flights[end].isna()], f"has no {end}; give it in flights.csv")
        if len(unknown := flights[end][~flights[end].isin(waypoints["waypoint"])]):
            lost = flights["flight"][flights[end] == unknown.iloc[0]]
            refuse_flights(instance, lost, f"has the {end} {unknown.iloc[0]!r}, which is not {where}")

    if tracks is not None:
        origin = positions_of(waypoints.set_index("waypoint").loc[flights["origin"]])
        flights = _times_from_tracks(flights, origin, tracks, notes)
    for column in ("departure", "speed_kt"):
        lacking = flights["flight"][flights[column].isna()]
        refuse_flights(instance, lacking, f"has no {column} in flights.csv, and no trajectory to take it from")
    check_departures(instance.name, flights, notes)
    return flights, waypoints


def check_departures(source: str, flights: pd.DataFrame, notes: list[str]) -> None:
    departure = flights["departure"]
    span, (first, last) = np.ptp(departure), flights["flight"][[departure.idxmin(), departure.idxmax()]]
    if 0 < span < _SPREADSHEET_DAYS and (departure % 1 > 0).any():
        raise InputError(
            f"{source}: the departures, from flight {first!r} to flight {last!r}, are within {span:.2g} s,"
            " so they look like a spreadsheet's day numbers; give ISO 8601, 08:30, or seconds"
        )
    apart = f"flight {last!r} leaves {span / DAY_S:,.0f} days after flight {first!r}"
    if span > _MOST_DAYS * DAY_S:
        raise InputError(f"{source}: {apart}; give all times as dates, or all as plain seconds")
    if span > _USUAL_DAYS * DAY_S:
        notes.append(apart)


def known_airports(codes: Collection[str]) -> dict[str, Any]:
    """Those of these ICAO and IATA codes, in any letter case, that name an airport."""
    known = _all_airports() if len(codes) else {}
    return {code: known[code.upper()] for code in codes if code.upper() in known}


@cache
def _all_airports() -> dict[str, Any]:
    return {**airportsdata.load("IATA"), **airportsdata.load("ICAO")}


def with_known_airports(flights: pd.DataFrame, listed: pd.DataFrame | None, notes: list[str]) -> pd.DataFrame:
    named = {code for end in ENDS for code in flights[end].dropna().unique()}
    found = known_airports(sorted(named - set(() if listed is None else listed["waypoint"])))
    short = [f"{code} as {at['name']}, {at['country']}" for code, at in found.items() if len(code) == 3]
    if 0 < len(short) < len(found):
        notes.append(f"read {count(len(short), 'IATA code')} among ICAO codes ({examples(short)})")
    # Rounded, so that a small correction to the package leaves the network as it is.
    rows = [(code, round(at["lat"], 2), round(at["lon"], 2)) for code, at in found.items()]
    table = pd.DataFrame(rows, columns=["waypoint", "latitude", "longitude"]).astype({"waypoint": "str"})
    return table if listed is None else pd.concat([listed, table], ignore_index=True) if rows else listed


def _ends_from_tracks(
    flights: pd.DataFrame, airports: pd.DataFrame, tracks: Tracks, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where a flight names no airport that we know, the end of its track is one. Ends that are close are the same."""
    names = flights[list(ENDS)].to_numpy(object)
    unknown = ~flights[list(ENDS)].isin(set(airports["waypoint"])).to_numpy() & tracks.has_points[:, None]
    if not unknown.any():
        return flights, airports
    points = tracks.position[np.stack([tracks.starts[:-1], tracks.starts[1:] - 1], axis=1)[unknown]]
    founders, group = gather(points, _SAME_END_NM)
    prefix = unused_prefix("END", airports["waypoint"])
    made = np.array([f"{prefix}{n:04d}" for n in range(1, len(founders) + 1)], object)
    names[unknown] = made[group]
    latitude, longitude = coordinates(points[founders])
    ends = pd.DataFrame({"waypoint": made, "latitude": latitude.round(4), "longitude": longitude.round(4)})
    who = flights["flight"][unknown.any(axis=1)]
    notes.append(f"used the ends of the track as the airports of {count(len(who), 'flight')} ({examples(who)})")
    airports = pd.concat([airports, ends], ignore_index=True) if len(airports) else ends
    return flights.assign(origin=names[:, 0], destination=names[:, 1]), airports


def _times_from_tracks(flights: pd.DataFrame, origin: Floats, tracks: Tracks, notes: list[str]) -> pd.DataFrame:
    tracked = tracks.has_points
    segment = tracks.segments
    miles = distance_nm(tracks.position[segment], tracks.position[segment + 1])
    knots = 3600 * miles / np.diff(tracks.time)[segment]
    # By distance, so that taxiing hardly counts. Slower segments are holes in the record.
    weight = miles * (knots >= SLOWEST_KT)
    total, weighted = (np.bincount(tracks.flight[segment], part, len(flights)) for part in (weight, weight * knots))
    measured = total > 0
    usual = np.median(weighted[measured] / total[measured]) if measured.any() else _USUAL_KT
    mean = np.rint(np.where(measured, weighted / np.where(measured, total, 1), usual))
    speed = flights["speed_kt"].fillna(pd.Series(mean).where(tracked))

    # A track may begin far from its airport.
    first = np.minimum(tracks.starts[:-1], len(tracks.time) - 1)
    left = np.rint(tracks.time[first] - 3600 * distance_nm(origin, tracks.position[first]) / speed)
    completed = flights.assign(speed_kt=speed, departure=flights["departure"].fillna(left.where(tracked)))
    for column, noun in (("departure", "departure"), ("speed_kt", "speed")):
        if taken := int((flights[column].isna() & tracked).sum()):
            notes.append(f"took the {noun} of {count(taken, 'flight')} from the trajectories")
    if len(who := flights["flight"][flights["speed_kt"].isna() & tracked & ~measured]):
        notes.append(
            f"assumed {usual:.0f} kt for {count(len(who), 'flight')} whose tracks show no speed ({examples(who)})"
        )
    return completed
