"""What a column may hold."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    # A time of day with no date, such as 08:30, will do for a "departure", but could not order the points of a track.
    kind: Literal["name", "number", "count", "level", "altitude", "time", "departure", "flag"]
    required: bool = False  # the table must have it
    filled: bool = False  # and no cell may be empty
    least: float = -1e9
    most: float = 1e9
    feet: float = 1.0  # in the unit of an altitude whose cell names none
