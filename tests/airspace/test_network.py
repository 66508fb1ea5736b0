import itertools
import logging
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.airspace.network import Network
from flmodels.airspace.paths import shortest_paths
from flmodels.airspace.routes import routed_day
from tests.problems.routing.tiny import miles, vector
from tests.support import DATA, ROOT, assert_same_tables, needs_data, points


def random_network(seed):
    rng = np.random.default_rng(seed)
    names = [f"W{n:02d}" for n in range(40)]
    waypoints = pd.DataFrame(
        {"waypoint": names, "latitude": rng.uniform(44, 48, 40), "longitude": rng.uniform(0, 6, 40)}
    )
    at = [vector(*place) for place in waypoints[["latitude", "longitude"]].to_numpy()]
    graph, airways = nx.DiGraph(), []
    graph.add_nodes_from(range(40))
    for a, b in itertools.combinations(range(40), 2):
        if (length := miles(at[a], at[b])) < 65:
            one_way = rng.random() < 0.3
            airways.append((names[a], names[b], int(one_way)))
            graph.add_edges_from([(a, b)] if one_way else [(a, b), (b, a)], miles=length)
    return Network.of(waypoints, pd.DataFrame(airways, columns=["from", "to", "one_way"])), graph


PAIRS = np.array([(a, b) for a, b in itertools.product(range(6), range(34, 40))])


@pytest.mark.parametrize("seed", range(4))
def test_with_full_overlap_the_routes_are_the_k_shortest(seed):
    network, graph = random_network(seed)
    for (a, b), found in zip(PAIRS.tolist(), shortest_paths(network, PAIRS, 4, 1), strict=True):
        paths = nx.shortest_simple_paths(graph, a, b, "miles") if nx.has_path(graph, a, b) else ()
        assert [path.tolist() for path in found] == list(itertools.islice(paths, 4))


@pytest.mark.parametrize("seed", range(4))
def test_different_routes_are_loop_free_and_begin_with_the_shortest(seed):
    network, graph = random_network(seed)
    plain = shortest_paths(network, PAIRS, 3, 1)
    for (a, b), found, shortest in zip(PAIRS.tolist(), shortest_paths(network, PAIRS, 3, 0.3), plain, strict=True):
        paths = [path.tolist() for path in found]
        assert len(set(map(tuple, paths))) == len(paths) == len(shortest)
        assert all(nx.is_simple_path(graph, path) and (path[0], path[-1]) == (a, b) for path in paths)
        assert not paths or paths[0] == nx.shortest_path(graph, a, b, "miles")


def test_candidates_are_real_alternatives_where_the_plain_shortest_are_not():
    def share_that_differ(overlap):
        day, differ = routed_day(fl.generate("france", 200), 2, overlap), []
        for first, second in zip(day.paths[::2], day.paths[1::2], strict=True):
            legs = {leg: miles(*day.network.position[list(leg)]) for leg in itertools.pairwise(first)}
            differ.append(sum(legs.get(leg, 0) for leg in itertools.pairwise(second)) <= 0.6 * sum(legs.values()))
        return np.mean(differ)

    assert share_that_differ(1) < 0.5 < 0.98 < share_that_differ(0.6)


@pytest.mark.parametrize(("region", "waypoints"), [("france", 769), ("europe", 5_010)])
def test_generated_networks_have_the_papers_size_and_nearly_direct_routes(region, waypoints):
    instance = fl.generate(region, 1_000, seed=3)
    table = instance.tables["waypoints"]
    assert table["waypoint"].str.fullmatch(r"W\d+").sum() == waypoints
    day = routed_day(instance, 3, 0.6)
    at = {name: vector(*place) for name, *place in table.itertuples(index=False)}
    direct = {f.flight: miles(at[f.origin], at[f.destination]) for f in day.flights.itertuples()}
    assert len(day.routes) == 3_000
    assert 1 < (day.routes["miles"] / day.routes["flight"].map(direct)).mean() < 1.1
    assert day.areas["name"].str.startswith("X").any()
    assert day.notes == ()


SCHEDULE = pd.DataFrame(
    {
        "flight": ["A", "B", "C", "D"],
        "rfl": 350,
        "origin": ["LFPG", "LFPG", "LHR", "LFMN"],
        "destination": ["LFMN", "LFMN", "LFMN", "LFMN"],
        "departure": [36_000, 36_010, 35_000, 0],
        "speed_kt": 450,
    }
)


def test_a_schedule_gets_a_network_and_says_so(caplog):
    with caplog.at_level(logging.WARNING, "flmodels"):
        result = fl.solve(fl.from_frames(flights=SCHEDULE), "route-level")
    assert (result.status, result.objective, result.metrics["max_cluster_before"]) == ("optimal", 0, 2)
    codes, network, circuit = result.messages
    assert "'LHR as London Heathrow Airport, GB'" in codes
    assert "was generated between its 3 airports" in network
    assert "from an airport to itself ('D')" in circuit
    assert network in caplog.text
    assert re.fullmatch(r"LHR (W\d+ )+LFMN", result.plan.routes["C"])


def test_airports_that_have_no_code_can_be_listed_beside_those_that_do():
    farm = pd.DataFrame({"waypoint": ["FARM"], "latitude": 47.0, "longitude": 1.0})
    day = fl.network(fl.from_frames(flights=SCHEDULE.replace("LHR", "FARM"), waypoints=farm))
    assert day.tables["waypoints"]["waypoint"].tolist()[-3:] == ["FARM", "LFMN", "LFPG"]


def test_a_stored_plan_still_fits_the_network_that_is_generated_for_its_schedule():
    assert (
        fl.check(fl.from_frames(flights=SCHEDULE), ROOT / "tests/formats/stored/v1-routes.csv", "route-level").faults
        == ()
    )


def test_trajectories_give_airports_departures_and_speeds():
    # 60.04 NM in 600 s. B starts 6 NM further on, within reach of the same airport, and so left 60 s earlier.
    tracks = points(
        A=[(1_000, 0, 0, 35_000), (1_600, 1, 0, 35_000)], B=[(5_000, 0.1, 0, 35_000), (5_540, 1, 0, 35_000)]
    )
    flights = fl.network(tracks).flights
    expected = [["END0001", "END0002", 1_000, 360], ["END0001", "END0002", 4_940, 360]]
    assert flights[["origin", "destination", "departure", "speed_kt"]].to_numpy().tolist() == expected


@pytest.mark.parametrize("source", ["crossing", fl.from_frames(flights=SCHEDULE)])
def test_a_saved_network_gives_the_same_results(tmp_path, source):
    result = fl.solve(source, "route-level", period=20, out=tmp_path / "plan.csv")
    assert_same_tables(fl.network(source, out=tmp_path / "day"), fl.load(tmp_path / "day"))
    again = fl.check(tmp_path / "day", tmp_path / "plan.csv", "route-level", period=20)
    assert again.metrics == result.metrics
    assert not any("generated" in message for message in again.messages)


@needs_data
def test_real_trajectories():
    result = fl.solve(next((DATA / "real").glob("switzerland*")), "route-level", method="by-level", time_limit=20)
    assert result.metrics["conflict_points"] < result.metrics["conflict_points_before"] / 2
