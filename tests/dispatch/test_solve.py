import random

import numpy as np
import pyomo.core as pyo
import pytest

import flmodels as fl
from flmodels.dispatch import call
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from flmodels.dispatch.workers.job import Answer
from tests.dispatch.models import RandomMip
from tests.support import SOLVERS, run_on, solver_param


def optimum(seed):
    return RandomMip(seed).optimum()


def knapsack(items=3):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(items), within=pyo.Binary)
    model.count = pyo.Var(within=pyo.NonNegativeReals)
    model.profit = pyo.Objective(expr=sum((i + 3) * model.x[i] for i in model.x), sense=pyo.maximize)
    model.room = pyo.Constraint(expr=sum((i + 2) * model.x[i] for i in model.x) <= 6)
    model.counted = pyo.Constraint(expr=model.count == sum(model.x.values()))
    return model


def market_split():
    """Cornuéjols and Dawande's problem: small, easy to satisfy, and far too hard to prove."""
    rng = random.Random(0)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), within=pyo.Binary)
    model.miss = pyo.Var(range(7), [1, -1], within=pyo.NonNegativeIntegers, bounds=(0, 5000))
    model.goal = pyo.Objective(expr=sum(model.miss.values()) + 100)
    model.split = pyo.ConstraintList()
    for row in range(7):
        weights = [rng.randrange(100) for _ in model.x]
        total = sum(weight * x for weight, x in zip(weights, model.x.values(), strict=True))
        model.split.add(total + model.miss[row, 1] - model.miss[row, -1] == sum(weights) // 2)
    return model


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_agrees_with_enumeration_on_mixed_models(solver):
    assert 3 < sum(optimum(seed) is None for seed in range(45)) < 25
    # CBC's preprocessing calls model 510 infeasible, and without preprocessing it crashes on 71.
    for seed in (*range(45), 71, 510):
        solution = solve_model(CompiledMip(RandomMip(seed).model()), run_on(solver))
        if optimum(seed) is None:
            assert (seed, solution.status, solution.bound) == (seed, "infeasible", None)
        else:
            assert (seed, solution.status) == (seed, "optimal")
            assert solution.objective == pytest.approx(optimum(seed), abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_continuous_variables_with_no_bounds(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.y, model.z = pyo.Var(within=pyo.NonNegativeReals), pyo.Var()
    model.goal = pyo.Objective(expr=model.y + 2 * model.z + 0.1 * model.x)
    model.a = pyo.Constraint(expr=3 * model.y + model.z >= 1 - model.x)
    model.b = pyo.Constraint(expr=pyo.inequality(-2, model.z + model.x, 7))
    solution = solve_model(CompiledMip(model), run_on(solver))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(-4.9))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_linear_program(solver):
    model = knapsack()
    model.x.domain = pyo.UnitInterval
    solution = solve_model(CompiledMip(model), run_on(solver))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(8.25))


@pytest.mark.parametrize("solver", SOLVERS)
def test_wide_bounds_do_not_make_a_model_infeasible(solver):
    # With presolve, HiGHS 1.16 misses a = 1, b = 0, n = 1.
    model = pyo.ConcreteModel()
    a = model.a = pyo.Var(bounds=(0, 1e8))
    b = model.b = pyo.Var(within=pyo.Binary)
    n = model.n = pyo.Var(within=pyo.Integers, bounds=(0, 1e8))
    model.goal = pyo.Objective(expr=n)
    model.rows = pyo.ConstraintList()
    model.rows.add(1.6 * a + 2.62 * b - 0.61 * n == 0.99)
    model.rows.add(-3.97 * n + 2.39 * a + 1.93 * b >= -5.54)
    model.rows.add(3.61 * n - 1.17 * a + 2.91 * b <= 2.44)
    model.rows.add(-2.74 * n >= -6.13)
    model.rows.add(3.86 * n - 3.86 * a - 1.45 * b <= 0)
    assert solve_model(CompiledMip(model), run_on(solver)).objective == 0


def test_infeasibility_is_confirmed_without_presolve(monkeypatch):
    def faulty_presolve(job, stop, report, answers_signal):
        sound = job.solver_options.get("presolve") == "off"
        report(Answer(np.array([1.0, 0, 1, 2]), bound=-8) if sound else Answer(infeasible=True))

    monkeypatch.setattr(call, "run_job", faulty_presolve)
    assert solve_model(CompiledMip(knapsack()), run_on("highs")).status == "optimal"


def test_cpsat_claims_nothing_where_it_caps_a_domain():
    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(within=pyo.NonNegativeIntegers)
    model.goal = pyo.Objective(expr=model.a, sense=pyo.maximize)
    model.first = pyo.Constraint(expr=model.a <= model.b)
    model.second = pyo.Constraint(expr=2 * model.b <= model.a + 10**8)
    given = run_on("cpsat")
    solution = solve_model(CompiledMip(model), given)
    assert (solution.status, solution.bound) == ("feasible", None)
    assert "is not a proof" in given.history.messages[0]


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_stop_is_a_status_with_an_honest_bound(solver):
    model = CompiledMip(market_split())
    solution = solve_model(model, run_on(solver, seconds=3))
    assert solution.status == "feasible"
    assert model.payload.holds(solution.values)
    assert 100 <= solution.bound < solution.objective


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_gap_that_is_reached_is_not_a_proof(solver):
    solution = solve_model(CompiledMip(market_split()), run_on(solver, gap=0.9))
    assert solution.status == "feasible"
    assert solution.bound == 100


def test_with_no_time_a_start_is_the_answer():
    model = CompiledMip(knapsack())
    assert solve_model(model, run_on("highs", seconds=0)).status == "unknown"
    start = model.start_vector({"x": {1: 1}, "count": {None: 1}})
    solution = solve_model(model, run_on("highs", seconds=0), start)
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 4, None)


