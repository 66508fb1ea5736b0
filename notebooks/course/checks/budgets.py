"""The checks of lesson 10."""

from collections.abc import Callable, Iterable
from typing import Any

import flmodels as fl
from course.checks.reference import subsets, within_budget
from course.days import penalties_of, random_day
from course.marking import exercise, number, pyomo_model, require, require_lp_bound, require_optimum, unseen

Penalties = dict[str, float]

_CASES = [
    ({"B": 2, "C": 1.5, "D": 1, "E": 1}, 3),
    ({"P": 1, "Q": 4, "R": 2, "S": 0.5, "T": 3}, 5),
    ({"X": 1, "Y": 1}, 2.5),
]


@exercise("least-m", "5.1")
def _least_m(least_m: Callable[[Penalties, float], float]) -> None:
    for penalties, budget in _CASES:
        big_m = number(least_m(dict(penalties), budget))
        room = [big_m + budget - sum(penalties[j] for j in group) for group in subsets(penalties)]
        case = f"for {penalties} and a budget of {budget}, M = {big_m:g}"
        require(big_m >= 0, f"{case} is negative")
        require(min(room) >= -1e-9, f"{case} restricts the neighbours even if this flight is not on the level")
        require(big_m == 0 or min(room) <= 1e-9, f"{case} is valid, but so is a smaller M")


@exercise("minimal-covers", "5.2")
def _minimal_covers(minimal_covers: Callable[[Penalties, float], Any]) -> None:
    for penalties, budget in _CASES:
        found = minimal_covers(dict(penalties), budget)
        require(isinstance(found, Iterable), "return a list of sets")
        covers = [set(cover) for cover in found]
        for group in subsets(penalties):
            over, case = sum(penalties[j] for j in group) > budget, f"for {penalties} and {budget}, {sorted(group)}"
            require(over or group not in covers, f"{case} fits the budget")
            require(
                not over or any(cover <= group for cover in covers), f"{case} is a cover, but contains none of yours"
            )
            require(group not in covers or not any(cover < group for cover in covers), f"{case} is not minimal")


@exercise("least-budget", "5.3")
def _least_budget(budget: float) -> None:
    day = fl.load("budgets")

    def holds(amount: float) -> bool:
        changed = fl.from_frames(flights=day.flights.assign(budget=max(0, amount)), conflicts=day.conflicts)
        return not fl.check(changed, fl.Plan(dict.fromkeys("ABCDEFG", 350)), "knapsack").faults

    require(holds(number(budget)), "some flight exceeds that budget")
    require(not holds(budget - 0.01), "a smaller budget is enough")


@exercise("three-levels")
def _three_levels(build: Callable[..., Any]) -> None:
    for case, day in unseen(random_day, flights=9, density=0.7):
        penalty = penalties_of(day)
        model, fits = pyomo_model(build(penalty, 3), "x"), within_budget(penalty, 3)
        require(
            set(model.x) == {(i, k) for i in penalty for k in (340, 350, 360)}, "x needs the indices (flight, level)"
        )
        require_optimum(model, fl.solve(day, "knapsack", method="cuts").objective, case)
        taken = [option for option, x in model.x.items() if (x.value or 0) > 0.5]
        require(sorted(i for i, _ in taken) == sorted(penalty), f"{case}, some flight does not have exactly one level")
        for i, k in taken:
            require(fits(i, [j for j in penalty[i] if (j, k) in taken]), f"{case}, {i} exceeds its budget on FL{k}")
        require_lp_bound(model, fl.relax(day, "knapsack", method="tight").bound, case)
