import functools
import itertools
import random

import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import PROBLEMS, Tiny, clique, frames
from tests.support import DATA, SOLVERS, needs_data

EXACT = [
    (problem, method)
    for problem in PROBLEMS
    for method in fl.list()["problems"][problem]["methods"]
    if method not in ("per-level", "lagrangian")
]
SEEDS = range(8)
STRETCHES = {
    "as drawn": lambda rng, amount: amount,
    "large": lambda rng, amount: amount * 1e7,
    "mixed": lambda rng, amount: amount * rng.choice([1, 1, 1, 1, 1e-6, 1e5, 1e8]),
}


@functools.cache
def paying_three_tenths(budget):
    return frames([("A", 350, budget), ("B", 350, 9), ("C", 350, 9)], [("A", "B", 0.1, 0, 1), ("A", "C", 0.2, 0, 1)])


def assert_as_enumerated(seed, problem, method, level=None, stretch="as drawn", **options):
    tiny = Tiny(seed, whole_gamma=method == "subsets", stretch=STRETCHES[stretch])
    best, result = tiny.optimum(problem, level=level), tiny.solve(problem, method=method, level=level, **options)
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None), seed
        group = result.metrics["infeasible_flights"]
        assert tiny.optimum(problem, group) is None, seed
        assert all(tiny.optimum(problem, rest) is not None for rest in itertools.combinations(group, len(group) - 1))
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, abs=1e-6)), seed
        assert tiny.passes(problem, dict(result.plan.levels), level), seed
        assert result.bound >= best - 1e-9, seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_seeds_hold_infeasible_cases_and_budgets_that_bind(problem):
    cases = [(tiny.optimum(problem), max(map(tiny.worth, tiny.plans()))) for tiny in map(Tiny, SEEDS)]
    assert any(best is None for best, _ in cases)
    assert sum(best is not None and best < ideal - 1e-6 for best, ideal in cases) >= 3


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("problem", "method"), EXACT)
@pytest.mark.usefixtures("loaded_once")
def test_every_method_agrees_with_enumeration_on_every_solver(problem, method, solver):
    for seed in SEEDS:
        assert_as_enumerated(seed, problem, method, solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "method"), EXACT)
@pytest.mark.parametrize(
    "options",
    [{"level": 350}, {"level": 350, "reduce": True}, {"reduce": True, "warm_start": "auto"}, {"threads": 1}],
    ids=str,
)
@pytest.mark.usefixtures("loaded_once")
def test_one_level_reductions_and_warm_starts_agree_too(problem, method, options):
    for seed in range(8, 12):
        assert_as_enumerated(seed, problem, method, **options)


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("stretch", ["large", "mixed"])
@pytest.mark.parametrize(("problem", "method"), [("knapsack", "big-m"), ("robust", "dual"), ("chance", "hoeffding")])
@pytest.mark.usefixtures("loaded_once")
def test_extreme_numbers_mislead_no_solver(problem, method, stretch, solver):
    for seed in range(6):
        assert_as_enumerated(seed, problem, method, level=350, stretch=stretch, solver=solver)


@pytest.mark.slow
@pytest.mark.parametrize("stretch", ["large", "mixed"])
@pytest.mark.parametrize(("problem", "method"), [
    ("knapsack", "hull"), ("robust", "hull"), ("robust", "thresholds"), ("robust", "covers"), ("chance", "patterns"),
    ("knapsack", "branch-and-price"),
])  # fmt: skip
@pytest.mark.usefixtures("loaded_once")
def test_extreme_numbers_mislead_no_stronger_formulation(problem, method, stretch):
    for seed in range(6):
        assert_as_enumerated(seed, problem, method, level=350, stretch=stretch)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_huge_loss_hides_no_tiny_profit_from_the_bound(solver):
    flights = [("A", 350, 1.1), ("B", 350, 1), ("C", 350, 3.2), ("D", 350, 2)]
    conflicts = [("A", "B", 0.3, 0.5, 0.5), ("A", "D", 0.7, 2.3, 0), ("B", "C", 0.4, 1.2, 1), ("B", "D", 1.4, 2.7, 1)]
    profits = [("A", 350, 0.001), ("B", 350, 0.002), ("C", 350, 0), ("D", 350, -1e6)]
    day = frames(flights, [*conflicts, ("C", "D", 2.9, 2.7, 0.7656622949188209)], profits)
    assert fl.solve(day, "chance", method="hoeffding", level=350, epsilon=0.999999, solver=solver).bound > 0.0029


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_solve_and_check_agree_on_a_tie(problem):
    rng = random.Random(0)
    for scale, short in itertools.product([1] * 4 + [3_000_001] * 4, (0, 1e-9)):
        tenths = [scale * rng.randint(1, 30) for _ in range(5)]
        flights = [("A", 350, sum(tenths) / 10 * (0.6 if problem == "chance" else 1) - short)]
        conflicts = [("A", f"N{n}", p / 10, 0, rng.random()) for n, p in enumerate(tenths)]
        day = frames(flights + [(other, 350, 0) for _, other, *_ in conflicts], conflicts)
        stay = fl.Plan(dict.fromkeys(day.flights["flight"], 350))
        given = {"robust": {"gamma": 5}, "robust-share": {"share": 1}}.get(problem, {})
        if problem == "chance":
            given = {"epsilon": fl.check(day, stay, problem).metrics["worst_risk"]}
        passes = not fl.check(day, stay, problem, **given).faults
        assert passes or short
        result = fl.solve(day, problem, **given)
        assert (result.status, result.objective) == ("optimal", 5 + passes)


