"""Lazy rows and cutting planes, by callbacks and in rounds."""

import itertools
import random

import pyomo.core as pyo
import pytest

import flmodels as fl
from flmodels.dispatch.algorithms import separation
from tests.dispatch.models import read_with_highs
from tests.support import SOLVERS

pytestmark = pytest.mark.usefixtures("own_registry")


def tour(seed, cities=7):
    """A travelling salesman whose subtours are left to `separate`. Gives the model and its optimum."""
    rng = random.Random(seed)
    arcs = list(itertools.permutations(range(cities), 2))
    length = {(i, j): rng.randint(1, 9) + 20 * (i % 3 != j % 3) for i, j in arcs}
    model = pyo.ConcreteModel()
    model.x = pyo.Var(arcs, within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(length[arc] * model.x[arc] for arc in arcs))
    model.leave = pyo.Constraint(range(cities), rule=lambda m, i: sum(m.x[i, :]) == 1)
    model.enter = pyo.Constraint(range(cities), rule=lambda m, j: sum(m.x[:, j]) == 1)

    def subtours(model):
        if any(0.01 < x.value < 0.99 for x in model.x.values()):
            return
        after, ring = {i: j for i, j in arcs if model.x[i, j].value > 0.5}, [0]
        while after.get(ring[-1], 0) not in ring:
            ring.append(after[ring[-1]])
        if len(ring) < cities:
            yield sum(model.x[arc] for arc in itertools.permutations(ring, 2)) <= len(ring) - 1

    model.separate = subtours
    orders = ((0, *rest, 0) for rest in itertools.permutations(range(1, cities)))
    return model, min(sum(map(length.get, itertools.pairwise(order))) for order in orders)


def lazy_pairs(data):
    model = fl.get_builder("colouring", "edge")(data)
    model.apart.deactivate()
    # It yields rows that hold too.
    model.separate = lambda m: (m.x[i, k] + m.x[j, k] <= 1 + m.y[i, j, k] for i, j, k in data.clashes)
    return model


@pytest.mark.quick_on("highs", "scip")
@pytest.mark.parametrize("solver", SOLVERS)
def test_lazy_rows_give_the_optimum_in_one_search_where_a_solver_has_callbacks(solver, monkeypatch):
    calls, solve = [], separation.solve_with_found_rows
    monkeypatch.setattr(separation, "solve_with_found_rows", lambda *a, **k: (calls.append(1), solve(*a, **k))[1])
    # Otherwise the relaxation alone would find the rows.
    monkeypatch.setattr(separation, "_FOR_THE_RELAXATION", 0)
    for seed in range(4):
        model, optimum = tour(seed)
        result = fl.solve(model, solver=solver, threads=1)
        assert (result.status, result.objective, result.messages) == ("optimal", optimum, ())
        assert (list(model.separate(model)), result.model.rows - result.model.separated) == ([], 14)
    assert (len(calls) == 4) == (solver in ("scip", "gurobi", "cplex"))


@pytest.mark.quick_on("highs", "scip")
@pytest.mark.parametrize("solver", SOLVERS)
def test_it_travels_with_a_builder_and_a_start_is_held_to_it(solver):
    fl.register_formulation("colouring", "lazy", lazy_pairs)
    fl.register_formulation("colouring", "outer", lambda data: fl.get_builder("colouring", "lazy")(data).clone())
    all_on_one = fl.Plan(dict.fromkeys(fl.load("wheel").flights["flight"], 350))
    for start in (None, all_on_one):
        result = fl.solve("wheel", method="outer", solver=solver, warm_start=start)
        assert (result.status, result.objective, result.metrics["conflicts"]) == ("optimal", 5, 0)


def test_it_is_called_on_the_relaxation_first():
    points = []

    def triangles(model):
        points.append(all(x.value in (0, 1) for x in model.x.values()))
        for (i, j), k in itertools.product(itertools.pairwise("ABCDEA"), range(320, 390, 10)):
            yield model.x["HUB", k] + model.x[i, k] + model.x[j, k] <= 1

    lp = fl.relax("wheel", method="edge", separate=triangles)
    assert (lp.bound, lp.rows) == (fl.relax("wheel", method="clique").bound, 76 + len(lp.duals["separated"]))
    assert lp.duals["separated"].min() < 0
    points.clear()
    result = fl.solve("wheel", method="edge", separate=triangles)
    assert (result.status, result.objective, points[0], points[-1]) == ("optimal", 5, False, True)


def test_rows_that_leave_no_solution_and_stages_and_a_block():
    assert fl.solve("wheel", method="edge", separate=lambda m: [True, pyo.Constraint.Infeasible]).status == "infeasible"
    model = fl.build("junction", "route-level", method="compact")
    model.inner = pyo.Block()
    model.inner.separate = lambda block: (x <= 0 for option, x in model.x.items() if option[1] != "1")
    result = fl.solve(model)
    assert (result.status, result.metrics["rerouted"]) == ("optimal", 0)


