"""Badly scaled models never get a false proof or a broken row."""

import itertools
import random

import numpy as np
import pyomo.core as pyo
import pytest

import flmodels as fl
from tests.dispatch.models import RandomMip
from tests.support import SOLVERS

every_solver = pytest.mark.parametrize("solver", SOLVERS)


def assert_nothing_false(result, optimum, sign=1, scale=1):
    """`optimum` is None if there is no solution."""
    if optimum is None:
        assert result.status in ("infeasible", "unknown")
        return
    assert result.status != "infeasible"
    room = 2e-5 * max(1, abs(optimum))
    assert result.bound is None or sign * (result.bound / scale - optimum) <= room
    assert result.objective is None or sign * (result.objective / scale - optimum) >= -room
    assert result.status != "optimal" or result.objective / scale == pytest.approx(optimum, abs=room)


def check_scaled(seed, solver):
    rng, mip = random.Random(seed), RandomMip(seed)
    scales = [10.0 ** rng.randint(-12, 12) for _ in range(5)]
    cost_scale, unit = rng.choice([1, 1, 1e-9, 1e10]), rng.choice([1, 1, 1e-8])
    model = mip.model(scales, cost_scale, unit)
    result = fl.solve(model, solver=solver, threads=1, time_limit=5)
    assert_nothing_false(result, mip.optimum(), mip.sign, cost_scale)
    if result.objective is not None:
        values = [*(n.value for n in model.n.values()), *(z.value / unit for z in model.z.values())]
        assert (mip.rows @ values <= mip.sides + 1e-4).all()
    return result.status in ("optimal", "infeasible")


@pytest.mark.quick_on("highs")
@every_solver
def test_rows_scaled_from_1e_minus_12_to_1e12(solver):
    proven = sum(check_scaled(seed, solver) for seed in range(30))
    assert proven >= (30 if solver == "highs" else 25)


