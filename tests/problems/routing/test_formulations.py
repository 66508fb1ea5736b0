import itertools
import random

import pyomo.core as pyo
import pytest

import flmodels as fl
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from tests.dispatch.models import READERS, READINGS
from tests.problems.routing.tiny import GOALS, tiny
from tests.support import SOLVERS, run_on, solver_param

PROBLEMS = fl.list()["problems"]
SEEDS = range(12)


def pairings(*kinds):
    """A new formulation joins these tests by being registered."""
    methods = {name: PROBLEMS[goal.problem]["methods"] for name, goal in GOALS.items()}
    found = [(goal, name) for goal in GOALS for name, method in methods[goal].items() if method["kind"] in kinds]
    return [(goal, name) for goal, name in found if name != "lagrangian"]


def assert_optimal(result, seed, goal):
    optimum = tiny(seed).optimum(goal)
    assert (seed, result.status, result.gap) == (seed, "optimal", 0)
    assert goal.of(tiny(seed).score_plan(result.plan)) == pytest.approx(optimum)
    assert (result.objective, result.bound) == pytest.approx((optimum[goal.objective],) * 2)


def test_the_seeds_tell_the_goals_apart():
    optima = {name: [tiny(seed).optimum(goal)[0] for seed in SEEDS] for name, goal in GOALS.items()}
    assert {1, 2, 3} <= set(optima["staged"])
    assert len(set(optima["printed"])) > 1
    assert sum(a != b for a, b in zip(optima["flown"], optima["printed"], strict=True)) >= 3


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("goal", "method"), pairings("mip", "strategy", "decomposition"))
@pytest.mark.usefixtures("loaded_once")
def test_every_method_on_every_solver_agrees_with_enumeration(goal, method, solver):
    for seed in SEEDS:
        result = fl.solve(**GOALS[goal].arguments(tiny(seed)), method=method, solver=solver)
        assert_optimal(result, seed, GOALS[goal])


@pytest.mark.slow
@pytest.mark.parametrize(("goal", "method"), pairings("mip", "strategy", "decomposition"))
@pytest.mark.usefixtures("loaded_once")
def test_reductions_and_warm_starts_keep_the_optimum(goal, method):
    for seed in range(30):
        case = tiny(seed)
        start = [None, None, "auto", case.plan(case.random_options(random.Random(seed)))][seed // 2 % 4]
        result = fl.solve(**GOALS[goal].arguments(case), method=method, reduce=True, warm_start=start)
        assert_optimal(result, seed, GOALS[goal])
        assert result.messages == ()


def test_reductions_and_compacting_shrink_the_model():
    full, compact, reduced = (
        fl.build("junction", "route-level", method=method, reduce=reduce, slots=1)
        for method, reduce in (("arc-path", False), ("compact", False), ("compact", True))
    )
    assert len(full.x) == len(compact.x) > len(reduced.x)
    assert len(full.y) > len(compact.y) > len(reduced.y)


def test_compact_has_the_lp_bound_of_arc_path():
    for seed in SEEDS:
        bounds = []
        for method in ("arc-path", "compact"):
            model = fl.build(**GOALS["weighted"].arguments(tiny(seed)), method=method)
            model.x.domain, model.y.domain, model.R.domain = pyo.UnitInterval, pyo.Reals, pyo.Reals
            bounds.append(solve_model(CompiledMip(model), run_on("highs")).objective)
        assert bounds[0] == pytest.approx(bounds[1])


@pytest.mark.slow
@pytest.mark.parametrize("count", ["flown", "printed"])
def test_the_score_of_any_plan(count):
    for seed in range(30):
        case = tiny(seed)
        chosen = case.random_options(random.Random(seed))
        metrics = fl.check(**GOALS[count].arguments(case), plan=case.plan(chosen)).metrics
        requested = [(next(iter(case.routes[name])), 350, 0) for name in case.flights]
        for suffix, expected in (("", case.score(chosen)), ("_before", case.score(requested))):
            assert metrics[f"worst_route{suffix}"] == expected[count]
            for name in ("max_cluster", "excess", "conflict_points", "conflicts_per_flight"):
                assert (seed, metrics[name + suffix]) == (seed, expected[name])
        assert metrics["cost"] == pytest.approx(case.score(chosen)["cost"])
        changes = [sum(a[n] != b[n] for a, b in zip(chosen, requested, strict=True)) for n in range(3)]
        assert [metrics[name] for name in ("rerouted", "moved", "delayed")] == changes


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("goal", "method"), pairings("mip"))
@pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])
@pytest.mark.usefixtures("loaded_once")
def test_an_exported_file_has_the_same_optimum(tmp_path, goal, method, suffix, reader):
    for seed in range(4):
        case = tiny(seed)
        path = fl.export(**GOALS[goal].arguments(case), method=method, reduce=seed > 1, out=tmp_path / f"m{suffix}")
        optimum = case.optimum(GOALS[goal])
        stated = path.read_text().partition("objective = ")[2].split()[:9:4] if goal == "staged" else [1]
        expected = sum(float(weight) * value for weight, value in zip(stated, optimum, strict=True))
        assert READERS[reader](path) == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("goal", "method"), pairings("mip", "strategy", "decomposition", "heuristic"))
@pytest.mark.parametrize("reduce", [False, True])
def test_days_with_nothing_to_decide(goal, method, reduce):
    given = {"problem": GOALS[goal].problem, "method": method, "reduce": reduce, **GOALS[goal].parameters}
    status = "feasible" if method == "by-level" else "optimal"
    stuck = fl.solve("junction", routes=1, max_shift=0, **given)
    assert (stuck.status, stuck.metrics["max_cluster"], stuck.metrics["cost"]) == (status, 4, 0)
    tables = fl.load("junction").tables
    lone = fl.solve(fl.from_frames(**{**tables, "flights": tables["flights"][:1]}), **given)
    assert (lone.status, lone.metrics["max_cluster"], lone.metrics["conflict_points_gain_pct"]) == (status, 1, None)


def test_a_users_constraint_holds_in_every_stage(own_registry):
    def on_first_routes(data):
        model = fl.get_builder("route-level", "arc-path")(data)
        model.first = pyo.Constraint(expr=sum(model.x[option] for option in data.cost if option[1] != "1") == 0)
        return model

    fl.register_formulation("route-level", "first", on_first_routes)
    for seed in range(0, 12, 2):
        case, goal = tiny(seed), GOALS["staged"]
        first = [[o for o in case.options(name) if o[0] == next(iter(case.routes[name]))] for name in case.flights]
        optimum = min(goal.of(case.score(chosen)) for chosen in itertools.product(*first))
        result = fl.solve(**goal.arguments(case), method="first", warm_start="auto")
        assert (result.status, goal.of(result.metrics)) == ("optimal", pytest.approx(optimum))
