"""How a flight flies when only its schedule is known: its likely level and speed, and its great circle."""

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import along, coordinates, distance_nm, heads_east
from flmodels.airspace.vertical import CLIMB_NM_PER_LEVEL, DESCENT_NM_PER_LEVEL, LEAST_CRUISE_SHARE
from flmodels.core.arrays import Bools, Floats, Ints, unfold
from flmodels.core.limits import ROWS
from flmodels.core.wording import count, examples

# Round figures for each type. `usual` is the level that it asks for on a long flight.
FLEET = pd.DataFrame(
    [
        ("AT76", 275, 250, 200, 450, 9),
        ("DH8D", 350, 250, 230, 600, 7),
        ("CRJ9", 440, 410, 350, 1200, 6),
        ("E190", 445, 410, 360, 1600, 9),
        ("A319", 447, 390, 370, 2400, 12),
        ("A320", 450, 390, 355, 3500, 25),
        ("A321", 452, 390, 340, 3500, 9),
        ("B738", 455, 410, 370, 3500, 25),
        ("A333", 472, 410, 380, 6000, 2),
        ("C56X", 430, 450, 400, 1700, 4),
    ],
    columns=["aircraft", "speed_kt", "ceiling", "usual", "range_nm", "share"],
)
# For any other type: the usual level by distance in NM, and the speed in kt by level.
_LEVEL_BY_DISTANCE = (300, 500, 1_000, 2_000), (320, 340, 360, 370)
_SPEED_BY_LEVEL = (50, 150, 250, 330), (220, 300, 410, 450)
SPEED_SHARE_OFF_CRUISE = 0.75
_POINT_SPACING_NM = 100.0
_SHORTEST_NM = 1.0


def estimated(flights: pd.DataFrame, origin: Floats, destination: Floats, notes: list[str]) -> pd.DataFrame:
    """With no gap in `rfl` or `speed_kt`. Nothing is random, so a schedule always gives the same day."""
    given, miles = flights.reindex(columns=["aircraft", "ceiling"]), distance_nm(origin, destination)
    kind = FLEET.set_index("aircraft").reindex(given["aircraft"].astype("str").str.upper())
    usual = np.where(kind["usual"].isna(), np.interp(miles, *_LEVEL_BY_DISTANCE), kind["usual"])
    ceiling = np.fmin(given["ceiling"].to_numpy(float), kind["ceiling"].to_numpy(float))
    level = semicircular_levels(usual, ceiling, miles, heads_east(origin, destination), np.zeros(len(miles)))
    rfl = flights["rfl"].fillna(pd.Series(level, flights.index))
    by_level = np.interp(rfl, *_SPEED_BY_LEVEL).round()
    speed = np.where(rfl.to_numpy() >= kind["usual"].to_numpy() / 2, kind["speed_kt"], by_level)
    for column, what in (("rfl", "level"), ("speed_kt", "speed")):
        if missing := int(flights[column].isna().sum()):
            basis = "distance and aircraft type" if kind["usual"].notna().any() else "distance"
            notes.append(f"estimated the {what} of {count(missing, 'flight')} from the {basis}")
    is_guessed = given["aircraft"].notna() & kind["usual"].isna().to_numpy() & flights["rfl"].isna()
    if len(types := given["aircraft"][is_guessed]):
        which = f"{count(len(types), 'flight')} ({examples(types.value_counts().index)})"
        notes.append(f"found no data on the aircraft type of {which}, and treated them as jet airliners")
    return flights.assign(rfl=rfl, speed_kt=flights["speed_kt"].fillna(pd.Series(speed, flights.index)))


def semicircular_levels(usual: Floats, ceiling: Floats, miles: Floats, east: Bools, spread: Floats) -> Ints:
    """Odd levels eastbound and even ones westbound, up to FL410, and no higher than leaves room for a cruise."""
    room = miles * (1 - LEAST_CRUISE_SHARE) / (CLIMB_NM_PER_LEVEL + DESCENT_NM_PER_LEVEL)
    highest = np.minimum(np.fmin(ceiling, 410), room)
    wish = np.minimum(usual, 0.9 * room) + spread
    parity = 10 * east
    steps = np.clip(np.rint((wish - parity) / 20), 3, np.floor((highest - parity) / 20))
    return (parity + 20 * np.maximum(1, steps)).astype(np.int64)


def great_circle_points(flights: pd.DataFrame, origin: Floats, destination: Floats) -> pd.DataFrame:
    """Take-off, the cruise from top of climb to top of descent in even steps, and landing.

    A flight that is too short for its level starts and ends higher. One that goes nowhere has no points.
    """
    miles = distance_nm(origin, destination)
    level, speed = flights["rfl"].to_numpy(), flights["speed_kt"].to_numpy()
    needed = (CLIMB_NM_PER_LEVEL + DESCENT_NM_PER_LEVEL) * level
    climbed = level * np.minimum(1, (1 - LEAST_CRUISE_SHARE) * miles / needed + 1e-9)
    climb = CLIMB_NM_PER_LEVEL * climbed
    cruise = miles - climb - DESCENT_NM_PER_LEVEL * climbed
    steps = np.ceil(cruise / _POINT_SPACING_NM).astype(np.int64)
    points = np.where(miles < _SHORTEST_NM, 0, steps + 3)
    ROWS.require(points.sum(), "the trajectories of this schedule")
    flight, place = unfold(points)
    cruised = cruise[flight] * np.clip((place - 1) / steps[flight], 0, 1)
    departing, landing = place == 0, place == steps[flight] + 2
    flown = np.select([departing, landing], [0, miles[flight]], climb[flight] + cruised)
    hours = (cruised + (flown - cruised) / SPEED_SHARE_OFF_CRUISE) / speed[flight]
    latitude, longitude = coordinates(along(origin[flight], destination[flight], flown / miles[flight]))
    return pd.DataFrame(
        {
            "flight": flights["flight"].array[flight],
            "time": flights["departure"].to_numpy()[flight] + np.rint(3600 * hours),
            "latitude": latitude.round(5),
            "longitude": longitude.round(5),
            "altitude": np.rint(100.0 * (level[flight] - np.where(departing | landing, climbed[flight], 0))),
        }
    )
