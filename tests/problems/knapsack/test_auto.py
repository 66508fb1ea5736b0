import itertools
import random

import numpy as np
import pytest

import flmodels as fl
from flmodels.core.draws import new_state
from flmodels.core.stop import Stop
from flmodels.problems import registry
from flmodels.problems.knapsack.auto import portfolio, row_generation, search
from flmodels.problems.knapsack.auto.capacity import clique_capacities
from flmodels.problems.knapsack.auto.penalty_walk import FOR_ANY_PLAN, PenaltyWalk
from flmodels.problems.knapsack.auto.recombination import Recombination
from flmodels.problems.knapsack.groups import groups_of
from flmodels.run.case import Case
from tests.problems.knapsack.tiny import PROBLEMS, Tiny, clique, frames
from tests.support import run_on


def data_of(tiny, problem):
    kind = registry().problem(problem).problem_class
    return kind(tiny.instance, kind.parse_parameters(tiny.settings[problem])).data()


def on_one_level(data, options):
    return dict(data.graph.keys[option] for option in options)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_groups_overspend_and_a_whole_list_misses_none(problem):
    seen = 0
    for tiny in map(Tiny, range(12)):
        data = data_of(tiny, problem)
        for option, groups, whole in groups_of(data.graph, np.ones(len(data.graph.keys), bool), 100):
            flight, level = data.graph.keys[option]
            others = [o for o, (i, k) in enumerate(data.graph.keys) if k == level and i != flight]
            assert whole
            for size in range(len(others) + 1):
                for some in itertools.combinations(others, size):
                    forbidden = any(set(group) <= {option, *some} for group in groups)
                    assert forbidden != tiny.holds(problem, on_one_level(data, [option, *some]), flight)
            for group in groups:
                for out in set(group) - {option}:
                    assert tiny.holds(problem, on_one_level(data, set(group) - {out}), flight)
            seen += len(groups)
    assert seen > 20


@pytest.mark.parametrize("problem", ["knapsack", "robust", "chance"])
def test_no_plan_exceeds_a_capacity(problem):
    seen = 0
    for tiny in map(Tiny, range(150)):
        data = data_of(tiny, problem)
        for members, most in clique_capacities(data.graph).items():
            too_many = itertools.combinations(members, most + 1)
            assert not any(tiny.passes(problem, on_one_level(data, some)) for some in too_many)
            seen += 1
    assert seen >= 5


def street(flights, seed):
    """Each flight meets some of the next few, as along a busy route."""
    rng = random.Random(seed)
    pairs = [(a, b) for a in range(flights) for b in range(a + 1, min(flights, a + 7)) if rng.random() < 0.7]
    conflicts = [(f"F{a}", f"F{b}", rng.randint(5, 20) / 10, rng.randint(5, 20) / 10, rng.random()) for a, b in pairs]
    return frames([(f"F{n}", rng.choice([340, 350, 350]), 3) for n in range(flights)], conflicts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "method"), [("knapsack", "tight"), ("robust", "subsets"), ("chance", "cuts"), ("robust-share", "big-m")]
)
def test_auto_agrees_with_a_formulation_beyond_enumeration(problem, method, monkeypatch):
    day = street(30, 1)
    expected = fl.solve(day, problem, method=method)
    assert (expected.status, expected.metrics["moved"] > 3) == ("optimal", True)
    results = [fl.solve(day, problem), fl.solve(day, problem, solver="highs", threads=1)]
    # As on a large day, where the groups are too many to list.
    for limit in ("FEW_FOR_CORES", "FEW_WITH_NO_ROWS", "MOST_GROUPS"):
        monkeypatch.setattr(row_generation, limit, 2)
        results.append(fl.solve(day, problem))
    assert {(result.status, result.objective) for result in results} == {("optimal", expected.objective)}


@pytest.mark.parametrize("solver", ["highs", "cpsat"])
def test_on_a_large_part_each_solver_of_the_spare_core_can_give_the_proof(solver, monkeypatch):
    day = street(20, 1)
    expected = fl.solve(day, "knapsack", method="tight")
    monkeypatch.setattr(portfolio, "MOST_PAYMENTS_FOR_LP", 0)
    monkeypatch.setattr(portfolio._Portfolio, "use_solver", lambda self, alone: self.over.wait(60))
    monkeypatch.setattr(portfolio._Portfolio, "keep_searching", lambda *_: None)
    monkeypatch.setattr(portfolio._Portfolio, "assist" if solver == "highs" else "solve_formulation", lambda *_: None)
    result = fl.solve(day, "knapsack", threads=2)
    assert (result.status, result.objective, expected.metrics["moved"] > 0) == ("optimal", expected.objective, True)


