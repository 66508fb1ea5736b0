"""Tables of trajectory points: in our columns, in those of the `traffic` library, or as OpenSky's state vectors."""

from dataclasses import replace

import pandas as pd

from flmodels.core.reading import reading
from flmodels.formats.flight_names import addresses, flight_names, with_whole_names
from flmodels.formats.parsing.cells import FEET_A_METRE, convert, is_empty
from flmodels.formats.parsing.dates import with_dates
from flmodels.formats.parsing.units import refuse_wrong_unit
from flmodels.formats.schema import FLAG, NAME, TABLES, Column
from flmodels.formats.sheet import Sheet, leave_out

_IDENTITY = ("callsign", "icao24")
_SPELLINGS = {
    "flight": ("flight_id",),
    "time": ("timestamp", "time_utc", "time_s", "last_contact", "time_position"),
    "latitude": ("lat", "latitude_deg"),
    "longitude": ("lon", "lng", "longitude_deg"),
}
_OF_RECEIVERS = {"lastposupdate": ("time_position", "last_position"), "onground": ()}
# Each name of the altitude, with the feet in its unit if the name says that.
_ALTITUDES: dict[str, float | None] = {
    "altitude": None,
    **dict.fromkeys(("altitude_ft", "altitude_feet", "alt_ft"), 1.0),
    **dict.fromkeys(("baroaltitude", "altitude_m", "altitude_metres", "altitude_meters", "alt_m"), FEET_A_METRE),
    **dict.fromkeys(("flight_level", "fl"), 100.0),
    "alt": None,
}
_FEET_IN = {"feet": 1.0, "metres": FEET_A_METRE, "levels": 100.0}
_ALL_SPELLINGS = [name for ours, others in (_SPELLINGS | _OF_RECEIVERS).items() for name in (ours, *others)]
POINT_COLUMNS = (*_ALL_SPELLINGS, *_ALTITUDES, *_IDENTITY, "date")


def has_positions(sheet: Sheet) -> bool:
    return any(name in sheet.cells for axis in ("latitude", "longitude") for name in (axis, *_SPELLINGS[axis]))


def in_our_columns(sheet: Sheet, notes: list[str]) -> tuple[Sheet, float | None]:
    """Also gives the feet in the unit of its altitudes, if the header or the user has said."""
    called = next((name for name in _ALTITUDES if name in sheet.cells), "altitude")
    feet = _FEET_IN.get(reading().altitude_unit or "", _ALTITUDES[called])
    sheet = with_dates(sheet.renamed(**_SPELLINGS, altitude=[called]).renamed(**_OF_RECEIVERS), "time")
    is_named = "flight" in sheet.cells or not any(name in sheet.cells for name in _IDENTITY)
    if is_named and "lastposupdate" not in sheet.cells:
        return sheet, feet
    is_split = not is_named and "icao24" in sheet.cells and bool(called == "baroaltitude" or reading().split_gap)
    names = pd.DataFrame(index=sheet.cells.index) if is_named else _names(sheet)
    if not (is_named or is_split):
        names = with_whole_names(names, notes)
    states = names.join(_measured(sheet.with_cells(sheet.cells.loc[names.index]), feet, with_ground=is_split))
    if is_split:
        states = _in_the_air(states, notes)
    if not is_named:
        states = states.assign(flight=flight_names(states, notes, at_gaps=is_split))
    cells = sheet.cells.loc[states.index].assign(**dict(states.filter(TABLES["trajectories"]).items()))
    return sheet.with_cells(cells), None if feet is None else 1.0


def point_rules(feet: float | None) -> dict[str, Column]:
    rules = TABLES["trajectories"]
    return rules | {"altitude": replace(rules["altitude"], feet=feet or 1.0)}


def _names(sheet: Sheet) -> pd.DataFrame:
    if all((sheet.cells.columns == name).sum() == 1 for name in _IDENTITY):
        # Beside an address, NA is how R writes that no callsign was heard.
        callsign = sheet.cells["callsign"]
        sheet = sheet.with_cells(sheet.cells.assign(callsign=callsign.mask(is_empty(callsign))))
    return convert(sheet, dict.fromkeys(_IDENTITY, NAME))


def _measured(sheet: Sheet, feet: float | None, *, with_ground: bool) -> pd.DataFrame:
    rules = {name: rule for name, rule in point_rules(feet).items() if name != "flight"}
    states = convert(sheet, rules | {"lastposupdate": Column("time")} | ({"onground": FLAG} if with_ground else {}))
    if feet not in (None, 1):
        refuse_wrong_unit(states, sheet.source)
    if "lastposupdate" in states:
        # A receiver repeats a position until it has a new one, and here says when it was taken.
        states["time"] = states.pop("lastposupdate").fillna(states["time"])
    return states


def _in_the_air(states: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if "onground" in states:
        states = leave_out(states, states.pop("onground") == 1, "state vector", "on the ground", notes)
    is_partial = states.drop(columns="callsign", errors="ignore").isna().any(axis=1)
    states = leave_out(states, is_partial, "state vector", "with no address, time, position or altitude", notes)
    states = states.assign(icao24=states["icao24"].str.lower(), address=addresses(states["icao24"]))
    is_repeated = states.duplicated(["address", "time"])
    states = leave_out(states, is_repeated, "state vector", "repeating an earlier position", notes)
    return states.sort_values(["address", "time"], kind="stable").drop(columns="address")
