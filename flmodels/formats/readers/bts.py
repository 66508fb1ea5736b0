"""The on-time files of the US Bureau of Transportation Statistics (BTS): a month of scheduled flights."""

import pandas as pd

from flmodels.airspace.local_time import from_local_clock, zones_of
from flmodels.airspace.schedule import DAY_S, ENDS
from flmodels.airspace.selection import Wanted
from flmodels.core.errors import InputError
from flmodels.core.names import numbered
from flmodels.core.wording import count
from flmodels.formats.parsing.cells import convert
from flmodels.formats.parsing.dates import seconds_of
from flmodels.formats.readers.published import of_the_day, with_known_ends
from flmodels.formats.schema import FLAG, KEY, NAME, Column
from flmodels.formats.sheet import Sheet, leave_out, raise_faults, texts_of

CREDIT = "On-time data of the US Bureau of Transportation Statistics."

# The zipped months and the form on the website spell the columns differently, and both have changed over the years.
_SPELLINGS = {
    "destination": ("dest",),
    "flight_date": ("fl_date",),
    "carrier": (
        *("reporting_airline", "operating_airline", "op_unique_carrier", "op_carrier", "unique_carrier"),
        *("marketing_airline_network", "mkt_unique_carrier"),
    ),
    "flight_number": (
        *("flight_number_reporting_airline", "flight_number_operating_airline", "op_carrier_fl_num", "fl_num"),
        *("flight_num", "flight_number_marketing_airline", "mkt_carrier_fl_num"),
    ),
}
_OF_DATE = ("year", "month", "day_of_month")
BTS_COLUMNS = (*_SPELLINGS, *sum(_SPELLINGS.values(), ()), *_OF_DATE, "crs_dep_time", "cancelled")
_RULES = {
    **dict.fromkeys(ENDS, KEY),
    **dict.fromkeys(("carrier", "flight_number"), NAME),
    "crs_dep_time": Column("count", required=True, least=0, most=2400),
    "cancelled": FLAG,
}
_FIRST_YEAR = 1987


def is_of_bts(sheet: Sheet) -> bool:
    cells = sheet.renamed(**_SPELLINGS).cells
    # With a column departure, its owner has made an ordinary schedule of it.
    if "origin" not in cells or "departure" in cells:
        return False
    return "crs_dep_time" in cells or (("flight_date" in cells or "day_of_month" in cells) and _is_hhmm(cells))


def _is_hhmm(cells: pd.DataFrame) -> bool:
    """Whether it has the actual departures, which would otherwise be read as seconds."""
    is_there = (cells.columns == "dep_time").sum() == 1
    return is_there and bool(texts_of(cells["dep_time"]).str.fullmatch(r"(\d{0,4}(\.0+)?|NA)").all())


def read_bts(sheet: Sheet, wanted: Wanted | None, notes: list[str]) -> dict[str, Sheet]:
    sheet = sheet.renamed(**_SPELLINGS)
    rows = _rows(sheet)
    if "cancelled" in rows:
        rows = leave_out(rows, rows["cancelled"] == 1, "flight", "marked as cancelled", notes)
    else:
        notes.append("found no column Cancelled, so any cancelled flights are kept")
    rows = leave_out(rows, rows["clock"].isna(), "flight", "with no scheduled departure", notes)
    rows = with_known_ends(rows, notes)
    departure, is_doubtful = from_local_clock(rows["clock"], zones_of(rows["origin"]))
    rows = rows.assign(departure=departure, is_doubtful=is_doubtful)
    rows = of_the_day(rows, rows["clock"], wanted, notes)
    notes.append("used the scheduled departures, in the local time of their origins")
    if doubtful := int(rows["is_doubtful"].sum()):
        notes.append(f"used the earlier time for {count(doubtful, 'departure')} in the hour in which the clocks change")

    flights = rows[[*ENDS, "departure"]].assign(airline=rows.get("carrier"))
    label = rows["origin"] + "-" + rows["destination"]
    if "carrier" in rows and "flight_number" in rows:
        label = (rows["carrier"] + rows["flight_number"] + "_" + rows["origin"]).fillna(label)
        is_twice = flights.assign(label=label).duplicated()
        flights = leave_out(flights, is_twice, "flight", "listed for a second time", notes)
    # One number may be flown on several legs of a day, so a name has its origin too.
    names = (label + "_" + pd.to_datetime(rows["date"], unit="s").dt.strftime("%Y%m%d"))[flights.index]
    flights = flights.assign(flight=numbered(names))
    return {"flights": sheet.with_cells(flights if "carrier" in rows else flights.drop(columns="airline"))}


def _rows(sheet: Sheet) -> pd.DataFrame:
    """Typed, and with the `date` and the `clock` of each scheduled departure, in seconds as if they were UTC."""
    if "crs_dep_time" not in sheet.cells:
        raise InputError(
            f"{sheet.source}: looks like a BTS file with no scheduled departures; download it again, with the field"
            " CRSDepTime. If it is your own schedule, name the column of departure times 'departure'"
        )
    given = sheet.column("crs_dep_time")
    times = texts_of(given).str.replace(r"^(\d\d?):(\d\d)(:00)?$", r"\1\2", regex=True)
    rows = convert(sheet.with_cells(sheet.cells.assign(crs_dep_time=times)), _RULES).assign(date=_dates(sheet))
    hours, minutes = divmod(rows["crs_dep_time"], 100)
    sheet.report(minutes > 59, given, "the scheduled departure {} is not a time of day; write 8:30 as 0830")
    raise_faults([sheet])
    # 2400 is the midnight that ends the date.
    return rows.assign(clock=rows["date"] + 3600 * hours + 60 * minutes)


def _dates(sheet: Sheet) -> pd.Series:
    if all(part in sheet.cells for part in _OF_DATE):
        parts = convert(sheet, dict.fromkeys(_OF_DATE, Column("count", filled=True, least=1, most=2999)))
        shown = parts["day_of_month"]
        dates = seconds_of(pd.to_datetime(parts.rename(columns={"day_of_month": "day"}), errors="coerce"))
    elif "flight_date" in sheet.cells:
        # Only in BTS's own form is the month known to come first.
        own = r"^(\d\d?)/(\d\d?)/(\d{4}) 12:00:00 AM$"
        shown = sheet.column("flight_date")
        texts = texts_of(shown).str.replace(own, r"\3-\1-\2", regex=True)
        dates = convert(sheet.with_cells(texts.to_frame("date")), {"date": Column("time", filled=True)})["date"]
    else:
        raise InputError(f"{sheet.source}: has no dates; download it again, with the field FlightDate")
    is_date = pd.to_datetime(dates, unit="s").dt.year >= _FIRST_YEAR
    sheet.report(~is_date, shown, "{} is not a valid flight date; write a date as 2024-01-31")
    return dates // DAY_S * DAY_S
