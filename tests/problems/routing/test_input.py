import json
import shutil

import pytest

import flmodels as fl
from tests.cli.test_commands import RESULT_KEYS, run
from tests.support import ROOT

ROUTES = "flight,route,waypoints\nE1,direct,WEST HUB EAST\n"
PAIR = "flight,rfl,origin,destination,departure,speed_kt\nF,350,WEST,EAST,{},450\nG,350,WEST,EAST,{},450"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(ROOT / "instances/junction", tmp_path / "day")


def edit(folder, table, old, new):
    path = folder / f"{table}.csv"
    if old is None:
        path.write_text(new) if new else path.unlink()
    else:
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("routes", None, ROUTES + "S1,x,NORTH UPPER SOUTH"), "line 3: route 'x' of flight 'S1' leaves the network"),
        (("routes", None, ROUTES + "S1,x,NORTH HUB"), "flight 'S1' ends at 'HUB', but the flight's destination is"),
        (("routes", None, ROUTES + "S1,x,WEST HUB SOUTH"), "flight 'S1' starts at 'WEST'"),
        (("routes", None, ROUTES + "S1,{},NORTH {} SOUTH"), "route '{}' of flight 'S1' has the unknown waypoint '{}'"),
        (("flights", "E3,330,330,WEST", "E3,330,330,OUEST"), "flight 'E3' has the origin 'OUEST', which is not in"),
        (("flights", "E3,330,330,WEST", "E3,330,330,"), "flight 'E3' has no origin"),
        (("flights", "2026-06-01T10:20:00Z", ""), "flight 'E4' has no departure"),
        (("flights", ",470", ",0"), "line 8: speed_kt 0 is out of range"),
        (
            ("airways", None, "from,to\nWEST,HUB\nHUB,EAST\nNORTH,HUB"),
            "flight 'S1' has no path from 'NORTH' to 'SOUTH'",
        ),
        (("airways", None, "from,to,one_way\nEAST,WEST,1\nNORTH,SOUTH,1"), "flight 'E1' has no path from 'WEST'"),
        (("airways", None, ""), "airways.csv is missing"),
        (("flights", "2026-06-01T10:20", "2062-06-01T10:20"), "flight 'E4' leaves 13,149 days after flight 'E1'"),
        (("flights", None, PAIR.format("0830", "0930")), "line 2: departure '0830' looks like a clock time"),
        (("flights", None, PAIR.format(46174.41667, 46174.66667)), "look like a spreadsheet's day numbers"),
        (("waypoints", None, ""), "needs waypoints.csv"),
    ],
)
def test_bad_input_is_named_with_its_flight(folder, change, message):
    edit(folder, *change)
    done = run("solve day --problem route-level")
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--period 0", "period"),
        ("--routes 0", "routes"),
        ("--slots -1", "slots"),
        ("--widen -1", "widen"),
        ("--overlap 2", "overlap"),
        ("--alpha 1", "both alpha and beta"),
        ("--alpha -1 --beta 1", "alpha"),
        ("--alpha 1 --beta 1e-8", "cannot distinguish from 0"),
        ("--count flown", "--count is not a flag of --problem route-level"),
        ("--problem equitable --count all", "flown, printed"),
        ("--method by-level --solver scip", "takes no solver"),
    ],
)
def test_bad_flags(flags, message):
    done = run(f"solve junction --problem route-level {flags}")
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_costs_too_small_for_any_solver_are_refused(folder):
    edit(folder, "levels", None, "flight,level,cost\nE1,350,0\nE1,330,1e-7")
    with pytest.raises(fl.InputError, match="smaller unit"):
        fl.solve(folder, "route-level", routes=1, max_shift=0)


@pytest.mark.parametrize(
    "line", ["network day --out day --force", "solve day --problem equitable --out day/routes.csv"]
)
def test_no_output_spoils_the_instance(folder, line):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert run(line).exit_code == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_misnamed_column_of_a_plan_is_pointed_out(caplog):
    fl.check("junction", fl.solve("junction", "route-level").plan.to_frame().assign(delay=300), "route-level")
    assert "ignored 'delay'" in caplog.text


