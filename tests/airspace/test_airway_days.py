from itertools import pairwise

import airportsdata
import networkx as nx
import numpy as np
import pytest

import flmodels as fl
from flmodels.airspace.network import Network
from flmodels.airspace.trunk_routes import airway_costs, cheapest_routes
from tests.airspace.test_detection import haversine


@pytest.fixture(scope="module")
def france():
    return fl.load("france-airways")


def airports_of(day):
    return {*day.flights["origin"], *day.flights["destination"]}


def test_airports_are_real_or_are_called_synthetic(france):
    made_up = airports_of(france) - set(airportsdata.load())
    assert len(airports_of(france)) == 134
    assert made_up == {f"SYN{number:03d}" for number in range(1, 95)}
    assert "SYN001" in france.credit
    assert fl.generate("france-airways", 1).credit == france.credit


def test_flights_follow_airways_from_airport_to_airport(france):
    tables = france.tables
    airways = nx.from_pandas_edgelist(tables["airways"], "from", "to")
    points = france.trajectories.merge(tables["waypoints"], how="left", on=["latitude", "longitude"])
    # Only the tops of climb and descent are no waypoints.
    assert (points["waypoint"].isna().groupby(points["flight"]).sum() <= 2).all()
    routes = points.dropna().groupby("flight")["waypoint"]
    assert routes.first().tolist() == france.flights["origin"].tolist()
    assert routes.last().tolist() == france.flights["destination"].tolist()
    # A waypoint that lies next to an airport is passed over.
    assert np.mean([airways.has_edge(*leg) for _, route in routes for leg in pairwise(route)]) > 0.99


def test_flights_cruise_on_their_levels_at_their_speeds(france):
    assert france.notes == ()
    assert fl.load(france.trajectories).flights["rfl"].equals(france.flights["rfl"])
    points = france.trajectories.merge(france.flights[["flight", "rfl", "speed_kt"]])
    cruise = points[points["altitude"] == 100 * points["rfl"]]
    before = cruise.groupby("flight")[["latitude", "longitude", "time"]].shift()
    miles = haversine(before["latitude"], before["longitude"], cruise["latitude"], cruise["longitude"])
    error_s = 3600 * miles / cruise["speed_kt"] - (cruise["time"] - before["time"])
    assert error_s.abs().max() < 1.1


def test_routes_are_the_cheapest_and_busy_airways_cost_least(france):
    network = Network.of(france.tables["waypoints"], france.tables["airways"])
    trips = france.flights.iloc[:30].assign(odds=1.0)
    costs = airway_costs(network, trips)
    trip, waypoint = cheapest_routes(network, costs, trips)
    graph = nx.from_scipy_sparse_array(costs, create_using=nx.DiGraph)
    flown = set()
    for number, ends in enumerate(trips[["origin", "destination"]].to_numpy()):
        route = waypoint[trip == number].tolist()
        assert route == nx.dijkstra_path(graph, *network.names.get_indexer(ends))
        flown |= set(pairwise(route))
    factor = {leg: costs[leg] / network.miles[leg] for leg in graph.edges}
    assert np.mean([factor[leg] for leg in flown]) < 1.2 < 1.5 < np.mean([*factor.values()])


@pytest.mark.slow
def test_the_european_day_is_near_table_1_of_allignol_et_al():
    day = fl.load("europe-airways")
    (row,) = fl.experiment("table-1", day, denser=[0], windows=[0]).table.to_dict("records")
    assert len(airports_of(day)) == 831
    assert row["conflicts_before"] == pytest.approx(8_213, rel=0.05)
    assert row["constraints"] == pytest.approx(153_594, rel=0.1)
