"""A model in the user's hands: edited after `build`, or written from nothing."""

import json
import pickle
import shutil
import subprocess
from dataclasses import dataclass

import cloudpickle
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import flmodels as fl
from tests.cli.test_commands import run, run_json
from tests.dispatch.models import read_with_highs
from tests.dispatch.test_solve import knapsack
from tests.support import SOLVERS

pytestmark = pytest.mark.usefixtures("own_registry")


def edge(data):
    return fl.get_builder("colouring", "edge")(data)


def solve_with(builder, day="wheel", problem="colouring", kind="mip", **keywords):
    fl.register_formulation(problem, "mine", builder, kind=kind, replace=True)
    return fl.solve(day, problem, method="mine", **keywords)


def test_an_edited_model_is_solved_described_and_exported(tmp_path):
    model = fl.build("wheel", method="edge", max_shift=2)
    model.mine = pyo.Constraint(expr=model.x["HUB", 350] == 1)
    result = fl.solve(model, solver="scip", out=tmp_path / "plan.csv")
    assert (result.status, result.objective, result.method, result.parameters["max_shift"]) == ("optimal", 6, "edge", 2)
    assert {i: k for (i, k), x in model.x.items() if x.value == 1} == dict(fl.load_plan(tmp_path / "plan.csv").levels)
    assert fl.describe(model).to_dict()["constraints"][-1]["name"] == "mine"
    assert read_with_highs(fl.export(model, out=tmp_path / "mine.mps")) == pytest.approx(6)
    assert pickle.loads(pickle.dumps(result)).model.values["x"]["HUB", 350] == 1

    assert fl.solve(model.clone()).plan.levels["HUB"] == 350
    assert fl.solve(pickle.loads(cloudpickle.dumps(model))).objective == 6
    model.x["HUB", 360].fix(1)
    assert (fl.solve(model).status, model.x["HUB", 350].value, model.x["HUB", 360].value) == ("infeasible", None, 1)


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
def test_a_solution_of_an_edited_model_is_read_back(tmp_path):
    model = fl.build("wheel", method="edge")
    model.apart_too = pyo.SOSConstraint(rule=lambda m: [m.x["HUB", k] for k in (350, 360)], sos=1)
    model.mine = pyo.Constraint(expr=model.x["HUB", 350] * model.x["A", 360] == 1)
    fl.export(model, out=tmp_path / "mine.lp")
    subprocess.run(["cbc", "mine.lp", "-solve", "-solution", "mine.sol"], cwd=tmp_path, capture_output=True)
    result = fl.read_solution(model, tmp_path / "mine.sol")
    assert (result.objective, result.plan.levels["A"], result.messages) == (6, 360, ())


@pytest.mark.parametrize("late", [{"problem": "robust"}, {"method": "clique"}, {"max_shift": 1}, {"reduce": True}])
def test_what_build_decides_cannot_be_given_with_a_model(late):
    with pytest.raises(fl.InputError, match=f"{next(iter(late))} cannot be given with a model"):
        fl.solve(fl.build("wheel", method="edge"), **late)


def test_a_reduced_model_loses_its_proof_once_it_is_edited():
    model = fl.build("budgets", "robust", method="dual", reduce=True)
    for _ in range(2):
        result = fl.solve(model)
        assert (result.status, result.objective, result.messages, result.parameters["reduce"]) == (
            "optimal",
            5,
            (),
            True,
        )
    next(x for x in model.x.values() if x.value).fix(0)
    result = fl.solve(model)
    assert (result.status, result.bound, result.model.status) == ("feasible", None, "optimal")
    assert "built with reductions and then edited" in result.messages[0]
    model.x.fix(0)
    assert fl.solve(model).status == "unknown"


def test_a_given_model_whose_plan_overspends_gets_the_rows_that_forbid_it():
    model = fl.build("budgets", "knapsack", method="tight")
    model.budget.deactivate()
    result = fl.solve(model)
    assert (result.status, result.objective) == ("optimal", fl.solve("budgets", "knapsack").objective)
    assert "constraints were added" in result.messages[0]


def test_a_model_from_nothing(tmp_path):
    model = knapsack()
    result = fl.solve(model)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 8, 8, 0)
    assert (result.plan, result.problem, model.count.value, result.model.values["count"].item()) == (None, None, 2, 2)
    printed = json.loads(json.dumps(result.to_dict(), allow_nan=False))["model"]
    assert (printed["rows"], printed["columns"], printed["trace"][-1][1]) == (2, 4, 8)
    assert str(result).startswith("model on highs")
    assert read_with_highs(fl.export(model, out=tmp_path / "model.lp")) == pytest.approx(-8)
    with pytest.raises(fl.InputError, match="warm_start needs a plan"):
        fl.solve(model, warm_start="auto")
    model.counted.deactivate()
    model.profit.expr += model.count
    with pytest.raises(fl.SolverError, match="unbounded"):
        fl.solve(model)


