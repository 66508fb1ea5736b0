"""Schedules: flights with two airports and a departure, and perhaps nothing more."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import pandas as pd
from pandas.api.types import is_numeric_dtype

from flmodels.airspace.estimates import estimated, great_circle_points
from flmodels.airspace.geometry import unit_vectors
from flmodels.airspace.schedule import DAY_S, ENDS, check_departures, known_airports, with_known_airports
from flmodels.core.reading import reading
from flmodels.core.wording import count
from flmodels.formats.cells import read_columns
from flmodels.formats.dates import has_zone, is_clock, seconds_of, with_dates
from flmodels.formats.schema import NAME, TABLES
from flmodels.formats.sheet import Sheet, raise_faults, texts_of

_SPELLINGS = {
    "flight": ("flight_id",),
    "origin": ("adep", "from"),
    "destination": ("ades", "dest", "to"),
    "departure": ("departure_time", "dep_time", "scheduled_departure", "std", "time", "date"),
}
FLIGHT_COLUMNS = (*TABLES["flights"], *(name for others in _SPELLINGS.values() for name in others))
_NEEDED = (*ENDS, "departure")
_SPREADSHEET_DATES = 25_569, 73_050  # 1970 to 2099, in its count of days


def has_airports(sheet: Sheet) -> bool:
    return all(end in sheet.renamed(**_SPELLINGS).cells for end in ENDS)


def has_departures(sheet: Sheet) -> bool:
    return "departure" in sheet.renamed(**_SPELLINGS).cells


def is_schedule(flights: pd.DataFrame) -> bool:
    return all(column in flights for column in _NEEDED)


def in_flight_columns(sheet: Sheet, notes: list[str], *, alone: bool) -> Sheet:
    """A schedule that is `alone` need not name its flights, since no other table refers to them."""
    if has_airports(sheet):
        sheet = sheet.renamed(**_SPELLINGS)
    joined = with_dates(sheet, "departure")
    sheet = sheet if joined is sheet else joined.with_cells(joined.cells.drop(columns="date"))
    if alone and "flight" not in sheet.cells and is_schedule(sheet.cells):
        ends = read_columns(sheet, dict.fromkeys(ENDS, NAME)).reindex(columns=list(ENDS)).astype("str").fillna("")
        pair = ends["origin"].str.upper() + "-" + ends["destination"].str.upper()
        names = pair + "-" + (pair.groupby(pair).cumcount() + 1).astype("str")
        notes.append("named the flights by their airports, and their turn in the file")
        sheet = sheet.with_cells(sheet.cells.assign(flight=names))
    return sheet


def in_utc(sheet: Sheet, flights: pd.DataFrame, notes: list[str], *, tracked: bool) -> pd.DataFrame:
    """With `local_times`, a departure that names no zone is on the clock of its origin."""
    if "departure" not in flights:
        return flights
    cells = sheet.cells["departure"]
    texts = texts_of(cells)
    zoneless = flights["departure"].notna() & ~has_zone(texts) & ~texts.str.fullmatch(r"[-+]?\d{1,11}([.,]\d*)?")
    zoneless &= not is_numeric_dtype(cells) and cells.dtype.kind != "m"
    departure = flights["departure"].dropna()
    if departure.between(*_SPREADSHEET_DATES).all() and 0 < departure.max() - departure.min() < 7:
        cause = "departure {} and the others look like a spreadsheet's days; format them as dates, and save again"
        sheet.report((departure % 1 > 0).any() & (departure.index == departure.index[0]), departure, cause)
    if not tracked and is_schedule(flights):
        _check_clock(sheet, texts, flights["departure"], notes)
    if not reading().local_times:
        if zoneless.any() and not tracked:
            notes.append("took the departures as UTC; if they are local, give --local-times")
        return flights
    if not zoneless.any():
        notes.append("--local-times has no effect, since each departure has a zone or is in plain seconds")
        return flights
    origin = flights["origin"] if "origin" in flights else pd.Series(index=flights.index, dtype="str")
    zone = origin.map({code: at["tz"] or None for code, at in known_airports(origin.dropna().unique()).items()})
    undated = zoneless & is_clock(texts)
    sheet.report(undated, texts, "departure {} has no date, which a local time needs; add a column date")
    cause = "origin {} is no known ICAO or IATA code, so its time zone is unknown; write the offset, as in 08:30+01:00"
    sheet.report(zoneless & zone.isna(), origin.fillna(""), cause)
    departure, local = flights["departure"].copy(), zoneless & zone.notna() & ~undated
    for name, seconds in departure[local].groupby(zone[local]):
        clock = pd.to_datetime(seconds, unit="s").dt.tz_localize(ZoneInfo(name), ambiguous="NaT", nonexistent="NaT")
        departure[seconds.index] = seconds_of(clock)
    cause = "departure {} comes twice or never, as the clocks change that night; write its offset, as in 02:30+01:00"
    sheet.report(local & departure.isna(), texts, cause)
    notes.append(f"took the departures of {count(int(local.sum()), 'flight')} as local to their origins")
    return flights.assign(departure=departure)


def _check_clock(sheet: Sheet, texts: pd.Series, departure: pd.Series, notes: list[str]) -> None:
    has_time = texts.str.contains(r"[0-9][:h][0-9]") | (departure % DAY_S > 0) | (departure <= DAY_S)
    if len(departure.dropna()) > 1 and not has_time.any():
        sheet.report(departure.notna(), texts, "departure {} has no time of day; give it there, or in a column time")
    if texts.str.fullmatch(r"[12]?[0-9][0-5][0-9]").mean() > 0.9 and (departure % 60 > 0).any():
        notes.append("took the departures as seconds; if they are times of day, write 830 as 08:30")


def complete(sheet: Sheet, tables: Mapping[str, pd.DataFrame], notes: list[str]) -> dict[str, pd.DataFrame]:
    """The tables of a schedule, with the levels and speeds that it lacks.

    Its flights also get trajectories, unless it has conflicts or a network to stand in for those.
    """
    flights = tables["flights"].reindex(columns=list(dict.fromkeys([*tables["flights"], "rfl", "speed_kt"])))
    to_fly = not tables.keys() & {"conflicts", "airways", "routes"}
    lacking = flights["rfl"].isna() | (flights["speed_kt"].isna() & ("conflicts" not in tables)) | to_fly
    if not lacking.any():
        return {**tables}
    places = with_known_airports(flights[lacking], tables.get("waypoints"), notes).set_index("waypoint")
    for column in _NEEDED if to_fly else ():
        sheet.report(flights[column].isna(), flights["flight"], f"flight {{}} has no {column}")
    for end in ENDS:
        cause = f"{end} {{}} is no known ICAO or IATA code; give its position in waypoints.csv"
        sheet.report(lacking & flights[end].notna() & ~flights[end].isin(places.index), flights[end], cause)
    raise_faults([sheet])
    some = flights[lacking].dropna(subset=list(ENDS))
    at = (places.loc[some[end]] for end in ENDS)
    origin, destination = (unit_vectors(*(end[axis].to_numpy(float) for axis in places)) for end in at)
    some = estimated(some, origin, destination, notes)
    completed = {**tables, "flights": flights.fillna(some[["rfl", "speed_kt"]])}
    if to_fly:
        check_departures(sheet.source, some, notes)
        completed["trajectories"] = great_circle_points(some, origin, destination)
        notes.append("flew each flight on the great circle between its airports")
    return completed
