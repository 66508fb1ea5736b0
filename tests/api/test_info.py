import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from flmodels.problems.largest_clique import largest_clique
from tests.cli.test_commands import run, run_json


def is_clique(graph, members):
    return graph.subgraph(members).number_of_edges() == len(members) * (len(members) - 1) // 2


def assert_describes(found, graph):
    degrees = [degree for _, degree in graph.degree]
    sizes = [len(members) for members in nx.connected_components(graph)]
    assert found["pairs"] == graph.number_of_edges()
    assert found["density"] == pytest.approx(nx.density(graph))
    assert found["degree"] == pytest.approx({"min": min(degrees), "mean": np.mean(degrees), "max": max(degrees)})
    assert found["components"] == {"count": len(sizes), "largest": max(sizes), "isolated": sizes.count(1)}
    clique = found["largest_clique"]
    assert clique["size"] == len(clique["flights"]) == max(map(len, nx.find_cliques(graph)))
    assert clique["proven"]
    assert is_clique(graph, clique["flights"])


@pytest.mark.parametrize(("size", "density"), [(1, 0), (5, 0), (2, 1), (30, 1), (60, 0.03), (60, 0.3), (40, 0.7)])
def test_figures_agree_with_networkx(size, density):
    graph = nx.relabel_nodes(nx.gnp_random_graph(size, density, seed=size), str)
    assert_describes(fl.info(graph, colours=3)["conflict_graph"], graph)


def test_detected_pairs_follow_the_window():
    day = fl.generate("france", 400)
    graph = nx.from_pandas_edgelist(fl.conflicts(day, window=10), "flight_a", "flight_b")
    graph.add_nodes_from(day.flights["flight"])
    found = fl.info(day, window=10)["conflict_graph"]
    assert_describes(found, graph)
    level = day.flights.set_index("flight")["rfl"]
    assert found["conflicts_as_requested"] == sum(level[a] == level[b] for a, b in graph.edges) > 0
    assert found["window"] == 10
    assert found["pairs"] > fl.info(day)["conflict_graph"]["pairs"]


def test_a_pair_on_several_levels_is_one_edge():
    flights = pd.DataFrame({"flight": [*"ABC"], "rfl": 300})
    conflicts = pd.DataFrame({"flight_a": [*"ABB"], "flight_b": [*"BAC"], "level": [300, 310, 310]})
    found = fl.info(fl.from_frames(flights=flights, conflicts=conflicts))["conflict_graph"]
    assert (found["window"], found["pairs"], found["conflicts_as_requested"]) == (None, 2, 1)


def test_a_search_that_is_cut_short_gives_a_clique_and_claims_no_proof():
    proofs = set()
    for seed in range(20):
        graph = nx.gnp_random_graph(60, 0.5, seed=seed)
        maximum = max(map(len, nx.find_cliques(graph)))
        for edge_tests in (1, 1_000, 10_000, 1_000_000):
            clique, proven = largest_clique(np.array(graph.edges).T, 60, edge_tests)
            assert is_clique(graph, clique.tolist())
            assert len(clique) == maximum or not proven
            proofs.add((proven, len(clique) == maximum))
    assert proofs == {(True, True), (False, True), (False, False)}


def test_an_instance_with_no_graph_is_still_described(monkeypatch, caplog):
    assert fl.info("junction")["conflict_graph"] is None
    day = fl.load("crossing")
    monkeypatch.setenv("FLMODELS_LIMIT_SCALE", "1e-7")
    found = fl.info(day)
    assert "conflict graph is left out" in caplog.text
    assert (found["flights"], found["conflict_graph"]) == (6, None)


def test_the_command():
    assert run_json("info crossing --window 3") == fl.info("crossing", window=3)
    lines = [" ".join(line.split()) for line in run("info wheel").stdout.splitlines()]
    assert {"pairs 10 as listed", "density 66.7%", "degree 3 to 5, mean 3.33", "largest clique 3 flights"} <= {*lines}
    assert run("info crossing --window -1").exit_code == 2