def test_a_cp_model_from_nothing_and_from_build(tmp_path):
    model = cp_model.CpModel()
    a, b = model.new_int_var(0, 5, "a"), model.new_int_var(0, 5, "b")
    model.add(2 * a + 3 * b <= 12)
    model.maximize(a + 2 * b)
    result = fl.solve(model)
    assert (result.status, result.objective, model.value(a + 2 * b), result.model.values["b"].item()) == (
        "optimal",
        8,
        8,
        4,
    )
    assert (fl.describe(model).size["rows"], fl.export(model, out=tmp_path / "m.pbtxt").exists()) == (1, True)

    built = fl.build("wheel", method="cp")
    built.add(built.level["HUB"] == 350)
    assert (fl.solve(built).objective, built.value(built.level["HUB"])) == (6, 350)


def test_only_a_formulation_has_a_model():
    assert [run_json(f"solve wheel --method {name}")["model"] for name in ("auto", "tabucol")] == [None, None]
    model = run_json("solve junction --problem route-level --method compact")["model"]
    assert (model["status"], [*model["goals"]], model["objective"]) == (
        "optimal",
        ["max_cluster", "excess", "cost"],
        model["goals"]["excess"],
    )


def by_order(data):
    """u_ik says that i is on level k or higher."""
    model = pyo.ConcreteModel()
    model.u = pyo.Var(list(data.cost), within=pyo.Binary)
    model.x = pyo.Expression(
        list(data.cost), rule=lambda m, i, k: m.u[i, k] - sum(m.u[i, up] for up in data.levels[i] if up == k + 10)
    )
    model.lowest = pyo.Constraint(data.flights, rule=lambda m, i: m.u[i, min(data.levels[i])] == 1)
    model.order = pyo.Constraint(list(data.cost), rule=lambda m, i, k: m.x[i, k] >= 0)
    model.apart = pyo.Constraint(data.clashes, rule=lambda m, i, j, k: m.x[i, k] + m.x[j, k] <= 1)
    model.total = pyo.Objective(expr=sum(c * model.x[option] for option, c in data.cost.items()))
    return model


def test_x_may_be_an_expression_and_takes_a_start():
    assert solve_with(by_order).objective == 5
    start = fl.Plan(dict(zip(["HUB", *"ABCDE"], [380, 320, 330, 320, 330, 340], strict=True)))
    result = solve_with(by_order, warm_start=start)
    assert (result.status, result.model.trace[0][1], result.messages) == (
        "optimal",
        fl.check("wheel", start).objective,
        (),
    )


def test_a_function_may_read_the_plan():
    def build(data):
        model = pyo.ConcreteModel()
        model.inner = edge(data)
        model.read_plan = lambda m: fl.Plan({i: k for (i, k), x in m.inner.x.items() if x.value > 0.5})
        return model

    result = solve_with(build, warm_start="auto")
    assert (result.status, result.objective, "warm start was not used" in result.messages[0]) == ("optimal", 5, True)
    model = fl.build("wheel", method="mine")
    model.read_plan = lambda m: {"A": 350}
    with pytest.raises(fl.InputError, match="must return a Plan, not dict"):
        fl.solve(model)


@pytest.mark.parametrize(
    ("day", "problem", "method"),
    [
        ("wheel", "colouring", "edge"),
        ("budgets", "robust", "dual"),
        ("junction", "route-level", "compact"),
        ("crossing", "interaction", "options"),
    ],
)
def test_two_options_for_one_flight_are_an_error(day, problem, method):
    model = fl.build(day, problem, method=method)
    first, second = list(model.x)[:2]
    (model.component("one_level") or model.one_option)[first[0]].deactivate()
    model.x[first].fix(1)
    model.x[second].fix(1)
    with pytest.raises(fl.InputError, match=f"gives '{first[0]}' more than one level or option"):
        fl.solve(model)