def test_an_export_has_the_rows(tmp_path):
    model, optimum = tour(0)
    path = fl.export(model, out=tmp_path / "tour.lp")
    assert (read_with_highs(path), "separated(1)" in path.read_text()) == (pytest.approx(optimum), True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(
    ("separate", "cause"),
    [
        (lambda m: [m.x["NOBODY", 350] <= 0], "separate failed with KeyError"),
        (lambda m: [m.x["A", 350] + 1], "must yield constraints"),
        (lambda m: m.add_component("more", pyo.Constraint(expr=m.x["A", 350] <= 0)), "yield it instead"),
        (lambda m: [m.x["A", 350] * m.x["B", 350] <= 0], "separated.*product"),
        (lambda m: [m.x["A", 350] < 1], "separated has a constraint that cannot be used"),
        (lambda m: [m.x["A", 350].value > 1], "not their values"),
        ("rows", "must be a function"),
    ],
)
def test_mistakes(solver, separate, cause):
    with pytest.raises(fl.InputError, match=cause):
        fl.solve("wheel", method="edge", solver=solver, separate=separate)


def test_a_component_called_separate_is_only_a_component():
    model = fl.build("wheel", method="edge")
    model.separate = pyo.Constraint(expr=model.x["HUB", 350] == 1)
    model.ranking = pyo.Var(range(2), bounds=(0, 1))
    assert fl.solve(model).objective == 6


def test_cuts_has_a_plan_before_its_last_round(monkeypatch, ctrl_c):
    day, solve = "budgets", separation.solve_with_found_rows
    monkeypatch.setattr(separation, "_FOR_THE_RELAXATION", 0)

    def stop_at_the_second_round(*arguments, **keywords):
        rounds.extend(["round"] * ("proven" in keywords))
        if len(rounds) == 2:
            ctrl_c()
        return solve(*arguments, **keywords)

    rounds = []
    monkeypatch.setattr(separation, "solve_with_found_rows", stop_at_the_second_round)
    with pytest.raises(fl.Interrupted) as stop:
        fl.solve(day, "knapsack", method="cuts")
    assert fl.check(day, stop.value.result.plan, "knapsack").faults == ()


def two_binaries(bounds, objective, rows):
    model = pyo.ConcreteModel()
    model.x, model.t = pyo.Var(range(2), within=pyo.Binary), pyo.Var(bounds=bounds)
    model.total = pyo.Objective(expr=objective(*model.x.values(), model.t))
    model.separate = lambda m: rows(*m.x.values(), m.t)
    return model


@pytest.mark.quick_on("highs", "scip")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("optimum", "bounds", "objective", "rows"),
    [
        pytest.param(
            -1, (0, 0), lambda a, b, t: -a - b, lambda a, b, t: [6e8 * a + (6e8 + 1) * b <= 12e8], id="barely broken"
        ),
        pytest.param(
            1e6 + 2, (1e6, 2e6), lambda a, b, t: t + 2 * b, lambda a, b, t: [t >= 1e6 + 8 * (1 - b)], id="large values"
        ),
        pytest.param(-56, (0, 7e-6), lambda a, b, t: 7 * a - 9e6 * t, lambda a, b, t: [t <= a], id="small values"),
        pytest.param(
            5,
            (None, None),
            lambda a, b, t: a + 2 * b + t,
            lambda a, b, t: [t >= 5 - 3 * a, t >= 4 - 3 * b],
            id="Benders",
        ),
    ],
)
def test_no_lazy_row_is_lost(solver, optimum, bounds, objective, rows):
    result = fl.solve(two_binaries(bounds, objective, rows), solver=solver, threads=1, time_limit=20)
    assert result.objective is None or result.objective == pytest.approx(optimum, abs=1e-4)
    assert result.status == "optimal" or (result.messages and solver != "highs")


def test_a_hook_of_the_wrong_kind_is_reported():
    for name, value in (("separate", [True]), ("read_plan", {}), ("ranking", "cost"), ("ranking", ["cost"])):
        model = fl.build("wheel", method="edge")
        setattr(model, name, value)
        assert fl.solve(model).messages[0].startswith(f"model.{name} is not used")


def test_a_blocks_rows_are_an_edit_of_a_reduced_model():
    model = fl.build("wheel", method="edge", reduce=True)
    model.inner = pyo.Block()
    model.inner.separate = lambda block: [model.x["HUB", 350] <= 0]
    assert fl.solve(model).status == "feasible"


@pytest.mark.slow
@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.parametrize("function", [fl.solve, fl.relax, fl.explain])
def test_a_separate_that_never_ends_is_halted(function):
    def spin(model):
        while True:
            pass

    assert function("wheel", method="edge", separate=spin, time_limit=1.5).status == "unknown"


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_lazy_rows_that_leave_no_solution_of_an_unbounded_model(solver):
    model = two_binaries((None, None), lambda a, b, t: t, lambda a, b, t: [t >= 0, 2 * a + 2 * b == 1])
    assert fl.solve(model, solver=solver).status == "infeasible"
