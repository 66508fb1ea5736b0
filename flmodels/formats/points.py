"""Tables of trajectory points, in our columns or in those of the `traffic` library."""

from flmodels.core.wording import count
from flmodels.formats.cells import convert
from flmodels.formats.schema import NAME, TABLES
from flmodels.formats.sheet import Sheet

_IDENTITY = ("callsign", "icao24")
POINT_COLUMNS = (*TABLES["trajectories"], "timestamp", "flight_id", *_IDENTITY)


def in_our_columns(sheet: Sheet, notes: list[str]) -> Sheet:
    """`traffic` calls the time `timestamp`, and knows a flight by `flight_id` or by callsign and address."""
    cells = sheet.cells
    if "time" not in cells:
        cells = cells.rename(columns={"timestamp": "time"})
    if "flight" not in cells:
        cells = cells.rename(columns={"flight_id": "flight"})
    if "flight" not in cells and any(name in cells for name in _IDENTITY):
        parts = convert(sheet, dict.fromkeys(_IDENTITY, NAME))
        flight = parts.iloc[:, 0]
        if len(parts.columns) == 2:
            flight = (flight + "_" + parts["icao24"]).fillna(flight).fillna(parts["icao24"])
            # A point that lacks half of its name may belong to a flight that has both, which it would then meet.
            for name in _IDENTITY:
                half_named = parts.isna().any(axis=1) & parts[name].isin(parts.dropna()[name])
                flight = flight.mask(half_named)
        if unnamed := int(flight.isna().sum()):
            notes.append(f"left out {count(unnamed, 'point')}: no {' or no '.join(parts.columns)}")
        cells = cells.assign(flight=flight)[flight.notna()]
    return sheet.with_cells(cells)