@pytest.mark.parametrize(
    ("change", "own"), [(lambda total: total - 28, -23), (lambda total: total + 28, 33), (lambda total: total / 2, 2.5)]
)
def test_an_objective_of_ones_own_shows_no_false_gap(change, own):
    model = fl.build("wheel", method="edge")
    model.total.expr = change(model.total.expr)
    result = fl.solve(model)
    assert (result.status, result.objective, result.bound, result.gap) == ("feasible", 5, None, None)
    assert (result.model.status, result.model.objective, result.model.bound) == ("optimal", own, own)
    assert f"not the problem's: for this plan it is {own}," in result.messages[0]
    assert "model's own optimum" in str(result)


def test_an_own_objective_is_told_from_slack_before_the_model_is_solved():
    start = fl.solve("wheel").plan
    for shift, has_bound in ((0, True), (1, False)):
        model = fl.build("wheel", method="edge")
        model.total.expr += shift
        result = fl.solve(
            model,
            solver="scip",
            warm_start=start,
            node_limit=1,
            presolve=False,
            cuts=False,
            solver_options={"branching/mostinf/priority": 10**6},
        )
        assert (result.model.status, result.bound is not None) == ("feasible", has_bound)


def test_an_objective_that_stages_do_not_use_is_named_and_can_be_used():
    model = fl.build("junction", "route-level", method="compact")
    assert fl.solve(model).messages == fl.solve("junction", "route-level", method="compact").messages == ()
    model.total.expr += 1e6 * sum(x for option, x in model.x.items() if option[2] == 350)
    assert "the objective total is not used" in fl.solve(model).messages[0]
    model.ranking = []
    result = fl.solve(model)
    assert (result.status, result.model.status, 350 in result.plan.levels.values()) == ("feasible", "optimal", False)
    model.ranking = None
    model.goals["excess"].expr += 1
    assert "goal excess is not the problem's" in fl.solve(model).messages[-1]


def test_mistakes_are_named_before_solving(monkeypatch):
    def with_component(name, make):
        def build(data):
            model = edge(data)
            model.cap = pyo.Param(mutable=True)
            model.del_component(name)
            model.add_component(name, make(model))
            return model

        return build

    def three_indices(data):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(list(data.cost), [0], within=pyo.Binary)
        model.total = pyo.Objective(expr=sum(model.x.values()))
        return model

    monkeypatch.setattr("flmodels.dispatch.call.run_job", lambda *_, **__: pytest.fail("it was solved"))
    for builder, cause in (
        (three_indices, r"x\[flight, level\], but the model's x has the index \('HUB', 350, 0\)"),
        (with_component("spare", lambda m: pyo.Var(bounds=(0, float("nan")))), "variable spare has a bound"),
        (with_component("spare", lambda m: pyo.Var(bounds=(0, m.cap))), "spare .* parameter cap has no value"),
        (with_component("row", lambda m: pyo.Constraint(expr=m.x["A", 350] <= m.cap)), "row: the parameter cap has no"),
        (
            with_component("total", lambda m: pyo.Objective(expr=float("inf") * m.x["A", 350])),
            "total has a coefficient",
        ),
        (with_component("total", lambda m: pyo.Var()), "one active objective"),
        (lambda data: pyo.AbstractModel(), "create_instance"),
    ):
        with pytest.raises(fl.InputError, match=cause):
            solve_with(builder)


def test_odd_models_that_are_right():
    def level_beside_another_x(data):
        model = pyo.ConcreteModel()
        inner = model.inner = edge(data)
        model.level = pyo.Expression(data.flights, rule=lambda m, i: sum(k * inner.x[i, k] for k in data.levels[i]))
        model.x = pyo.Var([("A", "E")], within=pyo.Binary)
        return model

    def array_and_idle_sets(data):
        model = edge(data)
        model.need = pyo.Param(mutable=True, initialize=0, within=pyo.Any)
        model.need = np.array([1.0])
        model.stay = pyo.Constraint(expr=model.x["HUB", 350] >= model.need)
        model.sets = pyo.SOSConstraint(["A"], rule=lambda m, i: [m.x[i, 360], m.x["HUB", 350]], sos=1)
        model.sets["A"].deactivate()
        return model

    def cp_with_a_constant(data):
        model = fl.get_builder("colouring", "cp")(data)
        del model.level
        model.add(model.x["HUB", 380] == 0)
        model.x["HUB", 380] = 0
        return model

    assert [solve_with(level_beside_another_x).objective, solve_with(array_and_idle_sets).objective] == [5, 6]
    assert solve_with(cp_with_a_constant, kind="cp", warm_start="auto").objective == 5


def test_a_plugins_mistake_is_one_line_on_the_command_line(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import flmodels as fl\n\nfl.register_formulation('colouring', 'mine', lambda data: data.nothing)"
    )
    done = run(f"solve wheel --plugin {tmp_path}/mine.py --method mine")
    assert (done.exit_code, "mine.py, line 3: AttributeError" in done.stderr) == (2, True)


