"""The checks of lesson 11."""

from collections.abc import Callable, Iterable
from itertools import combinations
from typing import Any

from scipy.optimize import linprog

import flmodels as fl
from course.checks.reference import affordable_groups, subsets, within_budget
from course.days import penalties_of, random_arrivals, random_day
from course.marking import exercise, require, require_lp_bound, require_optimum, unseen

_SPACING = 4


def _least_delay(minutes: Iterable[int]) -> int:
    """With one spacing for all pairs, it is best to keep the order of arrival."""
    total, free = 0, 0
    for minute in sorted(minutes):
        total += max(free - minute, 0)
        free = max(free, minute) + _SPACING
    return total


@exercise("disjunctive-cuts")
def _disjunctive_cuts(build: Callable[..., Any]) -> None:
    for case, arrival in unseen(random_arrivals):
        model = build(arrival)
        require_optimum(model, _least_delay(arrival.values()), case)
        require(model.nvariables() <= len(arrival) ** 2, "the model should have only the variables d and z")
        close = [(i, j) for i, j in combinations(arrival, 2) if abs(arrival[i] - arrival[j]) < _SPACING]
        cuts = [{i: -1 / (arrival[j] + _SPACING - arrival[i]) for i, j in (pair, pair[::-1])} for pair in close]
        matrix = [[cut.get(i, 0) for i in arrival] for cut in cuts]
        require_lp_bound(model, linprog([1] * len(arrival), matrix, [-1] * len(cuts)).fun, case)


@exercise("budget-hull")
def _budget_hull(build: Callable[..., Any]) -> None:
    for case, day in unseen(random_day, flights=10):
        penalty = penalties_of(day)
        model = build(penalty, 3)
        require_optimum(model, max(map(len, affordable_groups(penalty, within_budget(penalty, 3)))), case)
        require_lp_bound(model, fl.relax(day, "knapsack", method="hull", level=350).bound, case)


@exercise("delay-or-leave")
def _delay_or_leave(build: Callable[..., Any]) -> None:
    for case, arrival in unseen(random_arrivals):
        for price in (2, 7):
            totals = (
                price * (len(arrival) - len(staying)) + _least_delay(arrival[i] for i in staying)
                for staying in subsets(arrival)
            )
            require_optimum(build(arrival, price), min(totals), f"{case} with a price of {price}")
