"""The library's data, and what `solve`, `check` and `compare` make of them."""

import itertools
import json
import runpy
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import flmodels as fl
from flmodels.cli.app import app
from flmodels.formats import library
from flmodels.run.case import Case
from tests.support import ROOT

ENTRIES = [entry for name in fl.library() for entry in fl.library(name)]
COLOURING, ROBUST = fl.library("colouring-tiny")[0], fl.library("robust-tiny")[0]


def each(entries):
    return pytest.mark.parametrize("entry", entries, ids=lambda entry: f"{entry['grade']}-{entry['name']}")


def source(entry):
    return f"lib:{entry['name']}"


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.fixture
def recorded(monkeypatch):
    """Let the library hold other figures for an entry."""

    def record(entry, **figures):
        monkeypatch.setitem(library.entries(), entry["name"], replace(library.entries()[entry["name"]], **figures))

    return record


def test_every_problem_has_its_sets_and_all_fit_in_ten_megabytes():
    for problem, grade in itertools.product(fl.list()["problems"], library.GRADES):
        assert len(fl.library()[f"{problem}-{grade}"]) >= 5
    assert sum(path.stat().st_size for path in (ROOT / "library").rglob("*")) < 10e6


def test_no_entry_ever_changes():
    """Users' plans and published figures name them. A new entry adds a line to that file."""
    kept = (ROOT / "tests" / "api" / "library_entries.txt").read_text().splitlines()
    now = [f"{e['name']} {e['problem']} {e['digest'][:16]} {json.dumps(e['parameters'])}" for e in ENTRIES]
    assert sorted(now) == kept


@pytest.mark.quick_on("tiny")
@each(ENTRIES)
def test_the_best_plan_passes_its_check_with_the_recorded_figures(entry):
    checked = fl.check(source(entry), entry["plan"])
    assert (checked.status, checked.problem, checked.faults) == ("feasible", entry["problem"], ())
    figures = checked.metrics | {"objective": checked.objective}
    assert {goal: figures[goal] for goal in entry["goals"]} == pytest.approx(entry["goals"])
    assert checked.objective == pytest.approx(entry["best"])
    assert (checked.library["plan"], checked.library["distance"], checked.library["contradictions"]) == ("equal", 0, [])
    maximise = Case(None, source(entry), {}).problem.maximise
    assert entry["bound"] >= entry["best"] if maximise else entry["bound"] <= entry["best"]
    assert len(checked.plan) == entry["flights"]
    assert entry["optimal"] == (entry["grade"] != "open")


@pytest.mark.slow
@each([e for e in ENTRIES if e["flights"] <= 6 and e["problem"] not in ("route-level", "equitable", "interaction")])
def test_the_smallest_entries_have_the_enumerated_optimum(entry):
    problem = Case(None, source(entry), {}).problem
    lists = problem.tables.lists.groupby("flight")["level"].agg(list)
    plans = (fl.Plan(dict(zip(lists.index, levels, strict=True))) for levels in itertools.product(*lists))
    scores = [score for score in map(problem.score, plans) if not score.faults]
    best = (max if problem.maximise else min)(scores, key=lambda score: score.objective + score.penalty)
    assert best.objective == entry["best"]


@pytest.mark.quick_on("colouring", "robust-f")
@each([entry for entry in ENTRIES if entry["grade"] == "tiny"])
def test_an_entry_brings_its_problem_and_parameters_to_auto(entry):
    result = fl.solve(source(entry), time_limit=30, **{"moves": 20_000} if entry["problem"] == "interaction" else {})
    assert result.problem == entry["problem"]
    assert entry["parameters"].items() <= result.parameters.items()
    assert result.library["contradictions"] == []
    assert result.library["distance"] == 0 or (entry["problem"] == "interaction" and result.library["distance"] > 0)


def test_other_parameters_or_another_problem_have_no_best_known():
    assert fl.solve(source(ROBUST), method="dual", **ROBUST["parameters"]).library["plan"] == "equal"
    other = fl.solve(source(ROBUST), method="dual", gamma=0)
    assert (other.parameters["gamma"], other.library, "library" in other.to_dict()) == (0, None, False)
    assert "best-known values do not apply" in other.messages[-1]
    coloured = fl.solve(source(ROBUST), "colouring", method="clique")
    assert (coloured.problem, coloured.library) == ("colouring", None)


def test_a_cheaper_plan_with_more_conflicts_is_worse():
    flights = fl.load(source(COLOURING)).flights
    result = fl.check(source(COLOURING), fl.Plan(dict(zip(flights["flight"], flights["rfl"], strict=True))))
    assert result.objective < COLOURING["best"]
    assert (result.library["plan"], result.library["distance"], result.messages) == ("worse", None, ())
    assert f"best known conflicts {COLOURING['goals']['conflicts']}" in " ".join(str(result).split())
    assert f"conflicts {COLOURING['goals']['conflicts']}, cost" in run(f"library {COLOURING['name']}").stdout


@pytest.mark.usefixtures("own_registry")
def test_a_problem_that_replaces_ours_gets_only_the_parameters_that_it_has():
    fl.register_problem("robust", type(Case("knapsack", "budgets", {}).problem), replace=True)
    case = Case(None, source(ROBUST), {})
    assert ("gamma" in case.recorded(), case.library_entry) == (False, None)


def test_a_better_plan_and_bound_are_announced(recorded):
    best = ROBUST["best"]
    recorded(ROBUST, best=best - 1, bound=best + 2, goals={"objective": best - 1}, goal_bounds={"objective": best + 2})
    result = fl.solve(source(ROBUST), method="dual")
    assert [result.library[key] for key in ("plan", "distance", "bound_distance")] == ["better", -1, -2]
    assert [message.partition(":")[0] for message in result.messages] == [
        "this plan beats the best known",
        "this bound beats the best known",
    ]
    assert result.status == "optimal"
    assert "better" in str(result)


