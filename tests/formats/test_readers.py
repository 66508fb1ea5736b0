import gzip

import networkx as nx
import pandas as pd
import pytest

import flmodels as fl
from tests.support import assert_same_tables

NEW_YEAR = 1_514_764_800


def so6(times, levels, longitudes, dates="180101 180101", flight=1):
    places = f"2760 {longitudes[0]} 2760 {longitudes[1]}"
    return f"A_B LFPO LFMN A320 {times} {levels} 0 AFR12 {dates} {places} {flight} 0 0 0\n"


def load_text(tmp_path, name, text, **options):
    path = tmp_path / name
    path.write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return fl.load(path, **options)


@pytest.mark.parametrize("name", ["day.so6", "day.so6.gz", "day.txt"])
def test_so6(tmp_path, name):
    day = load_text(
        tmp_path, name, so6("100000 101000", "200 349", (0, 90)) + so6("101000 103000", "349 351", (90, 300))
    )
    assert day.flights.iloc[0].tolist() == ["1", 350, "LFPO", "LFMN", "A320", "AFR", "AFR12"]
    assert day.trajectories.iloc[:, 1:].to_numpy().tolist() == [
        [NEW_YEAR + 36_000, 46, 0, 20_000],
        [NEW_YEAR + 36_600, 46, 1.5, 34_900],
        [NEW_YEAR + 37_800, 46, 5, 35_100],
    ]


@pytest.mark.parametrize("next_dates", ["180101 180101", "180102 180102"])
def test_so6_over_midnight_with_no_change_of_date(tmp_path, next_dates):
    text = so6("235500 000500", "350 350", (0, 100)) + so6("000500 001500", "350 350", (100, 200), next_dates)
    day = load_text(tmp_path, "day.so6", text)
    assert (day.trajectories["time"] - NEW_YEAR).tolist() == [86_100, 86_700, 87_300]
    assert "crossed midnight" in day.notes[0]


def test_so6_does_not_take_a_wrong_time_for_midnight(tmp_path):
    text = so6("100000 101000", "350 350", (0, 100)) + so6("101000 100500", "350 350", (100, 900))
    day = load_text(tmp_path, "day.so6", text)
    assert (day.trajectories["time"] - NEW_YEAR).tolist() == [36_000, 36_600]
    assert "ended before" in day.notes[0]


def test_so6_lines_in_any_order(tmp_path):
    lines = [so6(f"10{m}000 10{m + 1}000", "350 350", (100 * m, 100 * m + 100), flight=1) for m in range(4)]
    backwards = load_text(tmp_path, "b.so6", "".join(reversed(lines)))
    assert_same_tables(backwards, load_text(tmp_path, "a.so6", "".join(lines)))
    assert len(backwards.notes) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("A_B LFPO LFMN\n", "line 2: 3 fields, but SO6 has 20"),
        (so6("106100 107000", "350 350", (0, 9)), "line 2: begin time '106100' is not HHMMSS"),
        (so6("100000 101000", "350 350", (0, 9), "181301 180101"), "line 2: begin date '181301' is not YYMMDD"),
        (so6("100000 101000", "350 350", (0, 11_000)), "line 2: end longitude 11000 is out of range"),
    ],
)
def test_bad_so6(tmp_path, line, message):
    with pytest.raises(fl.InputError, match=message):
        load_text(tmp_path, "day.so6", so6("090000 091000", "350 350", (0, 90)) + line)


def test_the_columns_of_traffic(tmp_path, caplog):
    text = """timestamp,altitude,callsign,icao24,latitude,longitude
2018-01-01 00:02:00+00:00,35025,SWR1,012e45,46,8.3
2018-01-01 00:00:00+00:00,34975,SWR1,012e45,46,8
2018-01-01 00:00:00+00:00,34975,SWR1,012e45,46,8
2018-01-01 00:01:00+00:00,,SWR1,012e45,46,8.15
2018-01-01 00:01:00+00:00,35000,,012e45,46,8.15
2018-01-01 00:00:00+00:00,38000,SWR1,4b1803,47,8
2018-01-01 00:00:00+00:00,,GHOST,000001,47,8
"""
    day = load_text(tmp_path, "adsb.csv.gz", text)
    assert day.flights.to_numpy().tolist() == [["SWR1_012e45", 350], ["SWR1_4b1803", 380]]
    assert (day.trajectories["time"] - NEW_YEAR).tolist() == [0, 120, 0]
    (summary,) = caplog.messages
    assert all(note in summary for note in day.notes)
    assert "left out 1 flight ('GHOST_000001')" in summary

    frame = pd.read_csv(tmp_path / "adsb.csv.gz", parse_dates=["timestamp"], dtype={"icao24": str})
    assert_same_tables(fl.load(frame), day)


def test_dimacs(tmp_path):
    day = load_text(tmp_path, "g.col.gz", "c a path\np edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 3\n", colours=2)
    assert day.conflicts.to_numpy().tolist() == [["1", "2"], ["2", "3"]]
    assert day.flights["rfl"].tolist() == [10] * 4
    assert day.levels.groupby("flight")["level"].agg(list).tolist() == [[10, 20]] * 4
    assert day.notes == ("left out 1 edge from a vertex to itself", "merged 1 repeated edge")


@pytest.mark.parametrize(
    ("text", "colours", "message"),
    [
        ("p edge 2 1\ne 1 2\n", None, "give --colours K"),
        ("p edge 2 1\ne 1 2\n", 0, "colours must be an integer"),
        ("p edge 2 1\ne 1 3\n", 2, "line 2: edge .* has an unknown vertex"),
        ("e 1 2\n", 2, "line 1: expected 'p edge"),
        ("p edge 2 1\ne 1 two\n", 2, "line 2: expected 'e VERTEX VERTEX'"),
        ("p edge 3 3\ne 1 2\n", 2, "truncated"),
    ],
)
def test_bad_dimacs(tmp_path, text, colours, message):
    with pytest.raises(fl.InputError, match=message):
        load_text(tmp_path, "g.col", text, colours=colours)


def test_networkx_with_colours():
    # The chromatic sum of the Petersen graph is 4·1 + 3·2 + 3·3.
    result = fl.solve(nx.petersen_graph(), colours=4)
    assert (result.status, result.objective + 10) == ("optimal", 19)


def test_networkx_attributes_are_columns():
    graph = nx.Graph([("A", "B", {"level": 360})])
    with pytest.raises(fl.InputError, match="no 'rfl' attribute"):
        fl.from_networkx(graph)
    nx.set_node_attributes(graph, 350, "rfl")
    assert fl.from_networkx(graph).conflicts.to_numpy().tolist() == [["A", "B", 360]]