@pytest.mark.parametrize(("seed", "problem", "method"), [(1531, "knapsack", "tight"), (2402, "chance", "hoeffding")])
def test_cp_sats_presolve_cuts_off_no_optimum_of_finely_scaled_rows(seed, problem, method):
    assert_as_enumerated(seed, problem, method, solver="cpsat")


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_check_agrees_with_the_definitions(problem):
    verdicts = set()
    for tiny in map(Tiny, SEEDS):
        for plan in itertools.islice(tiny.plans(), 0, 60, 5):
            checked = fl.check(tiny.instance, fl.Plan(plan), problem, **tiny.settings[problem])
            assert (checked.status == "feasible") == tiny.passes(problem, plan)
            assert checked.objective == pytest.approx(tiny.worth(plan))
            assert checked.metrics["moved"] == sum(level != tiny.rfl[name] for name, level in plan.items())
            verdicts.add(checked.status)
    assert verdicts == {"feasible", "infeasible"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_gamma_leads_from_no_budgets_to_the_knapsack(seed):
    tiny = Tiny(seed)
    day = fl.from_frames(**{**tiny.instance.tables, "flights": tiny.instance.flights[["flight", "rfl", "budget"]]})
    results = [fl.solve(day, "robust", gamma=gamma) for gamma in (0, 0.5, 1, 1.5, 2, 3.5, 6)]
    assert {result.status for result in results} <= {"optimal", "infeasible"}
    profits = [-1e9 if result.plan is None else round(result.objective, 9) for result in results]
    assert profits == sorted(profits, reverse=True)
    assert profits[0] == pytest.approx(max(map(tiny.worth, tiny.plans())))
    assert results[-1].objective == pytest.approx(tiny.optimum("knapsack"))


@pytest.mark.parametrize("method", ["auto", "big-m", "cuts", "covers", "patterns", "branch-and-price"])
def test_only_the_protected_flights_hold_their_budgets(method):
    for seed in range(4):
        tiny, protect = Tiny(seed), ["F0", "F2", "F3"]
        plans = [p for p in tiny.plans(level=350) if all(tiny.holds("knapsack", p, i) for i in protect if i in p)]
        result = fl.solve(tiny.instance, "robust-share", method=method, level=350, protect=protect)
        assert (result.status, result.objective) == ("optimal", pytest.approx(max(map(tiny.worth, plans))))


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("problem", "method"), EXACT)
@pytest.mark.usefixtures("loaded_once")
def test_a_budget_holds_within_1e_9_whatever_the_solver_tolerates(problem, method, solver):
    settings = {"robust-share": {"share": 1}, "chance": {"epsilon": 0.001}}.get(problem, {})
    for budget, moved in ((0.3, 0), (0.3 - 5e-10, 0), (0.3 - 2e-8, 1)):
        result = fl.solve(paying_three_tenths(budget), problem, method=method, solver=solver, **settings)
        assert (result.status, result.metrics["moved"]) == ("optimal", moved)


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "settings", "on_a_level"), [
    ("knapsack", {}, 4), ("robust", {"gamma": 3.5}, 4), ("chance", {"epsilon": 0.1}, 6),
])  # fmt: skip
def test_a_clique_fills_its_levels_and_one_more_flight_has_no_plan(problem, settings, on_a_level):
    # Under `chance`, five neighbours are a risk of exp(-2 * 2.75² / 5) = 0.049, and six of 0.088; seven of 0.134.
    on_a_level += problem == "chance"
    names = [f"F{n:02}" for n in range(3 * on_a_level + 1)]
    full = fl.solve(frames(*clique(names[1:], 3, probability=0.1)), problem, **settings)
    assert (full.status, full.objective) == ("optimal", on_a_level)

    flights, conflicts = clique(names, 3, probability=0.1)
    bystanders = [(f"X{name}", 350, 3) for name in names]
    day = frames(flights + bystanders, conflicts + [(name, f"X{name}", 1, 1, 0.1) for name in names])
    over = fl.solve(day, problem, **settings)
    assert (over.status, over.metrics["infeasible_flights"]) == ("infeasible", names)


def mknap1():
    numbers = iter(map(float, (DATA / "published" / "mknap1.txt").read_text().split()))
    for _ in range(int(next(numbers))):
        n, m, optimum = int(next(numbers)), int(next(numbers)), next(numbers)
        profits, weights = [next(numbers) for _ in range(n)], [[next(numbers) for _ in range(n)] for _ in range(m)]
        flights = [(f"item{j}", 350, 0) for j in range(n)] + [(f"row{i}", 350, next(numbers)) for i in range(m)]
        levels = [(f"item{j}", k, profit * (k == 350)) for j, profit in enumerate(profits) for k in (350, 360)]
        conflicts = [(f"row{i}", f"item{j}", weights[i][j], 0, 1) for i in range(m) for j in range(n)]
        yield frames(flights, conflicts, levels + [(f"row{i}", 350, 0) for i in range(m)]), optimum


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize(("problem", "method", "options"), [
    ("knapsack", "auto", {}), ("knapsack", "big-m", {}), ("knapsack", "tight", {"solver": "scip"}),
    ("robust", "dual", {"gamma": 50}),
])  # fmt: skip
def test_the_published_optima_of_mknap1(problem, method, options):
    results = [(fl.solve(day, problem, method=method, **options), optimum) for day, optimum in mknap1()]
    assert [optimum for _, optimum in results] == [3800, 8706.1, 4015, 6120, 12400, 10618, 16537]
    for result, optimum in results:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))