def test_a_plan_that_beats_the_recorded_bound_is_a_contradiction(recorded):
    worse = {"objective": ROBUST["best"] - 1}
    recorded(ROBUST, best=worse["objective"], bound=worse["objective"], goals=worse, goal_bounds=worse)
    done = run(f"check {source(ROBUST)} {ROBUST['plan']} --json")
    assert done.exit_code == 1
    assert "the library has the bound" in json.loads(done.stdout)["library"]["contradictions"][0]


def register_false_claims():
    import pyomo.core as pyo

    def too_tight(data):
        model = fl.get_builder("robust", "dual")(data)
        objective = next(model.component_data_objects(pyo.Objective))
        model.wrong = pyo.Constraint(expr=objective.expr <= limit)
        return model

    limit = ROBUST["best"] - 1
    fl.register_formulation("robust", "too-tight", too_tight, same_problem=True)
    fl.register_formulation("robust", "restricted", too_tight)
    fl.register_algorithm("colouring", "gives-up", lambda data, options, start: fl.Outcome(None, None, infeasible=True))


@pytest.mark.usefixtures("own_registry")
def test_a_claim_that_the_best_plan_refutes_is_dropped():
    register_false_claims()
    wrong = fl.solve(source(ROBUST), method="too-tight")
    assert (wrong.status, wrong.bound, wrong.library["distance"]) == ("feasible", None, 1)
    assert "too-tight claims the bound" in wrong.messages[-1]
    assert run(f"solve {source(ROBUST)} --method too-tight").exit_code == 1
    assert fl.solve(source(COLOURING), method="gives-up").status == "unknown"
    restricted = fl.solve(source(ROBUST), method="restricted")
    assert (restricted.status, restricted.library["contradictions"]) == ("optimal", [])


@pytest.mark.slow
@pytest.mark.usefixtures("own_registry")
def test_compare_finds_a_false_claim_with_no_other_method_to_help():
    register_false_claims()
    of_bound, of_lp_bound = fl.compare(source(ROBUST), methods=["too-tight"]).contradictions
    assert "the library's plan has" in of_bound
    assert "has the LP bound" in of_lp_bound


@pytest.mark.slow
def test_compare_gives_each_entry_of_a_set_its_own_parameters(tmp_path):
    entries = fl.library("robust-tiny")
    (tmp_path / "study.toml").write_text('instances = ["lib:robust-tiny"]\nmethods = ["dual"]\nout = "out"')
    study = fl.compare(tmp_path / "study.toml")
    assert list(study.table["instance"]) == [entry["name"] for entry in entries]
    assert list(study.table["param_gamma"]) == [entry["parameters"]["gamma"] for entry in entries]
    assert list(study.table["objective"]) == list(study.table["best_known"]) == [entry["best"] for entry in entries]
    assert list(fl.report(tmp_path / "out").table["distance"]) == [0] * len(entries)
    assert "best known" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.usefixtures("own_registry")
def test_compare_measures_gaps_to_the_library_s_plan_where_no_run_matches_it():
    def as_requested(data, options, start):
        return fl.Plan(dict(zip(flights["flight"], flights["rfl"], strict=True)))

    flights = fl.load(source(COLOURING)).flights
    fl.register_heuristic("colouring", "as-requested", as_requested)
    study = fl.compare(source(COLOURING), methods=["as-requested"], time_limit=100)
    row = study.table.iloc[0]
    assert (row["against_best_known"], study.summary["best_plan"][0]) == ("worse", 0)
    best = library.entries()[COLOURING["name"]].model_best
    assert row["primal_integral"] == pytest.approx(100 * (1 - best / row["model_objective"]), abs=5)
    assert row["primal_integral"] > 20


def test_a_changed_instance_is_refused(recorded):
    recorded(ROBUST, digest="0" * 64)
    with pytest.raises(fl.InputError, match="was changed"):
        fl.load(source(ROBUST))


def test_a_file_comes_before_a_name_in_the_library(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fl.save(fl.load("wheel"), source(ROBUST))
    result = fl.solve(source(ROBUST), method="clique")
    assert (result.problem, result.objective, result.library) == ("colouring", 5, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("library robust-esay", "the nearest names are 'robust-easy'"),
        (f"solve {ROBUST['name']}", f"write {source(ROBUST)}"),
        ("compare robust-tiny", "write lib:robust-tiny"),
        (f"export {source(COLOURING)} --methods clique,cp --out models", "with --format pb"),
        ("solve lib:nothing", "no set or entry 'nothing'"),
        ("solve lib:robust-tiny", "is a set"),
        ("compare lib:robust-tiny lib:chance-tiny", "a study has one problem"),
        (f"solve {source(ROBUST)} --period 5", "not a flag of --problem robust"),
    ],
)
def test_mistakes_are_explained(line, message):
    done = run(line)
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_the_command_prints_what_the_function_gives():
    assert json.loads(run("library --json").stdout) == fl.library()
    assert json.loads(run("library robust-easy --json").stdout) == fl.library("lib:robust-easy")
    assert ROBUST["name"] in run("library robust-tiny").stdout


def test_the_manual_has_the_table_of_the_data(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    table = runpy.run_path(str(ROOT / "benchmarks" / "library.py"))["table"]()
    assert (ROOT / "docs" / "reference" / "library.md").read_text(encoding="utf-8").endswith(table)
