"""The kinds of generated day. Their sizes are those of the papers' days."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Region:
    traffic: Literal["within France", "over France", "European"]
    flights: int  # by default
    waypoints: int
    airports: int | None = None  # synthetic ones make up this number; with None there are only the real ones
    on_airways: bool = False
    level_spread: float = 18.0  # the standard deviation of a request about the usual level, in hundreds of feet


# Waypoints and airports are from Table 1 of Nace et al. Flights that cross France come from all over Europe.
REGIONS = {
    "france": Region("within France", 1_697, 769),
    "france-airspace": Region("over France", 8_836, 5_010),
    "europe": Region("European", 22_453, 5_010),
    "france-airways": Region("within France", 1_697, 769, airports=134, on_airways=True, level_spread=12.0),
    "europe-airways": Region("European", 22_453, 5_010, airports=831, on_airways=True, level_spread=12.0),
}