@pytest.mark.parametrize(
    ("words", "solver"),
    [
        solver_param("highs", "integrality tolerances of 1e-07: feasible"),
        solver_param("cpsat", "The solution hint is complete and is feasible"),
        solver_param("scip", "1/1 feasible solution given by solution candidate storage"),
        solver_param("cbc", "MIPStart provided solution"),
        solver_param("gurobi", "Loaded user MIP start"),
        solver_param("cplex", "1 of 1 MIP starts provided solutions"),
    ],
)
def test_the_log_shows_that_a_partial_start_was_completed_and_taken(words, solver, capsys):
    model = CompiledMip(market_split())
    solve_model(model, run_on(solver, log=True, gap=0.99), model.start_vector({"x": {1: 1}}))
    printed = capsys.readouterr()
    assert words in printed.err
    assert printed.out == ""


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_start_that_breaks_the_model_is_reported(solver):
    model, given = CompiledMip(knapsack()), run_on(solver)
    solution = solve_model(model, given, model.start_vector({"x": {0: 1, 1: 1, 2: 1}}))
    assert (solution.status, solution.objective) == ("optimal", 8)
    assert "the warm start violates a constraint" in given.history.messages[0]


def test_an_option_that_a_solver_lacks_is_reported():
    asked, silent = run_on("scip", threads=2), run_on("scip")
    for given in (asked, silent):
        solve_model(CompiledMip(knapsack()), given)
    assert (asked.history.messages, silent.history.messages) == (
        ["scip has no option for threads, so that setting has no effect on it"],
        [],
    )


def test_thread_counts_can_change_within_one_process():
    solutions = [solve_model(CompiledMip(knapsack()), run_on("highs", threads=n, seed=n)) for n in (1, 2, 4, 1)]
    assert [solution.objective for solution in solutions] == [8] * 4


def test_fixed_and_unused_variables_keep_their_values():
    model = knapsack()
    model.x[2].fix(0)
    model.unused = pyo.Var(bounds=(2, 2))
    compiled = CompiledMip(model)
    values = compiled.families(solve_model(compiled, run_on("highs")).values)
    assert (values["x"], values["unused"], model.x[2].fixed) == ({0: 1, 1: 1, 2: 0}, {None: 2}, True)
    model.x.fix(1)
    assert solve_model(CompiledMip(model), run_on("highs")).status == "infeasible"


def test_a_model_that_is_not_linear_is_refused():
    model = knapsack()
    model.square = pyo.Constraint(expr=model.count * model.count <= 0)
    with pytest.raises(fl.InputError, match="not a linear program"):
        CompiledMip(model)


@pytest.mark.parametrize(
    ("answer", "status", "bound"),
    [
        pytest.param(Answer(np.array([1.0, 1, 1, 3]), bound=-12), "unknown", 12, id="a solution that breaks a row"),
        pytest.param(Answer(np.array([1.0, 0, 1, 2]), bound=-7), "feasible", None, id="a bound that is beaten"),
        pytest.param(Answer(np.array([1.0, 0, 1, 2]), bound=-1e20), "feasible", None, id="infinity as a number"),
        pytest.param(Answer(np.array([1.0, 0, 1, 2]), bound=-8.9), "optimal", 8, id="a bound that rounds"),
        pytest.param(Answer(np.array([1.0, 0, 1, 2]), bound=-8.99999), "feasible", 9, id="one that must not"),
    ],
)
def test_a_solver_is_not_taken_at_its_word(monkeypatch, answer, status, bound):
    monkeypatch.setattr(call, "run_job", lambda job, stop, report, answers_signal: report(answer))
    solution = solve_model(CompiledMip(knapsack()), run_on("highs"))
    assert (solution.status, solution.bound) == (status, bound)


@pytest.mark.parametrize("sign", [-1, 1])
def test_cpsat_with_continuous_variables_that_share_rows(sign):
    # Differences keep the vertices on the data's decimals; sums round an odd cycle put them on halves.
    for seed in range(8):
        rng = random.Random(seed)
        model = pyo.ConcreteModel()
        model.x, model.y = pyo.Var(range(3), within=pyo.Binary), pyo.Var(range(3), bounds=(0, 9))
        model.rows = pyo.ConstraintList()
        for n in range(3):
            side = sign * rng.choice([1, 2, 0.7]) + model.x[n]
            model.rows.add(model.y[n] + sign * model.y[(n + 1) % 3] >= side)
        model.total = pyo.Objective(expr=sum(model.y[n] - rng.uniform(0, 1) * model.x[n] for n in range(3)))
        exact, found = (solve_model(CompiledMip(model), run_on(solver)) for solver in ("highs", "cpsat"))
        assert found.bound <= exact.objective + 1e-7
        assert found.objective == pytest.approx(exact.objective, abs=1e-5)
        assert sign > 0 or found.status == "optimal"