class Jobs:
    """Jobs on one machine, kept apart by an either-or. Their starts have no upper bound."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.length, self.weight, self.ready = ([rng.randint(1, 9) for _ in range(4)] for _ in range(3))

    def model(self, M):
        model, pairs = pyo.ConcreteModel(), list(itertools.combinations(range(4), 2))
        start = model.start = pyo.Var(range(4), bounds=lambda _, i: (self.ready[i], None))
        first = model.first = pyo.Var(pairs, within=pyo.Binary)
        model.total = pyo.Objective(expr=sum(self.weight[i] * start[i] for i in start))
        model.before = pyo.Constraint(
            pairs, rule=lambda _, i, j: start[i] + self.length[i] <= start[j] + M * (1 - first[i, j])
        )
        model.after = pyo.Constraint(
            pairs, rule=lambda _, i, j: start[j] + self.length[j] <= start[i] + M * first[i, j]
        )
        return model

    def optimum(self):
        def cost(order):
            time = total = 0
            for i in order:
                time = max(time, self.ready[i])
                total, time = total + self.weight[i] * time, time + self.length[i]
            return total

        return min(map(cost, itertools.permutations(range(4))))


def check_big_m(seed, M, solver):
    jobs = Jobs(seed)
    result = fl.solve(jobs.model(M), solver=solver, threads=1, time_limit=20)
    assert_nothing_false(result, jobs.optimum())
    return result.status == "optimal"


@pytest.mark.quick_on("highs")
@every_solver
def test_a_big_m_on_variables_with_no_bounds(solver):
    proven = [check_big_m(seed, M, solver) for seed in range(2) for M in (1e4, 1e6, 1e7, 1e9, 1e12)]
    assert all(proven) or solver != "highs"


@pytest.mark.quick_on("highs", "cbc")
@every_solver
@pytest.mark.parametrize("M", [1e9, 1e13])
def test_a_big_m_on_levels_is_lowered(own_registry, solver, M):
    def either_or(data):
        model = fl.get_builder("colouring", "edge")(data)
        model.apart.deactivate()
        pairs = sorted({(i, j) for i, j, _ in data.clashes})
        height = {i: sum(k * model.x[i, k] for k in data.levels[i]) for i in data.flights}
        model.above = pyo.Var(pairs, within=pyo.Binary)
        model.up = pyo.Constraint(pairs, rule=lambda m, i, j: height[i] - height[j] >= 10 - M * m.above[i, j])
        model.down = pyo.Constraint(pairs, rule=lambda m, i, j: height[j] - height[i] >= 10 - M * (1 - m.above[i, j]))
        return model

    fl.register_formulation("colouring", "either-or", either_or)
    result = fl.solve("wheel", method="either-or", solver=solver, threads=1, max_shift=2)
    assert (result.status, result.objective, result.messages) == ("optimal", 5, ())


@pytest.mark.quick_on("highs")
@every_solver
@pytest.mark.parametrize("risk", [1e-8, 1e-13])
@pytest.mark.parametrize("through_a_variable", [False, True])
def test_a_row_in_tiny_probabilities_holds(solver, risk, through_a_variable):
    model = fl.build("wheel", method="edge")
    total = sum(risk * model.x[i, k] for i, k in model.x if i == "HUB" and k != 350)
    if through_a_variable:
        model.p = pyo.Var(within=pyo.NonNegativeReals)
        model.summed = pyo.Constraint(expr=model.p >= total)
    model.risk = pyo.Constraint(expr=(model.p if through_a_variable else total) <= risk / 2)
    result = fl.solve(model, solver=solver, threads=1, time_limit=5)
    assert (result.status, result.objective, result.plan.levels["HUB"]) == ("optimal", 6, 350)


def wide_equation(seed, width):
    """No bound can narrow it. Gives the model and its optimum."""
    rng = random.Random(seed)
    a = [rng.randint(1, 9) * scale for scale in (width / 10, width / 10, width / 10, 1, 1, 1, 1)]
    cost, side = [rng.randint(-5, 9) for _ in a], sum(one for one in a if rng.random() < 0.5)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(7), within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(c * model.x[i] for i, c in enumerate(cost)))
    model.balance = pyo.Constraint(expr=sum(one * model.x[i] for i, one in enumerate(a)) == side)
    return model, min(np.dot(cost, x) for x in itertools.product((0, 1), repeat=7) if np.dot(a, x) == side)


@pytest.mark.quick_on("highs")
@every_solver
def test_a_row_that_stays_too_wide_is_named_with_its_remedy(solver):
    messages = []
    for seed, width in itertools.product(range(4), (1e6, 1e8, 1e10)):
        model, optimum = wide_equation(seed, width)
        result = fl.solve(model, solver=solver, threads=1, time_limit=5)
        assert_nothing_false(result, optimum)
        assert result.objective == optimum or solver != "highs"
        messages += result.messages
    assert solver == "cpsat" or any(
        "coefficients of balance span too wide" in one and "bounds" in one for one in messages
    )


@pytest.mark.quick_on("highs")
@every_solver
def test_large_whole_numbers_are_exact_and_noise_is_harmless(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=pyo.Binary)
    model.total = pyo.Objective(expr=3 * model.x[0] + 3 * model.x[1] + model.x[2], sense=pyo.maximize)
    model.euros = pyo.Constraint(expr=1_000_001 * model.x[0] + 1_000_000 * model.x[1] <= 2_000_000)
    model.noisy = pyo.Constraint(expr=model.x[2] + np.cos(np.pi / 2).item() * (model.x[0] + model.x[1]) <= 1)
    result = fl.solve(model, solver=solver, threads=1, time_limit=5)
    assert_nothing_false(result, 4, sign=-1)
    assert (result.status, result.objective) == ("optimal", 4) or solver == "glpk"


@pytest.mark.quick_on("highs")
@every_solver
@pytest.mark.parametrize("base", [2 * 10**7, 10**9, 10**12])
def test_large_costs_that_differ_by_one(solver, base):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), range(3), within=pyo.Binary)
    model.one = pyo.Constraint(range(6), rule=lambda m, i: sum(m.x[i, :]) == 1)
    model.goals = pyo.Expression(["cost", "last"])
    model.goals["cost"], model.goals["last"] = (
        sum((base + abs(k - 1)) * x for (_, k), x in model.x.items()),
        -model.x[0, 2],
    )
    model.total = pyo.Objective(expr=model.goals["cost"])
    for model.ranking in ([], ["cost", "last"]):
        result = fl.solve(model, solver=solver, threads=1, time_limit=5)
        assert result.bound is None or result.bound <= 6 * base
        assert result.status == "optimal" or base > 10**8 or solver == "glpk"


@pytest.mark.quick_on("highs")
@every_solver
@pytest.mark.parametrize("size", [1e7, 1e10])
def test_a_small_cost_on_a_large_variable(solver, size):
    model = pyo.ConcreteModel()
    model.z, model.v = pyo.Var(within=pyo.Binary), pyo.Var(range(2), bounds=(0, None))
    model.total = pyo.Objective(expr=model.z - model.v[0] / size)
    model.sum = pyo.Constraint(expr=model.v[0] + model.v[1] <= 10 * size)
    model.difference = pyo.Constraint(expr=model.v[0] - model.v[1] <= size)
    result = fl.solve(model, solver=solver, threads=1, time_limit=5)
    assert_nothing_false(result, -5.5)
    assert result.status == "optimal" or solver == "cpsat"


@pytest.mark.quick_on("highs")
@every_solver
def test_one_small_row_does_not_make_its_variable_small(solver):
    model = pyo.ConcreteModel()
    model.z, model.v, model.most = pyo.Var(within=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, 100))
    model.total = pyo.Objective(expr=model.z - model.v)
    model.positive, model.capped = pyo.Constraint(expr=model.v >= 1e-9), pyo.Constraint(expr=model.v <= model.most)
    assert fl.solve(model, solver=solver, threads=1).objective == pytest.approx(-100)


def test_a_big_m_that_nothing_can_lower_gives_the_solution_and_no_proof():
    model = pyo.ConcreteModel()
    model.z, model.v = pyo.Var(range(2), within=pyo.Binary), pyo.Var(range(2))
    model.total = pyo.Objective(expr=model.v[0], sense=pyo.maximize)
    model.left = pyo.Constraint(expr=model.v[0] + model.v[1] <= 5 + 1e9 * (model.z[0] - model.z[1]))
    model.right = pyo.Constraint(expr=model.v[0] - model.v[1] <= 3 + 1e9 * (model.z[1] - model.z[0]))
    result = fl.solve(model)
    assert (result.status, result.objective) == ("feasible", pytest.approx(4))
    assert "coefficients of left span too wide" in result.messages[0]


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_lazy_big_m_is_proven_in_a_further_round(solver):
    model = Jobs(0).model(1e9)
    model.after.deactivate()
    model.separate = lambda m: [
        row.expr for row in m.after.values() if all(z.value in (0, 1) for z in m.first.values())
    ]
    result = fl.solve(model, solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(Jobs(0).optimum()))
