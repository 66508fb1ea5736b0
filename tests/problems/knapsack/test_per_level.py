import pytest

import flmodels as fl
from tests.problems.knapsack.tiny import PROBLEMS, Tiny, clique, frames


@pytest.mark.slow
@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_places_every_flight_and_names_each_raise(problem):
    statuses = set()
    for tiny in map(Tiny, range(16)):
        result, best = tiny.solve(problem, method="per-level"), tiny.optimum(problem)
        plan, raised = dict(result.plan.levels), result.metrics.get("raised_by", {})
        assert (set(plan), result.bound) == (set(tiny.rfl), None)
        assert (result.status, result.metrics["budgets_raised"]) == ("relaxed" if raised else "feasible", len(raised))
        for flight in plan:
            more = raised.get(flight, 0)
            assert tiny.holds(problem, plan, flight, more)
            assert not (more and tiny.holds(problem, plan, flight, more - 1))
        assert raised or result.objective <= best + 1e-9
        checked = fl.check(tiny.instance, result.plan, problem, **tiny.settings[problem])
        assert checked.status == ("infeasible" if raised else "feasible")
        statuses.add(result.status)
    assert statuses == {"feasible", "relaxed"}


@pytest.mark.parametrize("problem", ["knapsack", "robust", "robust-share"])
@pytest.mark.parametrize("solver", ["cpsat", "highs"])
def test_one_level_is_solved_exactly(problem, solver):
    for tiny in map(Tiny, range(8)):
        result = tiny.solve(problem, method="per-level", level=350, solver=solver)
        assert result.objective == pytest.approx(tiny.optimum(problem, level=350))


def test_the_loop_protects_only_flights_at_risk():
    flights, conflicts = clique("ABCDEFG", 3, probability=0.1)
    # Its budget is the least beyond its mean, so I_c starts with it.
    day = frames([*flights, ("Z", 350, 1)], conflicts)
    moved = [
        fl.solve(day, "chance", method="per-level", level=350, epsilon=epsilon).metrics["moved"]
        for epsilon in (0.1, 0.001)
    ]
    # Seven run a risk of 0.088. Protecting one flight at a time drops it, until the last four fit the worst case.
    assert moved == [0, 3]


def test_the_most_loaded_level_is_served_first():
    flights = [("A", 350, 0), ("B", 350, 0), ("C", 350, 0), ("D", 370, 0), ("E", 370, 0)]
    levels = [("A", 350, 2), ("B", 350, 1), ("B", 370, 0.5), ("B", 380, 0), ("C", 350, 1), ("D", 370, 2)]
    levels += [("E", 370, 1), ("E", 350, 0)]
    day = frames(flights, [("A", "B", 1, 1, 1), ("D", "E", 1, 1, 1), ("B", "D", 1, 1, 1)], levels)
    plan = fl.solve(day, "knapsack", method="per-level").plan
    assert dict(plan.levels) == {"A": 350, "B": 380, "C": 350, "D": 370, "E": 350}


def test_it_ends_where_only_a_placed_neighbour_bars_the_way():
    day = frames([("A", 350, 0), ("B", 350, 5)], [("A", "B", 1e6, 1, 1)], [("A", 350, 2), ("B", 350, 1)])
    result = fl.solve(day, "knapsack", method="per-level")
    assert (result.status, result.metrics["raised_by"]) == ("relaxed", {"A": 1_000_000})
    assert "'A' by 1,000,000" in result.messages[-1]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_it_gives_a_plan_with_no_time_at_all(problem):
    assert len(fl.solve("budgets", problem, method="per-level", time_limit=0).plan.levels) == 7


def test_a_request_is_served_first_even_at_a_loss():
    day = frames([("A", 350, 1), ("B", 340, 1), ("C", 340, 1)], [], [("A", 350, -1), ("A", 340, -5)])
    assert fl.solve(day, "knapsack", method="per-level").metrics["moved"] == 0
