"""`lagrangian` on our own problems. The tests of the formulations hold `branch-and-price` to enumeration."""

import pyomo.environ as pyo
import pytest

import flmodels as fl
from tests.dispatch.test_decomposition import no_repair  # noqa: F401
from tests.problems.colouring.test_formulations import tiny as tiny_colouring
from tests.problems.colouring.test_variants import Shared
from tests.problems.knapsack.tiny import PROBLEMS, Tiny
from tests.problems.routing.tiny import GOALS, tiny
from tests.support import SOLVERS


def bounds_of(result):
    return [bound for *_, bound in result.model.trace if bound is not None]


def seeds_for(solver):
    return range(8 if solver == "highs" else 2)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.usefixtures("loaded_once")
def test_budgets(problem, solver):
    for seed in seeds_for(solver):
        case, level = Tiny(seed), 350 if seed % 4 == 3 else None
        best, result = (
            case.optimum(problem, level=level),
            case.solve(problem, method="lagrangian", solver=solver, level=level),
        )
        if best is None:
            assert result.status == "infeasible"
        else:
            assert case.passes(problem, dict(result.plan.levels), level)
            assert min(result.bound, *bounds_of(result)) >= best - 1e-9
            assert result.status == "feasible" or result.objective == pytest.approx(best)
            given = {"method": "patterns", "level": level, **case.settings[problem]}
            assert result.bound <= fl.relax(case.instance, problem, **given).bound + 1e-2


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.usefixtures("loaded_once")
def test_colouring_with_conflicts_left_and_with_shares(solver):
    for seed in seeds_for(solver):
        (case, optimum), shared = tiny_colouring(seed), Shared(seed)
        for day, (conflicts, cost) in ((case, optimum), (shared, min(shared.scores))):
            result = fl.solve(day.instance, method="lagrangian", solver=solver, **day.parameters)
            weight = (
                int(sum(max(own.values()) - min(own.values()) for own in getattr(day, "case", day).costs.values())) + 2
            )
            assert max(bounds_of(result)) <= weight * conflicts + cost + 1e-9
            assert result.status == "feasible" or (result.metrics["conflicts"], result.objective) == pytest.approx(
                (conflicts, cost)
            )


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("goal", [GOALS["staged"], GOALS["weighted"]], ids=["staged", "weighted"])
@pytest.mark.usefixtures("loaded_once")
def test_routes(goal, solver):
    for case in map(tiny, seeds_for(solver)):
        result, optimum = fl.solve(**goal.arguments(case), method="lagrangian", solver=solver), case.optimum(goal)
        reached = goal.of(case.score_plan(result.plan))
        assert result.status == "feasible" or reached == pytest.approx(optimum)
        # A stage's bound is for the plans that are as good in the stages before it.
        if reached[: goal.objective] == optimum[: goal.objective]:
            assert max([result.bound, *bounds_of(result)]) <= optimum[goal.objective] + 1e-9


@pytest.mark.slow
@pytest.mark.usefixtures("no_repair", "loaded_once")
def test_the_tree_proves_each_family_with_no_help_from_repairs():
    for seed in range(6):
        for problem in ("knapsack", "chance"):
            best, result = Tiny(seed).optimum(problem), Tiny(seed).solve(problem, method="branch-and-price")
            assert (result.status, result.objective) == (
                ("infeasible", None) if best is None else ("optimal", pytest.approx(best))
            )
        case, optimum = tiny_colouring(seed)
        result = fl.solve(case.instance, method="branch-and-price", **case.parameters)
        assert (result.status, case.score(result.plan.levels)) == ("optimal", pytest.approx(optimum))
        for goal in (GOALS["staged"], GOALS["weighted"]):
            result = fl.solve(**goal.arguments(tiny(seed)), method="branch-and-price")
            assert (result.status, goal.of(tiny(seed).score_plan(result.plan))) == (
                "optimal",
                pytest.approx(tiny(seed).optimum(goal)),
            )


def test_the_first_round_is_the_sum_of_the_papers_problems_for_each_level():
    case = Tiny(0)
    day = fl.from_frames(**{**case.instance.tables, "levels": case.instance.levels.drop(columns="profit")})
    by_level = sum(fl.solve(day, "knapsack", method="tight", level=k).objective for k in set(case.rfl.values()))
    assert by_level < len(day)
    assert bounds_of(fl.solve(day, "knapsack", method="lagrangian"))[0] == pytest.approx(by_level)


def test_an_edited_model_and_a_registered_formulation_are_decomposed(own_registry):
    def hub_stays(model):
        model.stay = pyo.Constraint(expr=model.x["HUB", 350] == 1)
        return model

    fl.register_formulation("colouring", "mine", lambda data: hub_stays(fl.get_builder("colouring", "edge")(data)))
    model = hub_stays(fl.build("wheel", method="edge"))
    for result in (fl.solve(model, method="branch-and-price"), fl.solve("wheel", method="branch-and-price:mine")):
        assert (result.status, result.objective, result.plan.levels["HUB"]) == ("optimal", 6, 350)
    assert model.x["HUB", 350].value == 1


@pytest.mark.parametrize("name", ["order", "cp-cliques", "lagrangian"])
def test_a_users_method_keeps_a_name_that_came_later_to_ours(own_registry, name):
    fl.register_formulation("colouring", name, fl.get_builder("colouring", "edge"), summary="mine")
    assert fl.list()["problems"]["colouring"]["methods"][name] == {"kind": "mip", "summary": "mine"}
    assert (
        fl.solve(fl.build("wheel", method=name), method=name).model.rows == fl.solve("wheel", method="edge").model.rows
    )
    with pytest.raises(fl.InputError, match="already has"):
        fl.register_formulation("colouring", name, fl.get_builder("colouring", "edge"))


@pytest.mark.parametrize("add", [setattr, lambda model, *component: model.add_component(*component)])
@pytest.mark.parametrize("name", ["linking", "separate"])
def test_a_users_constraint_may_have_the_name_of_a_hook(caplog, name, add):
    model = fl.build("wheel", method="cycles").clone()
    add(model, name, pyo.Constraint(expr=model.x["HUB", 350] == 1))
    assert (fl.solve(model).objective, caplog.text) == (6, "")


@pytest.mark.slow
def test_compare_gives_a_decomposition_its_root_bound_and_no_lp_bound():
    study = fl.compare("budgets", "knapsack", methods=["hull", "branch-and-price:hull"])
    assert list(study.table["status"]) == ["optimal"] * 2
    assert list(study.lp_bounds["formulation"]) == ["hull"]
    assert study.table["root_bound"][1] < study.table["lp_bound"][0]
