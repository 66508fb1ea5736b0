"""A day on an airway network: each flight's candidate routes, and the conflict areas along them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from flmodels.airspace.airways import generate_network
from flmodels.airspace.areas import conflict_areas
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.network import Network
from flmodels.airspace.paths import shortest_paths
from flmodels.airspace.schedule import DAY_S, ENDS, complete_schedule
from flmodels.core.arrays import Floats, Ints, unfold
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count, examples

_NM_A_UNIT_OF_COST = 5.0


@dataclass(frozen=True, eq=False)
class RoutedDay:
    flights: pd.DataFrame  # flight, rfl, origin, destination, departure, speed_kt
    midnight: float  # UTC, before the first departure
    network: Network
    # By flight, the first route first: flight, route (its name), label (what a plan calls it), path, miles, cost.
    routes: pd.DataFrame
    paths: list[Ints]  # flights between the same airports share them
    areas: pd.DataFrame  # name, latitude, longitude
    passages: pd.DataFrame  # path, area, miles flown
    notes: tuple[str, ...]

    def period_at(self, flight: Ints, miles: Floats, period_min: float) -> Ints:
        """The period in which each flight, by its place in `flights`, has flown so far if it leaves on time."""
        departure, speed = (self.flights[column].to_numpy(float)[flight] for column in ("departure", "speed_kt"))
        periods = (departure - self.midnight + 3600 * miles / speed) / (60 * period_min)
        # A time on the boundary belongs to the later period, even if rounding left it just short.
        return np.floor(periods + 1e-9).astype(np.int64)


def routed_day(instance: Instance, k: int, overlap: float) -> RoutedDay:
    notes: list[str] = []
    flights, tables = complete_network(instance, notes)
    network, routes, paths = candidate_routes(instance, flights, tables, k, overlap, notes)
    areas, passages = conflict_areas(network, paths, network.names.get_indexer(flights[list(ENDS)].stack().unique()))
    midnight = float(flights["departure"].min() // DAY_S * DAY_S)
    return RoutedDay(flights, midnight, network, routes, paths, areas, passages, tuple(notes))


def candidate_routes(
    instance: Instance, flights: pd.DataFrame, tables: dict[str, pd.DataFrame], k: int, overlap: float, notes: list[str]
) -> tuple[Network, pd.DataFrame, list[Ints]]:
    """The network, routes and paths of a RoutedDay, from what `complete_network` gives."""
    network = Network.of(tables["waypoints"], tables.get("airways"))
    listed = instance.tables.get("routes", pd.DataFrame(columns=["flight", "route", "waypoints"]))
    unlisted = flights[~flights["flight"].isin(listed["flight"])]
    if "airways" not in tables:
        refuse_flights(instance, unlisted["flight"], "has no route in routes.csv, and there is no airways.csv")

    paths: list[Ints] = []
    parts = [_listed(listed, network, paths), _shortest(instance, unlisted, network, k, overlap, paths)]
    routes = pd.concat([part for part in parts if len(part)]).reindex(
        columns=["flight", "route", "label", "path", "cost"]
    )
    order = np.argsort(pd.Index(flights["flight"]).get_indexer(routes["flight"]), kind="stable")
    routes = routes.iloc[order].reset_index(drop=True)
    alike = routes["flight"][routes.duplicated(["flight", "label"])].drop_duplicates()
    refuse_flights(
        instance,
        alike,
        "has two different routes that are written the same; remove the spaces from the waypoints' names",
    )
    routes["miles"] = path_lengths(network, paths)[routes["path"]]
    extra = routes["miles"] - routes.groupby("flight")["miles"].transform("min")
    # Two mirror-image routes cost the same, whatever the last bits of their lengths.
    routes["cost"] = routes["cost"].astype(float).fillna((extra / _NM_A_UNIT_OF_COST).round(9))

    if len(who := unlisted["flight"][unlisted["origin"] == unlisted["destination"]]):
        notes.append(
            f"found no route to fly for {count(len(who), 'flight')} from an airport to itself ({examples(who)})"
        )
    return network, routes, paths


def complete_network(instance: Instance, notes: list[str]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The complete schedule, and the tables of the network: the instance's own, or generated if it has none."""
    tables = {name: table for name, table in instance.tables.items() if name in ("waypoints", "airways", "routes")}
    if tables and "waypoints" not in tables:
        raise InputError(f"{instance.name}: {next(iter(tables))}.csv needs waypoints.csv, which is missing")
    flights, waypoints = complete_schedule(instance, notes)
    if "airways" in tables or "routes" in tables:
        return flights, tables
    ends = np.stack([pd.Index(waypoints["waypoint"]).get_indexer(flights[end]) for end in ENDS])
    traffic = coo_array((np.ones(len(flights)), tuple(ends)), shape=(len(waypoints),) * 2)
    traffic.sum_duplicates()
    if "waypoints" in tables and len(spare := waypoints["waypoint"].drop(np.unique(ends))):
        raise InputError(
            f"{instance.name}: airways.csv is missing, so nothing joins the waypoints {examples(spare)};"
            " add it or routes.csv, or list only the flights' airports to get a generated network"
        )
    tables = generate_network(waypoints, traffic)
    made, airports = len(tables["waypoints"]) - len(waypoints), count(len(waypoints), "airport")
    notes.append(f"has no airways, so a network of {made:,} waypoints was generated between its {airports}")
    return flights, tables


def _listed(routes: pd.DataFrame, network: Network, paths: list[Ints]) -> pd.DataFrame:
    path, texts = pd.factorize(routes["waypoints"])
    number = dict(zip(network.names, range(len(network.names)), strict=True))
    table = routes.assign(label=routes["route"], path=len(paths) + path)
    paths += [np.array([number[name] for name in text.split()]) for text in texts]
    return table


def _shortest(
    instance: Instance, flights: pd.DataFrame, network: Network, k: int, overlap: float, paths: list[Ints]
) -> pd.DataFrame:
    """Such a route is named by its rank. A plan spells it out, so that it never comes to mean another."""
    ends = np.stack([network.names.get_indexer(flights[end]) for end in ENDS], axis=1)
    pairs, pair = np.unique(ends, axis=0, return_inverse=True)
    found = list(shortest_paths(network, pairs, k, overlap))
    sizes = np.array([len(each) for each in found], np.int64)
    if len(cut_off := pair[sizes[pair] == 0]):
        origin, destination = network.names[pairs[cut_off[0]]]
        cause = f"has no path from {origin!r} to {destination!r} on the airways"
        cause += ", of which some are one-way" if (network.miles != network.miles.T).nnz else ""
        refuse_flights(instance, flights["flight"][pair == cut_off[0]], cause)
    new = [path for each in found for path in each]
    names = network.names.to_numpy(object)
    labels = np.array([" ".join(names[path]) for path in new], object)
    flight, rank = unfold(sizes[pair])
    path = (np.cumsum(sizes) - sizes)[pair[flight]] + rank
    columns = {"route": (rank + 1).astype(str), "label": labels[path], "path": len(paths) + path}
    paths += new
    return pd.DataFrame({"flight": flights["flight"].array[flight], **columns})


def path_lengths(network: Network, paths: list[Ints]) -> Floats:
    path, place = unfold(np.array([len(nodes) for nodes in paths]))
    at = network.position[np.concatenate(paths)]
    return np.bincount(path, distance_nm(np.roll(at, 1, axis=0), at) * (place > 0)).astype(float)
