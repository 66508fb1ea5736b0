"""The tables of an instance, and what their columns may hold."""

from dataclasses import dataclass
from typing import Literal

from flmodels.airspace.defaults import LONGEST_SHIFT_MIN

FORMAT_VERSION = 1
HIGHEST_RFL = 660
# Colours of a graph become levels 10, 20, ..., so listed levels go far above any aircraft.
HIGHEST_LISTED_LEVEL = 9_990


@dataclass(frozen=True)
class Column:
    # A time of day with no date, such as 08:30, will do for a "departure", but could not order the points of a track.
    kind: Literal["name", "number", "count", "level", "altitude", "time", "departure", "flag"]
    required: bool = False  # the table must have it
    filled: bool = False  # and no cell may be empty
    least: float = -1e9
    most: float = 1e9
    feet: float = 1.0  # in the unit of an altitude whose cell names none


KEY = Column("name", required=True, filled=True)
NAME = Column("name")
_NUMBER = Column("number")
_AMOUNT = Column("number", least=0)
_SHARE = Column("number", least=0, most=1)
_MINUTES = Column("number", least=0, most=LONGEST_SHIFT_MIN)
FLAG = Column("flag", least=0, most=1)

TABLES: dict[str, dict[str, Column]] = {
    "flights": {
        "flight": KEY,
        "rfl": Column("level", least=1, most=HIGHEST_RFL),  # trajectories can stand in for it
        "ceiling": Column("level", least=1, most=999),
        "origin": NAME,
        "destination": NAME,
        "departure": Column("departure"),
        "speed_kt": Column("number", least=1, most=2_000),
        "aircraft": NAME,
        "airline": NAME,
        "callsign": NAME,
        "budget": _AMOUNT,
        "gamma": _AMOUNT,
        "share": _SHARE,
        "max_delay": _MINUTES,
        "max_advance": _MINUTES,
        "max_shift": Column("count", least=0, most=100),
        "max_extension": _SHARE,
        "frozen": FLAG,
    },
    "levels": {
        "flight": KEY,
        "level": Column("level", required=True, filled=True, least=1, most=HIGHEST_LISTED_LEVEL),
        "cost": _NUMBER,
        "profit": _NUMBER,
        "budget": _AMOUNT,
    },
    "conflicts": {
        "flight_a": KEY,
        "flight_b": KEY,
        "level": Column("level", least=1, most=HIGHEST_LISTED_LEVEL),
        "probability": _SHARE,
        "penalty_a": _AMOUNT,
        "penalty_b": _AMOUNT,
    },
    # Receivers leave holes, so a point with an empty cell is left out and not refused.
    "trajectories": {
        "flight": KEY,
        "time": Column("time", required=True),
        "latitude": Column("number", required=True, least=-90, most=90),
        "longitude": Column("number", required=True, least=-180, most=360),
        "altitude": Column("altitude", required=True),
    },
    "waypoints": {
        "waypoint": KEY,
        "latitude": Column("number", required=True, filled=True, least=-90, most=90),
        "longitude": Column("number", required=True, filled=True, least=-180, most=360),
    },
    "airways": {"from": KEY, "to": KEY, "one_way": FLAG},
    "routes": {"flight": KEY, "route": KEY, "waypoints": KEY, "cost": _NUMBER},
}

UNIQUE = {
    "flights": ["flight"],
    "levels": ["flight", "level"],
    "waypoints": ["waypoint"],
    "routes": ["flight", "route"],
}
