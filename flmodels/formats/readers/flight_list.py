"""OpenSky's flight lists: where and when each flight was first and last seen."""

from flmodels.airspace.schedule import ENDS
from flmodels.airspace.selection import Wanted
from flmodels.core.names import numbered
from flmodels.formats.flight_names import addresses
from flmodels.formats.parsing.cells import convert, is_empty
from flmodels.formats.readers.published import of_the_day, with_known_ends
from flmodels.formats.readers.schedules import has_departures
from flmodels.formats.schema import NAME, Column
from flmodels.formats.sheet import Sheet, leave_out

# The second spelling is that of OpenSky's REST interface and its database.
_SPELLINGS = {"origin": ("est_departure_airport",), "destination": ("est_arrival_airport",), "aircraft": ("typecode",)}
LIST_COLUMNS = (*sum(_SPELLINGS.values(), ()), "firstseen")
_NAMES = (*ENDS, "callsign", "icao24", "aircraft")


def is_flight_list(sheet: Sheet) -> bool:
    cells = sheet.renamed(**_SPELLINGS).cells
    return all(column in cells for column in (*ENDS, "firstseen")) and not has_departures(sheet)


def read_flight_list(sheet: Sheet, wanted: Wanted | None, notes: list[str]) -> dict[str, Sheet]:
    sheet = sheet.renamed(**_SPELLINGS)
    rows = convert(sheet, {**dict.fromkeys(_NAMES, NAME), "firstseen": Column("time")})
    rows = rows.assign(**{name: rows[name].mask(is_empty(rows[name])) for name in _NAMES if name in rows})
    rows = rows.rename(columns={"firstseen": "departure"})
    is_partial = rows[[*ENDS, "departure"]].isna().any(axis=1)
    rows = leave_out(rows, is_partial, "flight", "with no origin, destination or firstseen", notes)
    rows = with_known_ends(rows, notes).sort_values("departure", kind="stable")

    parts = rows.reindex(columns=["callsign", "icao24"]).astype("str")
    address = addresses(parts["icao24"])
    # A flight over midnight is in the lists of both days, which people join.
    is_twice = address.notna() & rows[["departure"]].assign(address=address).duplicated()
    rows = leave_out(rows, is_twice, "flight", "listed for a second time", notes)
    rows = of_the_day(rows, rows["departure"], wanted, notes)
    label = (parts["callsign"] + "_" + address).fillna(parts["callsign"]).fillna(address)[rows.index]
    names = numbered(label.fillna(rows["origin"] + "-" + rows["destination"]))
    notes.append("used the time at which each flight was first seen as its departure")
    return {"flights": sheet.with_cells(rows.drop(columns="icao24", errors="ignore").assign(flight=names))}
