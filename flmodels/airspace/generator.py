"""Seeded days of traffic: flights that climb, cruise and descend on great circles or along airways.

Each region also has an airway network, which is the same for every day. Stored plans name the bundled days, so
what a region and a seed give must never change.
"""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from flmodels.airspace.airway_tracks import airway_points
from flmodels.airspace.airways import generate_network
from flmodels.airspace.demand import draw_schedule, region_demand
from flmodels.airspace.estimates import FLEET, great_circle_points, semicircular_levels
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.network import Network
from flmodels.airspace.random_stream import RandomStream
from flmodels.airspace.regions import REGIONS
from flmodels.core.errors import require_number, unknown_choice


def generate_tables(region: str, flights: int, seed: int) -> dict[str, pd.DataFrame]:
    if region not in REGIONS:
        raise unknown_choice("region", region, REGIONS)
    require_number("flights", flights, 1, 1_000_000, whole=True)
    require_number("seed", seed, 0, whole=True)
    flights, stream = int(flights), RandomStream(int(seed))
    kind = REGIONS[region]
    airports, demand = region_demand(kind)
    table, origin, destination = draw_schedule(airports, demand, flights, stream)
    miles = distance_nm(origin, destination)

    odds = FLEET["share"].to_numpy() * (miles[:, None] <= FLEET["range_nm"].to_numpy())
    drawn = stream.uniform(flights) * odds.sum(axis=1)
    aircraft = FLEET.iloc[(odds.cumsum(axis=1) <= drawn[:, None]).sum(axis=1)].reset_index(drop=True)

    table["flight"] = [f"F{number:0{len(str(flights))}d}" for number in range(1, flights + 1)]
    table[["aircraft", "ceiling"]] = aircraft[["aircraft", "ceiling"]]
    table["speed_kt"] = np.rint(aircraft["speed_kt"] * (1 + 0.02 * stream.normal(flights)))
    usual, ceiling = aircraft["usual"].to_numpy(), aircraft["ceiling"].to_numpy()
    # By longitude, so that the last bit of a sine does not decide it for two airports on one meridian.
    longitude = airports.set_index("code")["longitude"]
    east = longitude[table["destination"]].to_numpy() > longitude[table["origin"]].to_numpy()
    table["rfl"] = semicircular_levels(usual, ceiling, miles, east, kind.level_spread * stream.normal(flights))
    served = demand.any(axis=0)
    places = airports[served].rename(columns={"code": "waypoint"})
    demand = demand[served][:, served]
    traffic = coo_array((demand[demand > 0], np.nonzero(demand)), demand.shape)
    network = generate_network(places, traffic, kind.waypoints)
    if kind.on_airways:
        points = airway_points(table, Network.of(**network), _main_demand(airports[served], traffic))
    else:
        points = great_circle_points(table, origin, destination)
    return {"flights": table, "trajectories": points, **network}


def _main_demand(airports: pd.DataFrame, traffic: coo_array) -> pd.DataFrame:
    """Between the real airports. It is most of the traffic, and far quicker to route than all of it."""
    code, real = airports["code"].array, airports["real"].to_numpy()
    pairs = pd.DataFrame({"origin": code[traffic.row], "destination": code[traffic.col], "odds": traffic.data})
    return pairs[real[traffic.row] & real[traffic.col]]
