"""The routes of generated flights. They prefer busy airways, so traffic gathers on a few trunk routes."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from flmodels.airspace.network import Network
from flmodels.airspace.random_stream import RandomStream
from flmodels.core.arrays import Ints
from flmodels.core.limits import ROWS

# These were chosen so that a European day has about the conflicts and constraints of Table I of Allignol et al.
_ROUNDS = 3
_FIRST_SURCHARGE = 0.2  # at most
_QUIET_SURCHARGE = 0.6  # on an airway with no traffic, as a share of its length
_BUSY_SHARE = 0.006  # of all traffic; an airway that carries so much has half the surcharge


def airway_costs(network: Network, demand: pd.DataFrame) -> csr_array:
    """Miles, with a surcharge on quiet airways. `demand` has an `origin`, a `destination` and their `odds`.

    Each round routes the demand at the last round's costs, so busy airways grow busier.
    """
    share = demand["odds"].to_numpy() / demand["odds"].sum()
    shape = network.miles.shape
    links = np.sort(np.ravel_multi_index(network.miles.nonzero(), shape))
    tail, head = np.array(np.divmod(links, shape[0]), np.int32)  # the type that SciPy's graph searches take
    miles = network.miles[tail, head]
    # Each direction of an airway has its own cost. An uneven start lets opposite flows part in some places.
    surcharge = _FIRST_SURCHARGE * RandomStream(0).uniform(len(miles))
    costs = csr_array((miles * (1 + surcharge), (tail, head)), shape)
    for _ in range(_ROUNDS):
        pair, waypoint = cheapest_routes(network, costs, demand)
        leg = np.flatnonzero(pair[1:] == pair[:-1])
        load = csr_array((share[pair[leg]], (waypoint[leg], waypoint[leg + 1])), shape)
        surcharge = _QUIET_SURCHARGE / (1 + load[tail, head] / _BUSY_SHARE)
        costs = csr_array((miles * (1 + surcharge), (tail, head)), shape)
    return costs


def cheapest_routes(network: Network, costs: csr_array, trips: pd.DataFrame) -> tuple[Ints, Ints]:
    """For each waypoint from each trip's `origin` to its `destination`, in order: the trip's row, and the waypoint."""
    origins, origin = np.unique(network.names.get_indexer(trips["origin"]), return_inverse=True)
    previous = dijkstra(costs, indices=origins, return_predecessors=True)[1]
    # All trips walk back from their destinations together.
    trip, waypoint = np.arange(len(trips)), network.names.get_indexer(trips["destination"])
    steps, rows = [], 0
    while len(trip):
        steps.append(np.array([trip, waypoint]))
        rows += len(trip)
        ROWS.require(rows, "the routes of this day", "give fewer flights")
        waypoint = previous[origin[trip], waypoint]
        trip, waypoint = trip[waypoint >= 0], waypoint[waypoint >= 0]
    found = np.concatenate(steps[::-1], axis=1)
    trip, waypoint = found[:, np.argsort(found[0], kind="stable")]
    return trip, waypoint
