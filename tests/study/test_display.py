"""What a notebook shows, and the pictures of a plan of levels."""

import shutil
from html.parser import HTMLParser

import networkx as nx
import pytest
from IPython.core.formatters import DisplayFormatter

import flmodels as fl
from tests.support import ROOT, renamed

NAME = "<script>$x$&"


class Shown(HTMLParser):
    def __init__(self, value):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(DisplayFormatter().format(value)[0]["text/html"])

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_in_all_that_is_shown():
    day = fl.from_frames(name=NAME, **renamed(fl.load("budgets"), [NAME]).tables)
    requested = fl.Plan(dict.fromkeys(day.flights["flight"], 350))
    sides = fl.yardstick(day, {NAME: requested}, runs=10)
    for value in (day, requested, fl.check(day, requested, "knapsack"), fl.describe(day), sides):
        shown = Shown(value)
        assert "table" in shown.tags
        assert "script" not in shown.tags
        assert NAME in "".join(shown.texts)


def test_a_result_and_a_simulation_show_the_figures_that_they_print():
    result = fl.solve("crossing", method="edge")
    for value in (result, fl.simulate("crossing", result.plan, runs=10), fl.solve("budgets", "robust", method="dual")):
        assert " ".join(Shown(value).texts).split() == str(value).split()


def test_a_long_plan_shows_its_beginning():
    texts = Shown(fl.Plan(dict.fromkeys(map(str, range(1_000)), 350), delays={"1": 20})).texts
    assert texts[:9] == [
        "A plan for 1,000 flights: the first 20",
        "flight",
        "level",
        "delay_s",
        "0",
        "350",
        "1",
        "350",
        "20",
    ]
    assert texts.count("350") == 20


def test_studies_show_their_tables_and_figures(tmp_path):
    for value in (fl.sweep("budgets", values=[2], runs=10), fl.experiment("deviations", "crossing", denser=[0])):
        assert {"table", "img"} <= Shown(value).tags
    study = fl.report(shutil.copytree(ROOT / "tests/study/stored/v1", tmp_path / "study"))
    assert Shown(study).texts[0] == "1 run, 0 contradictions"
    assert DisplayFormatter().format(study.figures["cactus"])[0]["image/png"].startswith(b"\x89PNG")
    study.figures["cactus"].suptitle("Mine")
    assert study.figures["cactus"].get_suptitle() == "Mine"


@pytest.mark.parametrize(("name", "window"), [("crossing", 2), ("crowded", 0), ("wheel", 0)])
def test_the_graph_marks_the_conflicts_that_are_scored_and_gives_each_level(name, window):
    result = fl.solve(name, method="edge", window=window, max_shift=1)
    before, after = fl.plot(name, result.plan, view="graph", window=window, max_shift=1).axes
    marked = [len(axes.collections[1].get_segments()) for axes in (before, after)]
    assert marked == [result.metrics["conflicts_before"], result.metrics["conflicts"]]
    labels = [text.get_text() for text in after.texts]
    assert dict(zip(labels[1::2], map(int, labels[::2]), strict=True)) == result.plan.levels


def test_a_large_day_gets_a_map_and_the_load_of_each_level():
    day = fl.load("france")
    result = fl.solve(day, method="tabucol")
    before, _, levels = fl.plot(day, result.plan).axes
    assert before.get_title() == f"as requested: {result.metrics['conflicts_before']} conflicts"
    assert [sum(bars.datavalues) for bars in levels.containers] == [len(day)] * 2
    with pytest.raises(fl.InputError, match="up to 40 flights"):
        fl.plot(day, view="graph")


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(3), nx.path_graph(2), nx.cycle_graph(40)])
def test_any_small_graph_is_drawn_with_its_flights_apart(graph, tmp_path):
    (axes,) = fl.plot(graph, colours=2, out=tmp_path / "graph.png").axes
    assert len({tuple(place.round(2)) for place in axes.collections[-1].get_offsets()}) == len(graph)


def filled_bars(axes):
    return [bar for bar in axes.patches if bar.get_fill()]


def test_the_view_of_budgets_shows_what_each_flight_pays():
    plan = fl.Plan(dict.fromkeys("ABCDEFG", 350) | {"A": 360, "E": 340})
    before, after = fl.plot("budgets", plan, "robust", gamma=2, view="budgets").axes
    # The two largest penalties of each flight, from conflicts.csv. A and E have no neighbour in the plan.
    assert [bar.get_height() for bar in filled_bars(before)] == [3.5, 3.5, 3, 2.5, 2.5, 3.5, 2.5]
    assert [bar.get_height() for bar in filled_bars(after)] == [2.5, 2, 2, 2.5, 2.5]
    over = filled_bars(before)[0].get_facecolor()
    assert [bar.get_facecolor() == over for bar in filled_bars(before)] == [1, 1, 0, 0, 0, 1, 0]
    assert [text.get_text() for text in before.texts[:2]] == ["B: 2", "C: 1.5"]
    assert before.get_ylim() == after.get_ylim()
    assert before.get_ylim()[1] > 6.5
    assert len(fl.plot("budgets", plan, "robust").axes) == 4


def test_the_view_of_budgets_shows_risks_and_is_only_for_small_days_with_budgets():
    (axes,) = fl.plot("budgets", problem="chance", view="budgets").axes
    # For A, Hoeffding's bound is exp(−2 (3 − 0.6)² / 8.25).
    assert axes.texts[0].get_text() == "risk 25%"
    with pytest.raises(fl.InputError, match="up to 40 flights"):
        fl.plot("lib:knapsack-france-200", view="budgets")
    with pytest.raises(fl.InputError, match="all, map, graph, levels"):
        fl.plot("wheel", view="budgets")


def test_a_plan_for_one_level_is_drawn_and_one_that_fails_is_not():
    budgets = fl.load("budgets")
    day = fl.from_frames(flights=budgets.flights.assign(rfl=[340] + [350] * 6), conflicts=budgets.conflicts)
    result = fl.solve(day, "knapsack", method="tight", level=350)
    before, after = fl.plot(day, result.plan, "knapsack", level=350, view="graph").axes
    assert before.get_title() == "as requested: 12 conflicts"
    assert [text.get_text() for text in after.texts].count("–") == result.metrics["moved"]
    with pytest.raises(fl.InputError, match="fails its check"):
        fl.plot("budgets", result.plan)
    with pytest.raises(fl.InputError, match="a map needs trajectories"):
        fl.plot("budgets", view="map")
