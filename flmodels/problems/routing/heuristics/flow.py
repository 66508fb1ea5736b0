"""Stage I of `by-level`: a multi-commodity, multi-period flow says which routes each city pair should use.

A commodity is the flights with the same candidate routes, and so the same airports. Those that take off in one
period are one demand, which may split over the routes. A flight's flow is spread evenly over its levels and slots.
The flow minimises ½ Σ load² over the cells, plus the cost at a price. That is convex, and Frank–Wolfe solves it.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.stop import Stop
from flmodels.problems.routing.data import RoutingData

_MOST_ROUTES = 3
_LEAST_SHARE = 0.05  # of a commodity's flow over the day
_MOST_STEPS = 200
_GAP = 1e-4


def on_chosen_routes(data: RoutingData, cost_price: float, stop: Stop) -> Bools:
    """The options whose route is one of the few that carry most of its commodity's flow."""
    occupancy, expansion = data.occupancy, data.expansion
    routes = expansion.day.routes
    trip = expansion.options["trip"].to_numpy()[occupancy.option]
    options = pd.DataFrame({"flight": occupancy.flight, "trip": trip, "path": routes["path"].to_numpy()[trip]})
    offered = options[["flight", "path"]].drop_duplicates().sort_values(["flight", "path"])
    options["commodity"] = pd.factorize(offered.groupby("flight")["path"].agg(tuple))[0][occupancy.flight]
    owner = pd.Index(expansion.day.flights["flight"]).get_indexer(routes["flight"])[trip]
    options["period"] = expansion.day.period_at(owner, np.zeros(len(trip)), expansion.period)

    # A column is the share of one demand that takes one route.
    column = options.groupby(["commodity", "period", "path"]).ngroup().to_numpy()
    portion = 1 / options.groupby(["flight", "path"])["trip"].transform("size").to_numpy()
    spread = csr_array((portion, (column, np.arange(len(trip)))))
    columns = options.groupby(column)[["commodity", "period", "path"]].first()
    demand = columns.groupby(["commodity", "period"]).ngroup().to_numpy()
    cost = cost_price * spread @ occupancy.cost
    shares = least_congestion(spread @ occupancy.reach, occupancy.weight, cost, demand, stop)

    flow = columns.assign(flow=shares * spread.sum(axis=1)).groupby(["commodity", "path"])["flow"].sum()
    by_commodity = flow.groupby("commodity")
    rank = by_commodity.rank(method="first", ascending=False)
    chosen = (rank == 1) | ((rank <= _MOST_ROUTES) & (flow >= _LEAST_SHARE * by_commodity.transform("sum")))
    return chosen.reindex(pd.MultiIndex.from_frame(options[["commodity", "path"]])).to_numpy()


def least_congestion(loads: csr_array, weight: Ints, cost: Floats, demand: Ints, stop: Stop) -> Floats:
    """The shares that minimise ½ Σ weight × (shares @ loads)² + cost @ shares. Those of one `demand` sum to 1."""
    first = np.flatnonzero(np.diff(demand, prepend=-1))

    def all_on_cheapest(price: Floats) -> Floats:
        shares = np.zeros(len(price))
        shares[np.lexsort((price, demand))[first]] = 1
        return shares

    shares = all_on_cheapest(cost)
    for _ in range(_MOST_STEPS):
        load = shares @ loads
        price = loads @ (weight * load) + cost
        direction = all_on_cheapest(price) - shares
        gain = -price @ direction
        if gain <= _GAP * abs(price @ shares):
            break
        shares += direction * gain / max(gain, weight @ (direction @ loads) ** 2)
        if stop():
            break
    return shares