@pytest.mark.parametrize("method", ["auto", "tight", "cuts"])
def test_with_no_time_the_warm_start_is_the_plan_and_nothing_is_proven(method):
    day = street(20, 1)
    start = fl.solve(day, "knapsack")
    result = fl.solve(day, "knapsack", method=method, time_limit=0, warm_start=start.plan)
    assert result.status == "feasible"
    assert start.objective == result.objective < (result.bound or 20)


def test_after_ctrl_c_the_search_makes_no_move(monkeypatch):
    moves, stop = [], Stop()
    monkeypatch.setattr(search, "anneal", lambda *arguments: moves.append(arguments[5]))
    graph = Case("knapsack", "budgets", {}).problem.data().graph
    stop.cancelled.set()
    search.KnapsackSearch(graph, 0).improve(100, stop)
    assert moves == [0]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_focused_walk_ends_at_a_plan_wherever_there_is_one(problem):
    had_to_move = 0
    for tiny in map(Tiny, range(40)):
        data = data_of(tiny, problem)
        graph, first = data.graph, data.graph.starts[:-1]
        walk = PenaltyWalk(graph, graph.profit)
        choice = walk.cooled(first, FOR_ANY_PLAN, 3_000, Stop(), new_state(np.random.default_rng(0)))
        is_plan = tiny.passes(problem, dict(data.plan(choice).levels))
        assert is_plan == (tiny.optimum(problem) is not None)
        had_to_move += is_plan and (choice != first).any()
    assert had_to_move >= 5


@pytest.mark.parametrize("problem", PROBLEMS)
def test_recombination_takes_a_poor_plan_to_the_optimum(problem):
    day = street(14, 2)
    case = Case(problem, day, {}).problem
    data, best = case.data(), fl.solve(day, problem, method="cuts").objective
    poor = search.KnapsackSearch(data.graph, 0, data.graph.starts[1:] - 1)
    poor.place_all(1_000, Stop())
    assert poor.passes
    assert poor.profit < best
    recombination = Recombination(poor)
    for _ in range(3):
        recombination.step(run_on("cpsat"))
    score = case.score(data.plan(poor.best))
    assert (score.objective, score.faults) == (best, ())


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_formulation_for_an_lp_solver_reaches_the_enumerated_optimum(problem):
    for tiny in map(Tiny, range(6)):
        exact = row_generation.RowGeneration(search.KnapsackSearch(data_of(tiny, problem).graph, 0))
        exact.solve_by_lp(run_on("highs"))
        best = tiny.optimum(problem)
        assert exact.infeasible if best is None else (exact.is_done, exact.search.profit) == (True, pytest.approx(best))


@pytest.mark.quick_on("robust-share")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_least_raise_gives_a_plan_and_one_step_less_gives_none(problem):
    def has_plan(tiny, raises):
        return any(all(tiny.holds(problem, plan, f, raises.get(f, 0)) for f in plan) for plan in tiny.plans())

    stuck = [tiny for tiny in map(Tiny, range(60)) if tiny.optimum(problem) is None][:4]
    assert len(stuck) == 4
    for tiny in stuck:
        result = tiny.solve(problem)
        amount, flights = result.metrics["least_raise"], result.metrics["flights_to_raise"]
        step = float(result.messages[-1].rpartition("that is the smallest increase, in steps of ")[2])
        assert has_plan(tiny, dict.fromkeys(flights, amount))
        assert not has_plan(tiny, dict.fromkeys(tiny.rfl, amount - step))


def test_thirteen_flights_that_all_meet_need_budgets_of_four():
    # On three levels, five must share one, and each of those pays for four others.
    result = fl.solve(frames(*clique([f"F{n}" for n in range(13)], 3)), "knapsack")
    assert (result.status, result.metrics["least_raise"]) == ("infeasible", 1)
    assert len(result.metrics["flights_to_raise"]) in (5, 10)
