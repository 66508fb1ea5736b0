"""The heuristic of the paper's section 5: routes from a flow problem, then each level solved apart.

At first every flight is on all its levels. Each round solves the levels, and takes the most penalised flights off
each, until every flight has one level left.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from flmodels.core.arrays import Bools, Ints
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.problems.routing.auto.search import RoutingSearch, goal_prices
from flmodels.problems.routing.data import RouteLevelData
from flmodels.problems.routing.heuristics.flow import on_chosen_routes
from flmodels.problems.routing.occupancy import Occupancy

_REMOVED_A_ROUND = 0.05  # the share of a level's flights
_SWEEPS, _LAST_SWEEPS = 40, 400


def search(data: RouteLevelData, run: Run, start: Plan | None) -> Plan:
    data = data.compacted()
    run.keep(lambda: start or data.plan(data.occupancy.starts[:-1]))
    choice = _assign(data, run, keeps=start is None) if data.occupancy.flight_count else data.occupancy.option
    if start is not None:
        run.warn("by-level does not use a warm start; the start is returned only if no better plan is found")
        choice = min(choice, data.choice(start), key=data.rank)
    return data.plan(choice)


def _assign(data: RouteLevelData, run: Run, *, keeps: bool) -> Ints:
    occupancy, prices = data.occupancy, goal_prices(data)
    level = data.expansion.options["level"].to_numpy()[occupancy.option]
    run.progress("choosing routes with a flow model")
    # Where conflicts are free, any large price puts the flow on the cheapest routes.
    left = np.flatnonzero(on_chosen_routes(data, prices[1] / (prices[0] or 1e-9), run.stop.share(0.25)))
    left = left[np.lexsort((level[left], occupancy.flight[left]))]
    flown = np.zeros(len(level), bool)
    while True:
        # Each flight has a copy on each level that it may still take. No cell spans two levels, so one search
        # over all the copies solves every level apart.
        copy = np.cumsum((np.diff(occupancy.flight[left], prepend=-1) != 0) | (np.diff(level[left], prepend=-1) != 0))
        copies = replace(occupancy.with_options(left), flight=copy - 1)
        spare = copies.flight_count - occupancy.flight_count
        run.progress(f"{spare:,} candidate levels still to be removed")
        levels = RoutingSearch(
            replace(data, occupancy=copies), run.seed, np.flatnonzero(flown[left]) if flown.any() else None
        )
        if not spare:
            levels.improve(_LAST_SWEEPS, run.stop)
            return left[levels.best]
        levels.improve(_SWEEPS, run.stop.share(1 / 20))
        chosen = left[levels.best]
        flown[:], flown[chosen] = False, True
        table = pd.DataFrame({"flight": occupancy.flight[chosen], "level": level[chosen]})
        table["penalty"] = np.dot(prices, [_flights_met(copies, levels.best), occupancy.cost[chosen]])
        if keeps:
            run.keep(partial(data.plan, chosen[table.groupby("flight")["penalty"].idxmin().to_numpy()]))
        left = left[~_removed(table, at_once=run.stop())[copies.flight]]


def _flights_met(copies: Occupancy, choice: Ints) -> Ints:
    return copies.reach[choice] @ (copies.weight * (copies.load(choice) - 1))


def _removed(copies: pd.DataFrame, *, at_once: bool) -> Bools:
    """On each level, the most penalised of the flights that have a better level and no worse one."""
    by_flight = copies.groupby("flight")["penalty"]
    rank = by_flight.rank(method="first")
    if at_once:
        return (rank > 1).to_numpy()
    worst = copies["penalty"].where((rank > 1) & (rank == by_flight.transform("size")))
    quota = np.ceil(_REMOVED_A_ROUND * copies.groupby("level")["flight"].transform("size"))
    return (worst.groupby(copies["level"]).rank(method="first", ascending=False) <= quota).to_numpy()