def test_an_expansion_that_is_too_large_is_refused():
    with pytest.raises(fl.InputError, match="the time expansion: over the limit"):
        fl.solve("france", "route-level", slots=100, widen=100)


@pytest.mark.parametrize("flags", ["--problem route-level --slots 1 --widen 1", "--problem equitable --count printed"])
def test_solve_check_export_and_plot(folder, flags):
    edit(folder, "routes", None, ROUTES + "E1,007,WEST UPPER EAST")
    solved = json.loads(run(f"solve day {flags} --period 7.5 --out plan.csv --json").stdout)
    checked = json.loads(run(f"check day plan.csv {flags} --period 7.5 --json").stdout)
    assert (list(solved), solved["status"], solved["parameters"]["period"]) == (RESULT_KEYS, "optimal", 7.5)
    assert (checked["status"], checked["metrics"]) == ("feasible", solved["metrics"])
    assert run(f"export day {flags} --out model.lp").exit_code == 0
    assert "x(E1,007,350,0)" in (folder.parent / "model.lp").read_text()
    assert run(f"plot day plan.csv {flags} --period 7.5 --out figure.png").exit_code == 0
    assert (folder.parent / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("column", "value", "fault"),
    [
        ("route", "WEST EAST", "1 flight on a route that is neither listed nor a candidate"),
        ("route", None, "1 flight with no route: 'E1'"),
        ("level", 370, "1 flight on a level that is not allowed: 'E1'"),
        ("delay_s", 600, "1 flight with a delay that is not 0 to 1 whole periods of 300 s: 'E1'"),
        ("delay_s", 100, "1 flight with a delay that is not 0 to 1 whole periods of 300 s: 'E1'"),
        ("route", "2", None),
    ],
)
def test_check_names_what_is_wrong_with_a_plan(column, value, fault):
    plan = fl.solve("junction", "route-level", slots=1).plan.to_frame()
    plan.loc[0, column] = value
    faults = fl.check("junction", plan, "route-level", slots=1).faults
    assert [found.startswith(fault) and found.endswith(": 'E1'") for found in faults] == [True] * bool(fault)


def test_the_figure_shows_every_conflict_point():
    result = fl.solve("junction", "route-level", max_shift=0)
    figure = fl.plot("junction", result.plan, max_shift=0)
    points = [result.metrics["conflict_points_before"], result.metrics["conflict_points"]]
    before, after, day = figure.axes
    assert [int(axes.get_title().split()[2]) for axes in (before, after)] == points
    assert [stairs.get_data().values.sum() for stairs in day.patches] == points
    crossings, discs = before.collections[2:4]
    assert len(crossings.get_offsets()) == 3
    assert {"X1", "X2", "X3", "HUB"} <= {text.get_text() for text in before.texts}
    assert discs.get_offsets()[discs.get_sizes().argmax()].tolist() == pytest.approx([2, 46])
    assert [len(fl.plot("junction", view=view).axes) for view in ("all", "map", "day")] == [2, 1, 1]


def test_plot_draws_names_as_they_are_and_refuses_what_it_cannot_draw(tmp_path):
    day = fl.from_frames(name=r"$\bad{$", **fl.load("junction").tables)
    fl.plot(day, period=0.01, out=tmp_path / "calm.svg")
    assert r"$\bad{$" in (tmp_path / "calm.svg").read_text()
    for given, message in [
        ({"out": tmp_path / "figure.txt"}, "must end in"),
        ({"problem": "colouring"}, "no conflicts.csv"),
        ({"view": "side"}, "all, map, day"),
        ({"plan": fl.Plan({"E1": 350})}, "fails its check"),
    ]:
        with pytest.raises(fl.InputError, match=message):
            fl.plot(day, **given)
