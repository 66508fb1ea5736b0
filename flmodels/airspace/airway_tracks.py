"""The trajectories of generated flights that follow airways."""

import numpy as np
import pandas as pd

from flmodels.airspace.estimates import SPEED_SHARE_OFF_CRUISE
from flmodels.airspace.geometry import along, coordinates, distance_nm
from flmodels.airspace.network import Network
from flmodels.airspace.trunk_routes import airway_costs, cheapest_routes
from flmodels.airspace.vertical import CLIMB_NM_PER_LEVEL, DESCENT_NM_PER_LEVEL
from flmodels.core.arrays import Floats, Ints, group_starts

_SHORTEST_LEG_NM = 1.0  # times are whole seconds, so a shorter leg would show a wrong speed


def airway_points(flights: pd.DataFrame, network: Network, demand: pd.DataFrame) -> pd.DataFrame:
    """Each flight's waypoints, with its top of climb and top of descent. Its level must leave room for a cruise."""
    flight, waypoint = cheapest_routes(network, airway_costs(network, demand), flights)
    flight, position = _without_short_legs(flight, network.position[waypoint])
    flown = pd.Series(_legs(flight, position)).groupby(flight).cumsum().to_numpy()
    level, speed = flights["rfl"].to_numpy(), flights["speed_kt"].to_numpy()
    length = flown[group_starts(flight, len(flights))[1:] - 1]
    flight, position, flown, climb_end = _with_point(flight, position, flown, CLIMB_NM_PER_LEVEL * level)
    flight, position, flown, descent_start = _with_point(flight, position, flown, length - DESCENT_NM_PER_LEVEL * level)

    latitude, longitude = coordinates(position)
    cruised = np.clip(flown, climb_end[flight], descent_start[flight]) - climb_end[flight]
    hours = (cruised + (flown - cruised) / SPEED_SHARE_OFF_CRUISE) / speed[flight]
    height = np.minimum(flown / climb_end[flight], (length[flight] - flown) / (length - descent_start)[flight])
    return pd.DataFrame(
        {
            "flight": flights["flight"].array[flight],
            "time": flights["departure"].to_numpy()[flight] + np.rint(3600 * hours),
            "latitude": latitude.round(5),
            "longitude": longitude.round(5),
            "altitude": np.rint(100 * level[flight] * np.minimum(1, height)),
        }
    )


def _legs(flight: Ints, position: Floats) -> Floats:
    """The miles to each point from the one before it, or 0 at a flight's first."""
    return np.where(np.diff(flight, prepend=-1), 0.0, distance_nm(np.roll(position, 1, axis=0), position))


def _without_short_legs(flight: Ints, position: Floats) -> tuple[Ints, Floats]:
    """A waypoint can lie next to an airport. Every flight keeps its two ends."""
    short = _legs(flight, position) < _SHORTEST_LEG_NM
    is_end = (np.diff(flight, prepend=-1) != 0) | (np.diff(flight, append=-1) != 0)
    kept = is_end | ~(short | np.roll(short, -1))
    return flight[kept], position[kept]


def _with_point(flight: Ints, position: Floats, flown: Floats, miles: Floats) -> tuple[Ints, Floats, Floats, Floats]:
    """Give each flight a point after so many `miles`, unless it has one close by. The last result is where that is."""
    starts = group_starts(flight, len(miles))[:-1]
    after = starts + np.add.reduceat(flown <= miles[flight], starts, dtype=np.int64)
    behind, ahead = miles - flown[after - 1], flown[after] - miles
    new = np.minimum(behind, ahead) >= _SHORTEST_LEG_NM
    point = along(position[after - 1], position[after], behind / (behind + ahead))
    return (
        np.insert(flight, after[new], np.flatnonzero(new)),
        np.insert(position, after[new], point[new], axis=0),
        np.insert(flown, after[new], miles[new]),
        np.where(new, miles, flown[after - (behind < ahead)]),
    )