def test_blocks_show_one_family_for_each_name():
    def fill(block, i):
        block.K = pyo.Set(initialize=[1, 2])
        block.take = pyo.Var(block.K, within=pyo.Binary)
        block.one = pyo.Constraint(expr=sum(block.take.values()) == 1)

    model = pyo.ConcreteModel()
    model.FLIGHTS = pyo.Set(initialize=range(30))
    model.f = pyo.Block(model.FLIGHTS, rule=fill)
    described = fl.describe(model).to_dict()
    parts = [
        (part["name"], part["size"], part["over"]) for kind in ("variables", "constraints") for part in described[kind]
    ]
    assert parts == [("f[*].take", 60, "FLIGHTS × f[*].K"), ("f[*].one", 30, "FLIGHTS")]


class Switched(fl.Problem):
    @dataclass(frozen=True, kw_only=True)
    class Parameters(fl.Problem.Parameters):
        presolve: int = 0
        cuts: str = "few"
        separate: float = 1.5

    def score(self, plan):
        return fl.Score(objective=self.parameters.presolve)


def test_a_users_parameter_wins_over_a_keyword_of_ours(tmp_path):
    fl.register_problem("switched", Switched)
    fl.register_heuristic("switched", "none", lambda data, options, start: fl.Plan({}))
    result = fl.solve("wheel", "switched", presolve=7, cuts="many", separate=2)
    assert (result.objective, result.parameters["cuts"], result.parameters["separate"]) == (7, "many", 2)
    assert run_json("solve wheel --problem switched --param presolve=3")["objective"] == 3
    (tmp_path / "study.toml").write_text('problem = "switched"\ninstances = ["wheel"]\n[parameters]\ncuts = "all"')
    rows = run_json(f"compare {tmp_path}/study.toml --param presolve=4")["rows"]
    assert [(row["objective"], row["param_cuts"], row["presolve"]) for row in rows] == [(4, "all", True)]


def test_an_algorithm_gives_a_bound():
    best = fl.solve("wheel").plan

    def solved(outcome, **keywords):
        def algorithm(data, options, start):
            options.report(bound=1)
            return outcome

        fl.register_algorithm("colouring", "mine", algorithm, replace=True)
        result = fl.solve("wheel", method="mine", **keywords)
        return result.status, result.bound, len(result.messages), result.model

    assert solved(fl.Outcome(best, 5)) == ("optimal", 5, 0, None)
    assert solved(fl.Outcome(best, np.float64(4))) == ("feasible", 4, 0, None)
    assert solved(fl.Outcome(best, -np.inf)) == ("feasible", None, 0, None)
    assert solved(fl.Outcome(best, 6)) == ("feasible", None, 1, None)
    assert solved(fl.Outcome(None, None, infeasible=True)) == ("infeasible", None, 0, None)
    assert solved(fl.Outcome(None, None, infeasible=True), warm_start=best) == ("feasible", None, 1, None)
    for wrong, cause in (
        (best, "must return an Outcome"),
        (fl.Outcome(best, {"cost": 1}), "must be a number"),
        (fl.Outcome({}, 1), "Plan or None"),
    ):
        with pytest.raises(fl.InputError, match=cause):
            solved(wrong)
    with pytest.raises(fl.InputError, match="reductions"):
        solved(fl.Outcome(best, 5), reduce=True)


def test_an_algorithm_in_stages_gives_a_bound_for_each_goal():
    best = fl.solve("junction", "route-level")
    goals = {name: best.metrics[name] for name in ("max_cluster", "excess", "cost")}
    for bound, status in ((goals, "optimal"), (goals | {"cost": 0}, "feasible")):
        fl.register_algorithm("route-level", "mine", lambda *_, bound=bound: fl.Outcome(best.plan, bound), replace=True)
        result = fl.solve("junction", "route-level", method="mine")
        assert (result.status, result.bound) == (status, goals["excess"])
    fl.register_algorithm("route-level", "mine", lambda *_: fl.Outcome(best.plan, 3), replace=True)
    with pytest.raises(fl.InputError, match="a dictionary with keys among max_cluster, excess, cost"):
        fl.solve("junction", "route-level", method="mine")


