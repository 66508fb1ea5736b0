"""Seeded days of traffic: flights that climb, cruise and descend on great circles between real airports.

Each region also has an airway network, which is the same for every day.
"""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from flmodels.airspace.airways import generate_network
from flmodels.airspace.demand import REGIONS, draw_schedule, region_demand
from flmodels.airspace.geometry import along, coordinates, distance_nm, heads_east
from flmodels.airspace.vertical import CLIMB_NM_PER_LEVEL, DESCENT_NM_PER_LEVEL, LEAST_CRUISE_SHARE
from flmodels.core.arrays import Floats, Ints, unfold
from flmodels.core.errors import require_number, unknown_choice

# Round figures for each type. `usual` is the level that it asks for on a long flight.
_FLEET = pd.DataFrame(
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
_SPEED_SHARE_OFF_CRUISE = 0.75
_LEVEL_SPREAD = 18.0
_POINT_SPACING_NM = 100.0
# Table 1 of Nace et al. Flights that cross France come from all over Europe.
_WAYPOINTS = {"france": 769, "france-airspace": 5_010, "europe": 5_010}


def generate_tables(region: str, flights: int, seed: int) -> dict[str, pd.DataFrame]:
    if region not in REGIONS:
        raise unknown_choice("region", region, REGIONS)
    require_number("flights", flights, 1, 1_000_000, whole=True)
    require_number("seed", seed, 0, whole=True)
    flights, rng = int(flights), np.random.default_rng(int(seed))
    airports, demand = region_demand(region)
    table, origin, destination = draw_schedule(airports, demand, flights, rng)
    miles = distance_nm(origin, destination)

    odds = _FLEET["share"].to_numpy() * (miles[:, None] <= _FLEET["range_nm"].to_numpy())
    drawn = rng.random(flights) * odds.sum(axis=1)
    aircraft = _FLEET.iloc[(odds.cumsum(axis=1) <= drawn[:, None]).sum(axis=1)].reset_index(drop=True)

    table["flight"] = [f"F{number:0{len(str(flights))}d}" for number in range(1, flights + 1)]
    table[["aircraft", "ceiling"]] = aircraft[["aircraft", "ceiling"]]
    table["speed_kt"] = np.rint(aircraft["speed_kt"] * rng.normal(1, 0.02, flights))
    table["rfl"] = _requested_levels(aircraft, miles, heads_east(origin, destination), rng)
    served = demand.any(axis=0)
    places = airports[served].rename(columns={"code": "waypoint"})
    network = generate_network(places, coo_array(demand[served][:, served]), _WAYPOINTS[region])
    return {"flights": table, "trajectories": _fly(table, origin, destination, miles), **network}


def _requested_levels(aircraft: pd.DataFrame, miles: Floats, east: np.ndarray, rng: np.random.Generator) -> Ints:
    """The semicircular rule: odd levels eastbound and even ones westbound, up to FL410."""
    room = miles * (1 - LEAST_CRUISE_SHARE) / (CLIMB_NM_PER_LEVEL + DESCENT_NM_PER_LEVEL)
    highest = np.minimum(np.minimum(aircraft["ceiling"].to_numpy(), 410), room)
    wish = np.minimum(aircraft["usual"].to_numpy(), 0.9 * room) + rng.normal(0, _LEVEL_SPREAD, len(miles))
    parity = 10 * east
    steps = np.clip(np.rint((wish - parity) / 20), 3, np.floor((highest - parity) / 20))
    return (parity + 20 * steps).astype(np.int64)


def _fly(flights: pd.DataFrame, origin: Floats, destination: Floats, miles: Floats) -> pd.DataFrame:
    """Take-off, the cruise from top of climb to top of descent in even steps, and landing."""
    level, speed = flights["rfl"].to_numpy(), flights["speed_kt"].to_numpy()
    climb = CLIMB_NM_PER_LEVEL * level
    cruise = miles - climb - DESCENT_NM_PER_LEVEL * level
    steps = np.ceil(cruise / _POINT_SPACING_NM).astype(np.int64)
    flight, place = unfold(steps + 3)
    cruised = cruise[flight] * np.clip((place - 1) / steps[flight], 0, 1)
    departing, landing = place == 0, place == steps[flight] + 2
    flown = np.select([departing, landing], [0, miles[flight]], climb[flight] + cruised)
    hours = (cruised + (flown - cruised) / _SPEED_SHARE_OFF_CRUISE) / speed[flight]
    latitude, longitude = coordinates(along(origin[flight], destination[flight], flown / miles[flight]))
    return pd.DataFrame(
        {
            "flight": flights["flight"].array[flight],
            "time": flights["departure"].to_numpy()[flight] + np.rint(3600 * hours),
            "latitude": latitude.round(5),
            "longitude": longitude.round(5),
            "altitude": np.where(departing | landing, 0.0, 100.0 * level[flight]),
        }
    )
