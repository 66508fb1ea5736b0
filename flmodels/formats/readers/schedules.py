"""Schedules: flights with two airports and a departure, and perhaps nothing more."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from flmodels.airspace.estimates import estimated, great_circle_points
from flmodels.airspace.geometry import positions_of
from flmodels.airspace.local_time import from_local_clock, zones_of
from flmodels.airspace.schedule import DAY_S, ENDS, check_departures, known_airports, with_known_airports
from flmodels.core.reading import reading
from flmodels.core.wording import count
from flmodels.formats.parsing.cells import is_empty, read_columns
from flmodels.formats.parsing.dates import has_zone, is_clock, with_dates
from flmodels.formats.schema import NAME, TABLES
from flmodels.formats.sheet import Sheet, texts_of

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
    has_both = all((sheet.cells.columns == name).sum() == 1 for name in ("departure", "time"))
    if (
        has_both
        and "date" not in sheet.cells
        and not texts_of(sheet.cells["departure"]).str.contains(":").any()
        and is_clock(texts_of(sheet.cells["time"])).any()
    ):
        sheet = sheet.with_cells(sheet.cells.rename(columns={"departure": "date", "time": "departure"}))
    joined = with_dates(sheet, "departure")
    sheet = sheet if joined is sheet else joined.with_cells(joined.cells.drop(columns="date"))
    if alone and "flight" not in sheet.cells and is_schedule(sheet.cells):
        ends = read_columns(sheet, dict.fromkeys(ENDS, NAME)).reindex(columns=list(ENDS)).astype("str").fillna("")
        pair = ends["origin"].str.upper() + "-" + ends["destination"].str.upper()
        names = pair + "-" + (pair.groupby(pair).cumcount() + 1).astype("str")
        notes.append("named the flights after their airports and their order in the file")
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
    _check_clock(sheet, texts, flights["departure"], notes, is_flown=not tracked and is_schedule(flights))
    if not reading().local_times:
        if zoneless.any() and not tracked:
            notes.append("assumed that the departures are in UTC; if they are local, give --local-times")
        return flights
    if not zoneless.any():
        notes.append("--local-times has no effect, since the departures are known to be in UTC, or name their zones")
        return flights
    origin = flights["origin"] if "origin" in flights else pd.Series(index=flights.index, dtype="str")
    zone = zones_of(origin)
    undated = zoneless & is_clock(texts)
    sheet.report(undated, texts, "departure {} has no date, which a local time needs; add a column date")
    cause = (
        "origin {} is not a known ICAO or IATA code, so its time zone is unknown; write the offset, as in 08:30+01:00"
    )
    sheet.report(zoneless & zone.isna(), origin.fillna(""), cause)
    local = zoneless & zone.notna() & ~undated
    departure, is_doubtful = from_local_clock(flights["departure"], zone.where(local))
    cause = (
        "departure {} is ambiguous or does not exist, because the clocks change that night;"
        " write its offset, as in 02:30+01:00"
    )
    sheet.report(is_doubtful, texts, cause)
    notes.append(f"read the departures of {count(int(local.sum()), 'flight')} in the local time of their origins")
    return flights.assign(departure=departure)


def _check_clock(sheet: Sheet, texts: pd.Series, departure: pd.Series, notes: list[str], *, is_flown: bool) -> None:
    """For numbers that are not meant as seconds, and dates that are no times."""
    texts, departure = texts[departure.notna()], departure.dropna()
    if len(departure) < 2:
        return
    first, span = np.arange(len(departure)) == 0, departure.max() - departure.min()
    if departure.between(*_SPREADSHEET_DATES).all() and 0 < span < 366 and (departure % 1 > 0).mean() >= 0.5:
        cause = (
            "departure {} and the others look like a spreadsheet's day numbers; format them as dates, and save again"
        )
        sheet.report(first, texts, cause)
    if not is_flown:
        return
    if not (texts.str.contains(r"[0-9][:h][0-9]") | (departure % DAY_S > 0) | (departure <= DAY_S)).any():
        sheet.report(first, texts, "departure {} has no time of day; give it there, or in a column time")
    if (departure <= 2400).all() and (departure % 100 < 60).all() and departure.median() >= 500:
        # Seconds would hardly be so uneven, and yet all be times of day.
        if departure[(departure % 20 > 0) & (departure % 30 > 0)].nunique() >= 5:
            sheet.report(first, texts, "departure {} and the others look like times of day; write 830 as 08:30")
        notes.append("read the departures as seconds; if they are times of day, write 830 as 08:30")


def report_schedule(sheet: Sheet, tables: Mapping[str, pd.DataFrame]) -> None:
    """What would keep `complete` from its work."""
    flights, lacking = tables["flights"], _lacking(tables)
    names = flights.get("flight", flights["origin"])
    for column in _NEEDED if _is_to_fly(tables) else ():
        is_blank = texts_of(sheet.cells[column]) == "" if column in ENDS else is_empty(sheet.cells[column])
        sheet.report(flights[column].isna() & is_blank, names, f"flight {{}} has no {column}")
    listed = tables["waypoints"].get("waypoint", ()) if "waypoints" in tables else ()
    for end in ENDS:
        codes = flights[end][lacking & ~flights[end].isin(listed)].dropna()
        cause = f"{end} {{}} is not a known ICAO or IATA code; give its position in waypoints.csv"
        sheet.report(~codes.isin(list(known_airports(codes.unique()))), codes, cause)


def _is_to_fly(tables: Mapping[str, pd.DataFrame]) -> bool:
    return not tables.keys() & {"conflicts", "airways", "routes"}


def _lacking(tables: Mapping[str, pd.DataFrame]) -> pd.Series:
    gaps = tables["flights"].reindex(columns=["rfl", "speed_kt"]).isna()
    return gaps["rfl"] | (gaps["speed_kt"] & ("conflicts" not in tables)) | _is_to_fly(tables)


def complete(sheet: Sheet, tables: Mapping[str, pd.DataFrame], notes: list[str]) -> dict[str, pd.DataFrame]:
    """The tables of a schedule, with the levels and speeds that it lacks.

    Its flights also get trajectories, unless it has conflicts or a network to stand in for those.
    """
    flights = tables["flights"].reindex(columns=list(dict.fromkeys([*tables["flights"], "rfl", "speed_kt"])))
    lacking = _lacking(tables)
    if not lacking.any():
        return {**tables}
    places = with_known_airports(flights[lacking], tables.get("waypoints"), notes).set_index("waypoint")
    some = flights[lacking].dropna(subset=list(ENDS))
    origin, destination = (positions_of(places.loc[some[end]]) for end in ENDS)
    some = estimated(some, origin, destination, notes)
    completed = {**tables, "flights": flights.fillna(some[["rfl", "speed_kt"]])}
    if _is_to_fly(tables):
        check_departures(sheet.source, some, notes)
        completed["trajectories"] = great_circle_points(some, origin, destination)
        notes.append("generated a great-circle track for each flight between its airports")
    return completed