@pytest.mark.slow
def test_compare_counts_an_own_optimum_as_solved_and_holds_an_algorithm_to_its_bound(tmp_path):
    def shifted(data):
        model = edge(data)
        model.total.expr += 28
        return model

    def boasts(data, options, start):
        plan = fl.Plan(dict(zip(["HUB", *"ABCDE"], [350, 340, 360, 340, 360, 330], strict=True)))
        options.report(objective=9, bound=2)
        return fl.Outcome(plan, 6)

    fl.register_formulation("colouring", "shifted", shifted)
    fl.register_algorithm("colouring", "boasts", boasts)
    study = fl.compare("wheel", methods=["edge", "shifted", "boasts"], out=tmp_path / "study")
    solved = study.summary.set_index("contender")["solved"].to_dict()
    assert solved == {"edge on highs": 1, "shifted on highs": 1, "boasts": 0}
    assert [one.partition(" (")[0] for one in study.contradictions] == ["wheel: boasts"]
    row = pd.read_csv(tmp_path / "study/results.csv").set_index("method").loc["shifted"]
    assert (row["status"], row["model_status"], row["own_objective"], row["model_objective"]) == (
        "feasible",
        "optimal",
        33,
        5,
    )
    for text in (str(study), (tmp_path / "study/report.html").read_text()):
        assert "the model is optimal, with 33" in text


@pytest.mark.slow
def test_a_study_varies_options_and_switches(tmp_path, caplog):
    (tmp_path / "study.toml").write_text(
        'instances = ["wheel"]\nmethods = ["edge", "tabucol"]\nsolvers = ["highs", "scip"]\ncuts = false\n'
        'time_limit = 3\nout = "study"\n'
        '[solver_options.scip]\n"presolving/maxrounds" = 0\n[vary]\n"option.highs:presolve" = ["on", "off"]\n'
    )
    study = fl.compare(tmp_path / "study.toml", solver_options={"highs:random_seed": 4})
    assert set(study.summary["contender"]) == {
        "edge on highs, presolve=on",
        "edge on highs, presolve=off",
        "edge on scip",
        "tabucol",
    }
    table = study.table[study.table["method"] == "edge"]
    options = [json.loads(text) for text in table["solver_options"]]
    assert [(one.get("presolve"), one.get("random_seed"), one.get("presolving/maxrounds")) for one in options] == [
        ("on", 4, None),
        (None, None, 0),
        ("off", 4, None),
    ]
    assert (list(table["cuts"]), list(table["not_applied"])) == ([False] * 3, ["cuts", "", "cuts"])
    assert "highs has no option for cuts" in caplog.text
    assert fl.report(tmp_path / "study").summary.equals(study.summary)
    done = run("compare wheel --methods edge --solvers highs,scip --vary option.presolve=on,off")
    assert (done.exit_code, "scip: there is no option 'presolve'" in done.stderr, "SOLVER:NAME" in done.stderr) == (
        2,
        True,
        True,
    )


def test_a_price_that_the_plan_avoids_is_reported():
    model = fl.build("wheel", method="edge")
    model.total.expr += 10 * sum(model.x[i, 350] for i in "ABCDE")
    result = fl.solve(model)
    assert (result.objective, "other coefficients for the levels of 'A'" in result.messages[0]) == (6, True)


@pytest.mark.quick_on("highs", "cbc")
@pytest.mark.parametrize("solver", [one for one in SOLVERS if one.values[0] != "cpsat"])
def test_an_unbounded_model_is_not_called_infeasible(solver):
    model = knapsack()
    model.more = pyo.Var(within=pyo.NonNegativeReals)
    model.profit.expr += model.more
    for function in (fl.solve, fl.relax):
        with pytest.raises(fl.SolverError, match="unbounded"):
            function(model, solver=solver)
    assert fl.solve(model, solver=solver, separate=lambda m: [m.more <= 2]).objective == 10


def test_slips_with_a_model():
    model = fl.build("wheel", method="edge")
    with pytest.raises(fl.InputError, match="register each model's builder"):
        fl.compare(model)
    fl.relax(model)
    model.x["A", 350].fix()
    assert "x[A,350] is fixed at 0.5, and must be integer" in str(fl.explain(model))
    model.x.domain = pyo.UnitInterval
    with pytest.raises(fl.InputError, match=r"is 0\.5; make x binary, or use relax"):
        fl.solve(model)


def test_an_algorithm_may_prove_that_budgets_leave_no_plan():
    fl.register_algorithm("knapsack", "mine", lambda *_: fl.Outcome(None, infeasible=True))
    result = fl.solve("budgets", "knapsack", method="mine", max_shift=0)
    assert (result.status, bool(result.metrics["infeasible_flights"])) == ("infeasible", True)
