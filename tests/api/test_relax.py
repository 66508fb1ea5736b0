"""The LP relaxation, held against duality, SciPy and Pyomo's own duals."""

import random

import numpy as np
import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model
from scipy.optimize import linprog

import flmodels as fl
from tests.cli.test_commands import run, run_json
from tests.support import FORMULATIONS, SMALL, SOLVERS


def random_lp(seed):
    """With equations, ranges, rows on one variable, rows that cannot fail, and variables on both sides of a row."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    x = model.x = pyo.Var(range(5), bounds=(-3, 4), within=pyo.Integers)
    x[4].fix(1)
    inside = [rng.uniform(-1, 1) for _ in range(4)] + [1]
    model.total = pyo.Objective(
        expr=sum(rng.uniform(-3, 3) * x[i] for i in x) + 7, sense=(pyo.minimize, pyo.maximize)[seed % 2]
    )
    model.rows = pyo.ConstraintList()
    for kind in rng.choices(range(7), k=6):
        scale = 10.0 ** rng.choice([0, 0, -9, 8])
        a = [scale * rng.uniform(-2, 2) for _ in x]
        body, at, room = sum(a[i] * x[i] for i in x), float(np.dot(a, inside)), scale * rng.random()
        rows = (body <= at + room, body + room >= at, body == at, pyo.inequality(at - room, body, at + room))
        model.rows.add((*rows, 2 * x[0] <= 2.5, x[1] + 2 + rng.random() >= x[2], x[3] - x[3] <= 2)[kind])
    return model


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
def test_strong_duality_and_complementary_slackness(solver):
    for seed in range(20):
        model = random_lp(seed)
        lp, sense = fl.relax(model, solver=solver), model.total.sense
        assert lp.bound == pytest.approx(pyo.value(model.total))
        prices, dual_objective = np.zeros(5), 7.0
        for index, row in model.rows.items():
            dual, form = lp.duals["rows"][index], linear_form(model, row.body)
            size = np.abs(form[0]).max() or 1
            assert lp.slacks["rows"][index] == pytest.approx(row.slack(), abs=1e-6 * size)
            if abs(dual) * size > 1e-7:
                # Raising a lower bound can only harm the objective.
                side = row.lb if sense * dual > 0 else row.ub
                assert pyo.value(row.body) == pytest.approx(side, abs=1e-6 * size)
                prices, dual_objective = prices + dual * form[0], dual_objective + dual * (side - form[1])
        reduced = linear_form(model, model.total.expr)[0] - prices
        assert list(lp.reduced_costs["x"]) == pytest.approx(reduced, abs=1e-6)
        cheapest = [1 if i == 4 else -3 if sense * reduced[i] > 0 else 4 for i in range(5)]
        assert dual_objective + reduced @ cheapest == pytest.approx(lp.bound, abs=1e-5)
        assert model.x[0].is_integer()


def linear_form(model, expression):
    """By evaluating it, so with no code of ours."""
    held = [x.value for x in model.x.values()]

    def at(point):
        for x, value in zip(model.x.values(), point, strict=True):
            x.set_value(float(value), skip_validation=True)
        return pyo.value(expression)

    form = np.array([at(point) for point in np.eye(5)]) - at(np.zeros(5)), at(np.zeros(5))
    at(held)
    return form


def test_duals_agree_with_pyomos_suffix():
    for seed in range(2):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(2), within=pyo.NonNegativeReals)
        model.total = pyo.Objective(expr=(3 * model.x[0] + 2 * model.x[1]) * (1, -1)[seed], sense=(-1, 1)[seed])
        model.a = pyo.Constraint(expr=model.x[0] + model.x[1] <= 4)
        model.b = pyo.Constraint(expr=model.x[1] + 1 >= model.x[0])
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        lp = fl.relax(model)
        pyo.SolverFactory("appsi_highs").solve(model)
        assert [lp.duals[name].item() for name in "ab"] == pytest.approx([model.dual[model.a], model.dual[model.b]])
        assert lp.bound == pytest.approx(linprog([-3, -2], [[1, 1], [1, -1]], [4, 1]).fun * (-1, 1)[seed])


def test_the_point_by_name_and_its_picture(tmp_path):
    lp = fl.relax("wheel", method="edge", out=tmp_path / "point.svg")
    assert (lp.status, lp.bound, lp.rows, lp.columns) == ("optimal", 3, 76, 112)
    assert lp.values["x"]["HUB"].sum() == pytest.approx(1)
    x = lp.values["x"]
    assert dict(zip(lp.fractional["index"], lp.fractional["value"], strict=True)) == x[(x > 0) & (x < 1)].to_dict()
    assert "x[HUB,350]" in str(lp)
    assert "HUB" in (tmp_path / "point.svg").read_text()
    with pytest.raises(KeyError, match="one_level"):
        lp.duals["one"]


@pytest.mark.quick_on("dual")
@pytest.mark.parametrize(("problem", "method"), FORMULATIONS)
def test_every_formulation_has_a_bound_and_a_picture(problem, method):
    model = fl.build(SMALL[problem], problem, method=method)
    lp = fl.relax(model)
    assert lp.bound == pytest.approx(pyo.value(model.total))
    assert len(lp.figure.axes) == (1 if problem in ("route-level", "equitable", "interaction") else 2)
    fl.solve(model)
    assert model.total.sense * (pyo.value(model.total) - lp.bound) >= -1e-6


def test_the_command(tmp_path):
    printed = run_json("relax budgets --problem robust --method dual --gamma 2 --solver scip")
    lp = fl.relax("budgets", "robust", method="dual", gamma=2)
    assert (printed["bound"], printed["rows"], printed["columns"]) == (pytest.approx(lp.bound), lp.rows, lp.columns)
    assert printed["fractional"] > 0
    done = run("relax budgets --problem knapsack --max-shift 0")
    assert (done.exit_code, "infeasible" in done.stdout) == (1, True)


def test_a_big_m_is_relaxed_as_it_is_written():
    model = pyo.ConcreteModel()
    model.open, model.flow = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(5, 9))
    model.total = pyo.Objective(expr=1e6 * model.open + model.flow)
    model.link = pyo.Constraint(expr=model.flow <= 1e8 * model.open)
    lp = fl.relax(model)
    assert (lp.status, lp.bound, lp.duals["link"].item()) == ("optimal", pytest.approx(5.05), pytest.approx(-0.01))


def test_a_cp_model_is_relaxed_in_its_linear_parts():
    model = cp_model.CpModel()
    model.x = {i: model.new_bool_var(f"x{i}") for i in range(3)}
    bonus = model.new_int_var(0, 4, "bonus")
    for i in range(3):
        model.add_at_most_one(model.x[i], model.x[(i + 1) % 3])
    model.add(bonus <= 0).only_enforce_if(~model.x[0])
    model.maximize(8 * sum(model.x.values()) + bonus + 1)
    lp = fl.relax(model)
    assert (lp.bound, list(lp.values["x"]), lp.values["bonus"].item(), lp.messages) == (15, [0.5] * 3, 2, ())
    assert "'takes', 'apart' only in part" in fl.relax("wheel", method="cp").messages[0]
