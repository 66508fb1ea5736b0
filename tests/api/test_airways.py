import gzip

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import flmodels as fl
from tests.formats.samples import AWY, written
from tests.support import assert_same_tables, write_folder

WAYPOINTS = "waypoint,latitude,longitude\nNOR,53.4,10\nRIV,-30,140\nRIV,51,9\nSUD,48.6,11.6\nOST,51.2,13\nMID,51,10.8\n"
AIRWAYS = (
    "from,to,base,top\nNOR,RIV,245,660\nSUD,RIV,FL245,\nNOR,OST,245,660\nOST,SUD,245,660\nNOR,MID,,245\nMID,SUD,,245\n"
)


def day_of(*flights):
    """Each is an origin, a destination and a level."""
    table = pd.DataFrame(flights, columns=["origin", "destination", "rfl"])
    return fl.from_frames(flights=table.assign(flight=[f"F{n}" for n in table.index], departure=36_000))


def links(day):
    return {"-".join(sorted(ends)) for ends in day.tables["airways"][["from", "to"]].to_numpy().tolist()}


@pytest.fixture
def awy(tmp_path):
    return written(tmp_path / "awy.dat", AWY)


HIGH, LOW = ("EDDH", "EDDM", 350), ("EDDH", "EDDM", 150)
TERMINAL = {"EDDH-NOR", "EDDM-SUD"}
UPPER, LOWER = {"NOR-RIV", "RIV-SUD", "NOR-OST", "OST-SUD"}, {"MID-NOR", "MID-SUD"}


def test_a_day_is_solved_on_the_airways_of_its_region_and_level(awy, tmp_path):
    routed = fl.network(day_of(HIGH, HIGH), airways=awy, out=tmp_path / "routed")
    assert (links(routed), len(routed.tables["airways"])) == (UPPER | TERMINAL, 6)
    assert routed.tables["waypoints"].set_index("waypoint").loc["RIV"].tolist() == [51, 9]
    assert_same_tables(fl.load(tmp_path / "routed"), routed)
    result = fl.solve(tmp_path / "routed", "route-level")
    assert result.status == "optimal"
    assert set(result.plan.to_frame()["route"]) <= {"EDDH NOR RIV SUD EDDM", "EDDH NOR OST SUD EDDM"}
    assert routed.credit == "Airways from awy.dat."


@pytest.mark.parametrize(
    ("flights", "band", "expected", "is_noted"),
    [
        ([LOW], {}, LOWER, False),
        ([HIGH, LOW, HIGH], {}, UPPER, True),
        ([HIGH, LOW, HIGH], {"min_level": 100}, UPPER | LOWER, True),
        ([HIGH], {"max_level": 200}, LOWER, True),
    ],
)
def test_the_levels_choose_the_layer(awy, flights, band, expected, is_noted):
    routed = fl.network(day_of(*flights), airways=awy, **band)
    assert links(routed) == expected | TERMINAL
    assert any("closed at the requested level of" in note for note in routed.notes) == is_noted


def test_points_that_share_a_name_are_kept_apart_from_each_other_and_from_an_airport(tmp_path):
    awy = written(tmp_path / "awy.dat", AWY.replace("OST", "RIV").replace("NOR", "HAM"))
    routed = fl.network(day_of(("HAM", "MUC", 350)), airways=awy)
    assert links(routed) == {"HAM-HAM_2", "HAM_2-RIV", "HAM_2-RIV_2", "RIV-SUD", "RIV_2-SUD", "MUC-SUD"}
    assert routed.tables["waypoints"].set_index("waypoint").loc[["RIV", "RIV_2"], "longitude"].tolist() == [9, 13]


@pytest.mark.parametrize(
    "content",
    [
        AWY.replace("made up", "© made up").replace("\n", "\r\n").encode("latin-1"),
        gzip.compress(AWY.encode()),
        "\n".join(AWY.splitlines()[3:-1]).replace(" ", "\t"),
        AWY.replace("2 245 660", "2 000 000"),
        AWY.replace("011.600000 RIV 51.000000", "011.600000 RIV 51.000100"),
    ],
    ids=["windows", "gzip", "extract", "no levels", "rounding"],
)
def test_awy_dat_as_people_have_it(awy, tmp_path, content):
    day = day_of(HIGH)
    assert_same_tables(fl.network(day, airways=written(tmp_path / "other", content)), fl.network(day, airways=awy))


def test_a_pair_of_tables_gives_the_same_network(awy, tmp_path):
    folder, day = write_folder(tmp_path / "chart", waypoints=WAYPOINTS, airways=AIRWAYS), day_of(HIGH)
    frames = {name: pd.read_csv(folder / f"{name}.csv") for name in ("airways", "waypoints")}
    for source in ({"airways": folder}, {"airways": folder / "airways.csv"}, frames):
        assert_same_tables(fl.network(day, **source), fl.network(day, airways=awy))
    with pytest.raises(fl.InputError, match="is an input"):
        fl.network(day, airways=folder, out=folder, force=True)


