"""The checks of lessons 1 and 3."""

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import permutations
from typing import Any

import flmodels as fl
from course.checks.reference import flights_of, least_cost, stable_sets
from course.days import all_in_conflict, morning, random_day, random_lists
from course.marking import exercise, require, require_near, require_optimum, unseen


@exercise("capacity")
def _capacity(build: Callable[..., Any]) -> None:
    # On these days, the capacity also matters on a level other than FL350.
    for case, (cost, conflicts) in unseen(random_lists, (110, 114, 115), flights=9, density=0.2):
        for capacity in (3, 4):
            best = least_cost(cost, conflicts, lambda plan, most=capacity: max(Counter(plan.values()).values()) <= most)
            require_optimum(build(cost, conflicts, capacity), best, f"{case} with a capacity of {capacity}")


@exercise("higher")
def _higher(build: Callable[..., Any]) -> None:
    for case, (cost, conflicts) in unseen(random_lists, density=0.3):
        for i, j in permutations("ABC", 2):
            best = least_cost(cost, conflicts, lambda plan, i=i, j=j: plan[i] > plan[j])
            require_optimum(build(cost, conflicts, i, j), best, f"{case} with {i} above {j}")


@exercise("stable-set")
def _stable_set(build: Callable[..., Any]) -> None:
    for case, (cost, conflicts) in unseen(random_lists, flights=12, levels=5):
        flights = flights_of(cost)
        require_optimum(build(flights, conflicts), max(map(len, stable_sets(flights, conflicts))), case)


@exercise("plan-by-hand", "2.1")
def _plan_by_hand(levels: Mapping[str, int]) -> None:
    require(isinstance(levels, Mapping), 'give a dictionary, such as {"A": 350, ...}')
    scored, best = fl.check("crowded", fl.Plan(levels)), fl.solve("crowded", method="edge")
    require(not scored.faults, "; ".join(scored.faults))
    require(scored.metrics["conflicts"] == best.metrics["conflicts"], "a plan with fewer conflicts exists")
    require(scored.objective == best.objective, "a cheaper plan with the same number of conflicts exists")


@exercise("edge-rows", "2.2")
def _edge_rows(rows: Callable[[int, int], int]) -> None:
    for flights, shift in ((3, 1), (5, 2), (6, 3)):
        built = fl.build(all_in_conflict(flights), method="edge", max_shift=shift)
        levels = 2 * shift + 1
        require_near(rows(flights, levels), built.nconstraints(), f"for {flights} flights and {levels} levels")


@exercise("all-different", "2.3")
def _all_different(builder: Callable[[Any], Any]) -> None:
    fl.register_formulation("colouring", "exercise", builder, kind="cp", replace=True)
    require("all_diff" in str(fl.build("wheel", method="exercise").proto), "the model has no add_all_different")
    for case, day in (*unseen(random_day), ("on morning() with a window of 3", morning())):
        own, best = (fl.solve(day, method=method, window=3) for method in ("exercise", "edge"))
        require(own.plan is not None, f"{case}, your model gives no plan")
        require(not own.metrics["conflicts"], f"{case}, your plan has a conflict")
        require(
            own.objective == best.objective, f"{case}, your cost is {own.objective}, but it can be {best.objective}"
        )
