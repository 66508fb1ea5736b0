import os
import subprocess
import sys
from dataclasses import dataclass

import pyomo.core as pyo
import pytest

import flmodels as fl
from tests.cli.test_commands import run_json
from tests.dispatch.models import read_with_highs

pytestmark = pytest.mark.usefixtures("own_registry")


def edge_with(change):
    def build(data):
        model = fl.get_builder("colouring", "edge")(data)
        change(model)
        return model

    return build


def test_our_model_with_a_constraint_added(tmp_path):
    def hub_stays(model):
        model.hub_stays = pyo.Constraint(expr=model.x["HUB", 350] == 1)

    fl.register_formulation("colouring", "mine", edge_with(hub_stays))
    assert "mine" in fl.list()["problems"]["colouring"]["methods"]
    # The odd ring then needs three other levels: 1 + 1 + 1 + 1 + 2.
    result = fl.solve("wheel", method="mine", warm_start="auto")
    assert (result.status, result.objective, result.plan.levels["HUB"]) == ("optimal", 6, 350)
    assert read_with_highs(fl.export("wheel", method="mine", out=tmp_path / "mine.lp")) == pytest.approx(6)

    # Neither a reduction nor an unchecked start may slip past the new constraint.
    with pytest.raises(fl.InputError, match="same_problem=True"):
        fl.solve("wheel", method="mine", reduce=True)
    assert fl.solve("wheel", method="mine", warm_start=fl.solve("wheel").plan, time_limit=0).status == "unknown"
    assert fl.solve("wheel", method="edge", warm_start=result.plan, time_limit=0).plan == result.plan


def test_a_model_with_no_plan():
    fl.register_formulation("colouring", "strict", edge_with(lambda model: model.y.fix(0)))
    result = fl.solve("crowded", method="strict", warm_start="auto")
    assert (result.status, result.plan, result.objective, result.bound) == ("infeasible", None, None, None)


def test_a_wrong_model_is_never_optimal():
    fl.register_formulation("colouring", "blind", edge_with(lambda model: model.apart.deactivate()))
    result = fl.solve("wheel", method="blind")
    assert (result.status, result.metrics["conflicts"]) == ("feasible", 10)

    fl.register_formulation("colouring", "dear", edge_with(lambda model: model.total.set_value(2 * model.total.expr)))
    result = fl.solve("wheel", method="dear")
    assert (result.status, result.objective, result.bound) == ("feasible", 5, None)


def test_a_heuristic_is_scored_and_checked():
    def cheapest(data, options, start):
        return fl.Plan({flight: levels[0] for flight, levels in data.levels.items()})

    fl.register_heuristic("colouring", "cheapest", cheapest)
    result = fl.solve("wheel", method="cheapest")
    assert (result.status, result.solver, result.bound, result.metrics["conflicts"]) == ("feasible", None, None, 10)

    with pytest.raises(fl.InputError, match="already has a method"):
        fl.register_heuristic("colouring", "cheapest", cheapest)
    fl.register_heuristic("colouring", "cheapest", lambda *_: fl.Plan({"HUB": 10}), replace=True)
    with pytest.raises(fl.SolverError, match="fails its check"):
        fl.solve("wheel", method="cheapest")


class Highest(fl.Problem):
    maximise = True

    @dataclass(frozen=True, kw_only=True)
    class Parameters(fl.Problem.Parameters):
        top: int = 400

    def score(self, plan):
        return fl.Score(objective=sum(plan.levels.values()))


def build_highest(problem):
    flights, levels = list(problem.instance.flights["flight"]), [300, problem.parameters.top]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(flights, levels, within=pyo.Binary)
    model.one = pyo.Constraint(flights, rule=lambda m, i: sum(m.x[i, k] for k in levels) == 1)
    model.height = pyo.Objective(expr=sum(k * x for (_, k), x in model.x.items()), sense=pyo.maximize)
    return model


def test_a_problem_of_ones_own(tmp_path):
    fl.register_problem("highest", Highest)
    fl.register_formulation("highest", "plain", build_highest)
    result = fl.solve("wheel", "highest", top=390)
    assert (result.method, result.status, result.objective, result.bound) == ("plain", "optimal", 2340, 2340)
    path = fl.export("wheel", "highest", out=tmp_path / "highest.mps")
    assert read_with_highs(path) == pytest.approx(-2400)
    assert "its objective is negated" in path.read_text()


@pytest.mark.slow
def test_a_plugin_reaches_the_command_line(tmp_path):
    (tmp_path / "my_plugin.py").write_text(
        "import flmodels as fl\nfl.register_formulation('colouring', 'mine', fl.get_builder('colouring', 'edge'))\n"
    )
    about = tmp_path / "my_plugin-1.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: my-plugin\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[flmodels.plugins]\nmine = my_plugin\n")
    command = [sys.executable, "-m", "flmodels", "solve", "wheel", "--method", "mine"]
    done = subprocess.run(command, env={**os.environ, "PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
    assert done.stdout.startswith("colouring, mine on highs")


class Nothing(fl.Problem):
    def score(self, plan):
        return fl.Score(objective=-1)


@pytest.mark.parametrize(
    ("name", "yours"), [("coloring", {"coloring"}), ("colouring", {"colouring", "coloring"})], ids=["alias", "name"]
)
def test_a_problem_that_replaces_one_of_ours_is_the_one_that_is_used(own_registry, name, yours):
    plan = fl.solve("wheel", method="edge").plan
    with pytest.raises(fl.InputError, match="replace=True"):
        fl.register_problem(name, Nothing)
    fl.register_problem(name, Nothing, replace=True)
    assert {one for one in ("colouring", "coloring") if fl.check("wheel", plan, one).objective == -1} == yours


def test_a_command_that_needs_a_replaced_problem_says_so(own_registry):
    fl.register_problem("colouring", Nothing, replace=True)
    fl.register_heuristic("colouring", "auto", lambda data, options, start: start)
    with pytest.raises(fl.InputError, match="needs the built-in problem colouring"):
        fl.replan("wheel", fl.Plan({"HUB": 350}))


def test_a_formulation_called_auto_is_built_wherever_it_stands(own_registry):
    fl.register_problem("mine", Nothing)
    for name in ("first", "auto"):
        fl.register_formulation("mine", name, lambda data, name=name: name)
    assert fl.build("wheel", "mine") == "auto"


INNER_CALLS = """
import time
import flmodels as fl

def inner_calls():
    began = time.monotonic()
    result = fl.solve("wheel", method="edge", time_limit=30)
    # Its own clock cannot have run for longer than the call.
    assert sum(result.seconds.values()) <= time.monotonic() - began + 0.01
    assert "decimal" not in result.parameters
    return result.plan

time.sleep(0.3)
inner_calls()
fl.register_heuristic("colouring", "nested", lambda data, options, start: inner_calls())
"""


def test_a_plugins_own_calls_inherit_neither_the_commands_clock_nor_its_flags(own_registry, tmp_path):
    (tmp_path / "mine.py").write_text(INNER_CALLS, encoding="utf-8")
    printed = run_json(f"solve wheel --plugin {tmp_path}/mine.py --method nested --decimal comma")
    assert (printed["objective"], printed["parameters"]["decimal"]) == (5, "comma")
    assert printed["seconds"]["load"] >= 0.3


def test_list_shows_what_a_plugin_registers(own_registry, tmp_path):
    (tmp_path / "mine.py").write_text("import flmodels as fl\nfl.register_heuristic('colouring', 'mine', print)")
    assert "mine" in run_json(f"list --plugin {tmp_path}/mine.py")["problems"]["colouring"]["methods"]