def test_tables_that_have_the_airports_are_taken_as_they_are():
    day = fl.load("junction")
    routed = fl.network(day, airways=day.tables["airways"], waypoints=day.tables["waypoints"])
    assert links(routed) == links(day)


def test_a_one_way_airway_that_leads_nowhere_back_is_made_up_for_with_a_note(tmp_path):
    airways = "from,to,one_way\nNOR,MID,1\nMID,SUD,yes\n"
    chart = write_folder(tmp_path / "chart", waypoints=WAYPOINTS, airways=airways)
    routed = fl.network(day_of(HIGH, ("EDDM", "EDDH", 360)), airways=chart)
    assert fl.solve(routed, "route-level").plan.to_frame()["route"].tolist() == ["EDDH NOR MID SUD EDDM", "EDDM EDDH"]
    assert any("direct link for 1 flight ('F1')" in note for note in routed.notes)


def test_a_flight_takes_no_long_detour_on_airways_that_are_there_for_another_flight(tmp_path):
    waypoints = WAYPOINTS + "WAW,52,21\n"
    chart = write_folder(tmp_path / "chart", waypoints=waypoints, airways="from,to\nNOR,WAW\nWAW,SUD\n")
    routed = fl.network(day_of(HIGH, ("EDDH", "EPWA", 350), ("EDDM", "EPWA", 350)), airways=chart)
    assert links(routed) == {"NOR-WAW", "SUD-WAW", "EPWA-WAW", "EDDH-EDDM"} | TERMINAL


@pytest.mark.parametrize("seed", range(3))
def test_every_flight_has_a_way_on_random_airways(seed):
    rng = np.random.default_rng(seed)
    place = rng.uniform((42, -4), (51, 9), (300, 2)).round(3)
    waypoints = pd.DataFrame({"waypoint": [f"P{n}" for n in range(300)], "lat": place[:, 0], "lon": place[:, 1]})
    ends = np.argwhere(np.triu(np.linalg.norm(place[:, None] - place, axis=2) < 0.75, 1))
    airways = pd.DataFrame(waypoints["waypoint"].to_numpy()[ends], columns=["from", "to"])
    airways["one_way"] = rng.random(len(airways)) < 0.2
    routed = fl.network(fl.generate("france", flights=40, seed=seed), airways=airways, waypoints=waypoints)
    graph = nx.DiGraph()
    for tail, head, one_way in routed.tables["airways"].to_numpy().tolist():
        graph.add_edges_from([(tail, head), (head, tail)][: 2 - int(one_way)])
    assert all(nx.has_path(graph, *ends) for ends in routed.flights[["origin", "destination"]].to_numpy())
    airports = {*routed.flights["origin"], *routed.flights["destination"]}
    inner = {link for link in links(routed) if not airports & set(link.split("-"))}
    assert len(inner) > 100
    assert inner <= {"-".join(sorted(ends)) for ends in airways[["from", "to"]].to_numpy().tolist()}


@pytest.mark.parametrize(
    ("content", "keywords", "cause"),
    [
        ("I\n1100 Version\n\nNOR ED 11 RIV ED 3 N 2 245 660 UT1\n99\n", {}, "version 1100 has no positions"),
        (AWY.removesuffix("99\n"), {}, "truncated"),
        (AWY.replace("51.200000 013.000000 2", "91.200000 013.000000 2"), {}, "line 7: to_latitude 91.2 is out of"),
        (AWY.replace("OST 51.200000 013.000000 2 245 660 UT4", "OST"), {}, "line 7: 4 fields"),
        (AWY, {"min_level": 0, "max_level": 30}, "none of its airways in this region is open"),
        (AWY, {"min_level": 300, "max_level": 200}, "max_level"),
        (AWY, {"waypoints": "waypoints.csv"}, "its own waypoints"),
        ("\n".join(AWY.splitlines()[-2:]), {}, "none of its airways is near"),
        (AIRWAYS, {}, "for a table of airways, also give --waypoints"),
        (
            AIRWAYS,
            {"waypoints": pd.DataFrame({"name": ["NOR"], "lat": 53, "lon": 10})},
            "line 2: unknown waypoint 'RIV'",
        ),
    ],
)
def test_airways_that_cannot_be_used_are_refused_with_the_cause(tmp_path, content, keywords, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.network(day_of(HIGH), airways=written(tmp_path / "chart.txt", content), **keywords)


def test_airways_and_an_instance_are_not_taken_for_each_other(awy):
    with pytest.raises(fl.InputError, match="give it to the command network, as --airways"):
        fl.load(awy)
    with pytest.raises(fl.InputError, match="give airways too"):
        fl.network("crossing", min_level=200)
