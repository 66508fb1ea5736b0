"""Ordered sets, products with a binary, and ranked goals, against enumeration."""

import itertools
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import flmodels as fl
from tests.dispatch.models import READERS, READINGS
from tests.support import SOLVERS, TinyColouring, solver_param


def ordered_set(seed):
    rng, level = random.Random(seed), 1 + seed % 2
    cost, order = [rng.randint(-9, 9) for _ in range(5)], rng.sample(range(5), 5)
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(5), bounds=(-1, 2))
    model.total = pyo.Objective(expr=sum(c * model.v[i] for i, c in enumerate(cost)))
    model.few = pyo.SOSConstraint(var=model.v, sos=level, weights={i: place for place, i in enumerate(order)})
    return model, min(sum(min(-cost[i], 2 * cost[i]) for i in order[at : at + level]) for at in range(6 - level))


def piecewise(seed):
    rng = random.Random(seed)
    heights = [rng.randint(0, 20) for _ in range(6)]
    model = pyo.ConcreteModel()
    model.at, model.height = pyo.Var(bounds=(0, 5)), pyo.Var()
    model.curve = pyo.Piecewise(
        model.height, model.at, pw_pts=list(range(6)), f_rule=heights, pw_constr_type="EQ", warning_tol=-1.0
    )
    model.inside = pyo.Constraint(expr=pyo.inequality(1.5, model.at, 3.5))
    model.total = pyo.Objective(expr=model.height)
    return model, np.interp([1.5, 2, 3, 3.5], range(6), heights).min()


def products(seed):
    rng = random.Random(seed)
    c = [rng.randint(-5, 5) for _ in range(6)]

    def objective(a, b, d, n, z):
        return (
            c[0] * a * b
            + c[1] * (1 - a) * (n + z)
            + c[2] * a * b * d
            + c[3] * d * z / 2
            + c[4] * (a + d) ** 2
            + c[5] * n
        )

    def row(a, b, d, n, z):
        return b * n + a * d <= 1

    model = pyo.ConcreteModel()
    model.b = pyo.Var(range(3), within=pyo.Binary)
    model.n, model.z = pyo.Var(within=pyo.Integers, bounds=(-1, 3)), pyo.Var(bounds=(1.5, 4))
    variables = (*model.b.values(), model.n, model.z)
    model.total, model.row = pyo.Objective(expr=objective(*variables)), pyo.Constraint(expr=row(*variables))
    points = itertools.product((0, 1), (0, 1), (0, 1), range(-1, 4), (1.5, 4))
    return model, min(objective(*point) for point in points if row(*point))


KINDS = pytest.mark.parametrize("kind", [ordered_set, piecewise, products])


@pytest.mark.quick_on("highs", "scip")
@pytest.mark.parametrize("solver", SOLVERS)
@KINDS
def test_every_solver_finds_the_optimum(kind, solver):
    for seed in range(8):
        model, optimum = kind(seed)
        components = len(list(model.component_objects()))
        result = fl.solve(model, solver=solver, threads=1)
        assert (result.objective, pyo.value(model.total)) == pytest.approx((optimum, optimum), abs=1e-5)
        assert result.status == "optimal" or solver == "cpsat"
        assert len(list(model.component_objects())) == components
    assert fl.relax(model).bound <= optimum + 1e-6


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])
@KINDS
def test_a_file_has_the_optimum(kind, tmp_path, suffix, reader):
    for seed in range(4):
        model, optimum = kind(seed)
        assert READERS[reader](fl.export(model, out=tmp_path / f"model{suffix}")) == pytest.approx(optimum, abs=1e-5)


def test_a_set_with_no_bounds_needs_a_solver_that_has_sets():
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(2), within=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=2 * model.v[0] + 3 * model.v[1])
    model.need = pyo.Constraint(expr=model.v[0] + model.v[1] >= 4)
    model.few = pyo.SOSConstraint(var=model.v, sos=1)
    assert fl.solve(model, solver="scip").objective == 8
    assert "SOS1 of v[0], v[1]" in str(fl.describe(model))
    with pytest.raises(fl.InputError, match=r"few has a variable with no finite bound.*scip"):
        fl.solve(model)


def with_goals(tiny):
    """The fewest conflicts, then the fewest flights on FL350, then the least cost."""
    model = fl.build(tiny.instance, method="edge", **tiny.parameters)
    goals = {
        "conflicts": sum(model.y.values()),
        "on 350": sum(x for (_, k), x in model.x.items() if k == 350),
        "cost": sum(tiny.costs[i][k] * x for (i, k), x in model.x.items()),
    }
    model.goals = pyo.Expression(list(goals), initialize=goals)
    model.ranking = list(goals)
    return model


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
def test_ranked_goals_for_a_problem_that_has_none(solver, tmp_path):
    for seed in (0, 1, 4, 5):
        tiny = TinyColouring(seed)
        best = min((tiny.score(plan)[0], [*plan.values()].count(350), tiny.score(plan)[1]) for plan in tiny.plans())
        result = fl.solve(with_goals(tiny), solver=solver)
        assert (result.model.status, *result.model.goals.values()) == ("optimal", *map(pytest.approx, best))
        is_the_problems_too = best[2] == pytest.approx(tiny.optimum()[1])
        assert (
            result.status == "optimal",
            result.bound is not None,
            not any("ranks goals of its own" in one for one in result.messages),
        ) == (is_the_problems_too,) * 3


def test_ranked_goals_have_the_objectives_sense_and_a_file_weights_them(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=pyo.Integers, bounds=(0, 4))
    model.room = pyo.Constraint(expr=sum(model.x.values()) <= 6)
    model.total = pyo.Objective(expr=model.x[2], sense=pyo.maximize)
    model.goals = pyo.Expression(range(3), initialize={0: 1e-9 * model.x[0], 1: 0.5 * model.x[1], 2: 1e3 * model.x[2]})
    model.ranking = [0, 1, 2]
    result = fl.solve(model)
    assert (result.status, result.objective, [x.value for x in model.x.values()]) == (
        "optimal",
        pytest.approx(4e-9),
        [4, 2, 0],
    )
    path = fl.export(model, out=tmp_path / "ranked.lp")
    first, second, _ = (
        float(term.split(" * ")[0]) for term in path.read_text().split("objective = ")[1].split(" + ")[:3]
    )
    assert READERS["highs"](path) == pytest.approx(-(first * 4e-9 + second * 1))

    model.x[1].domain = pyo.Reals
    with pytest.raises(fl.InputError, match=r"continuous goal 1 .* model.ranking = \[\]"):
        fl.export(model, out=tmp_path / "ranked.lp")
    model.ranking = ["first"]
    with pytest.raises(fl.InputError, match="ranking has 'first', but the keys"):
        fl.solve(model)
