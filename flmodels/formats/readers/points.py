"""Tables of trajectory points: in our columns, in those of the `traffic` library, or as OpenSky's state vectors."""

from dataclasses import replace

import pandas as pd

from flmodels.core.reading import reading
from flmodels.core.wording import count
from flmodels.formats.parsing.cells import FEET_A_METRE, is_empty, read_columns
from flmodels.formats.parsing.dates import with_dates
from flmodels.formats.parsing.units import refuse_wrong_unit
from flmodels.formats.schema import FLAG, NAME, TABLES, Column
from flmodels.formats.sheet import Sheet, leave_out, raise_faults

_IDENTITY = ("callsign", "icao24")
_SPELLINGS = {
    "flight": ("flight_id",),
    "time": ("timestamp", "time_utc", "time_s"),
    "latitude": ("lat", "latitude_deg"),
    "longitude": ("lon", "lng", "longitude_deg"),
}
_OF_OPENSKY = {"lastposupdate": ("time_position",), "onground": ()}
# Each name of the altitude, with the feet in its unit if the name says that.
_ALTITUDES: dict[str, float | None] = {
    "altitude": None,
    **dict.fromkeys(("altitude_ft", "altitude_feet", "alt_ft"), 1.0),
    **dict.fromkeys(("baroaltitude", "altitude_m", "altitude_metres", "altitude_meters", "alt_m"), FEET_A_METRE),
    **dict.fromkeys(("flight_level", "fl"), 100.0),
    "alt": None,
}
_FEET_IN = {"feet": 1.0, "metres": FEET_A_METRE, "levels": 100.0}
_ALL_SPELLINGS = [name for ours, others in (_SPELLINGS | _OF_OPENSKY).items() for name in (ours, *others)]
POINT_COLUMNS = (*_ALL_SPELLINGS, *_ALTITUDES, *_IDENTITY, "date")

_USUAL_GAP_MIN = 15.0
_GARBLED_SHARE = 0.1  # of a leg's points; a rarer callsign is taken for a fault of the receiver


def has_positions(sheet: Sheet) -> bool:
    return any(name in sheet.cells for axis in ("latitude", "longitude") for name in (axis, *_SPELLINGS[axis]))


def in_our_columns(sheet: Sheet, notes: list[str]) -> tuple[Sheet, float | None]:
    """Also gives the feet in the unit of its altitudes, if the header or the user has said."""
    called = next((name for name in _ALTITUDES if name in sheet.cells), "altitude")
    feet = _FEET_IN.get(reading().altitude_unit or "", _ALTITUDES[called])
    sheet = with_dates(sheet.renamed(**_SPELLINGS, altitude=[called]), "time")
    if "flight" in sheet.cells or not any(name in sheet.cells for name in _IDENTITY):
        return sheet, feet
    if all((sheet.cells.columns == name).sum() == 1 for name in _IDENTITY):
        # Beside an address, NA is how R writes that no callsign was heard.
        callsign = sheet.cells["callsign"]
        sheet = sheet.with_cells(sheet.cells.assign(callsign=callsign.mask(is_empty(callsign))))
    if "icao24" in sheet.cells and (called == "baroaltitude" or reading().split_gap):
        rules = point_rules(feet)
        return _from_state_vectors(sheet.renamed(**_OF_OPENSKY), rules, notes), None if feet is None else 1.0
    return _by_callsign(sheet, notes), feet


def point_rules(feet: float | None) -> dict[str, Column]:
    rules = TABLES["trajectories"]
    return rules | {"altitude": replace(rules["altitude"], feet=feet or 1.0)}


def _by_callsign(sheet: Sheet, notes: list[str]) -> Sheet:
    parts = read_columns(sheet, dict.fromkeys(_IDENTITY, NAME))
    if parts.columns.empty:
        raise_faults([sheet])
    flight = parts.iloc[:, 0]
    if len(parts.columns) == 2:
        flight = (flight + "_" + parts["icao24"]).fillna(flight).fillna(parts["icao24"])
        # A point that lacks half of its name may belong to a flight that has both, which it would then meet.
        for name in _IDENTITY:
            half_named = parts.isna().any(axis=1) & parts[name].isin(parts.dropna()[name].unique())
            flight = flight.mask(half_named)
    if unnamed := int(flight.isna().sum()):
        notes.append(f"left out {count(unnamed, 'point')}: no {' or no '.join(parts.columns)}")
    return sheet.with_cells(sheet.cells.assign(flight=flight)[flight.notna()])


def _from_state_vectors(sheet: Sheet, rules: dict[str, Column], notes: list[str]) -> Sheet:
    measured = {name: rule for name, rule in rules.items() if name != "flight"}
    own = {"lastposupdate": Column("time"), "onground": FLAG}
    states = read_columns(sheet, {**dict.fromkeys(_IDENTITY, NAME), **measured, **own})
    raise_faults([sheet])
    if rules["altitude"].feet != 1:
        refuse_wrong_unit(states, sheet.source)
    states = states.reindex(columns=[*_IDENTITY, *measured, *own]).astype({"callsign": "str"})
    # OpenSky repeats a position until it has a new one, and says when it was taken.
    states["time"] = states["lastposupdate"].fillna(states["time"])
    states["icao24"] = states["icao24"].str.lower()
    states = leave_out(states, states["onground"] == 1, "state vector", "on the ground", notes)
    is_partial = states[["icao24", *measured]].isna().any(axis=1)
    states = leave_out(states, is_partial, "state vector", "with no address, time, position or altitude", notes)
    is_repeated = states.duplicated(["icao24", "time"])
    states = leave_out(states, is_repeated, "state vector", "repeating an earlier position", notes)
    states = states.sort_values(["icao24", "time"], kind="stable")
    return sheet.with_cells(states[list(measured)].assign(flight=_flight_names(states, notes)))


def _flight_names(states: pd.DataFrame, notes: list[str]) -> pd.Series:
    """An aircraft begins a new flight after a long gap, or under a new callsign. `states` are in that order."""
    gap, address = reading().split_gap or _USUAL_GAP_MIN, states["icao24"]
    leg = ((address != address.shift()) | (states["time"].diff() > 60 * gap)).cumsum()
    callsign = states["callsign"]
    heard = callsign.groupby([leg, callsign]).transform("size")
    callsign = callsign.where(heard >= _GARBLED_SHARE * callsign.groupby(leg).transform("count"))
    if garbled := int(states["callsign"].count() - callsign.count()):
        notes.append(f"took the rare callsign of {count(garbled, 'state vector')} as garbled")
    callsign = callsign.groupby(leg).ffill().groupby(leg).bfill()
    name = (callsign + "_" + address).fillna(address)
    flights = pd.DataFrame({"name": name, "leg": leg})
    turn = flights.groupby("name")["leg"].rank(method="dense").astype(int)
    name = name.mask(turn > 1, name + "_" + turn.astype("str"))
    made = f"{address.nunique():,} aircraft into {count(name.nunique(), 'flight')}"
    notes.append(f"split the states of {made}, by callsign and at gaps of over {gap:g} minutes")
    return name
