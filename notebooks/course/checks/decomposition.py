"""The checks of lessons 14 and 15."""

import random
from collections.abc import Callable, Collection
from itertools import product
from typing import Any

from scipy.optimize import linprog

from course.checks.reference import (
    affordable_groups,
    flights_of,
    least_cost,
    levels_of,
    plans,
    stable_sets,
    within_budget,
)
from course.days import penalties_of, random_day, random_lists
from course.marking import exercise, require, require_near, require_optimum, several, unseen


@exercise("relax-conflicts")
def _relax_conflicts(bound: Callable[..., float]) -> None:
    rng = random.Random(0)
    for case, (cost, conflicts) in unseen(random_lists, flights=6):
        flights, levels = flights_of(cost), levels_of(cost)
        price = {(i, j, k): rng.randint(0, 4) for i, j in conflicts for k in levels}
        best = min(
            sum(cost[option] for option in plan.items())
            + sum(p * ((plan[i] == k) + (plan[j] == k) - 1) for (i, j, k), p in price.items())
            for plan in (dict(zip(flights, choice, strict=True)) for choice in product(levels, repeat=len(flights)))
        )
        require_near(bound(cost, conflicts, price), best, f"{case} with random prices")


@exercise("lagrangian-budgets")
def _lagrangian_budgets(bound: Callable[..., float]) -> None:
    rng = random.Random(0)
    for case, day in unseen(random_day):
        penalty = penalties_of(day)
        u = {i: rng.randint(-3, 8) / 10 for i in penalty}
        groups = list(affordable_groups(penalty, within_budget(penalty, 3)))
        levels = sum(max(sum(profit - u[i] for i in group) for group in groups) for profit in (0, 1, 0))
        require_near(bound(penalty, 3, u), sum(u.values()) + levels, f"{case} with a budget of 3 and u = {u}", 1e-4)


@exercise("repair")
def _repair(repaired_cost: Callable[..., float | None]) -> None:
    rng = random.Random(0)
    for case, (cost, conflicts) in unseen(random_lists):
        groups = stable_sets(flights_of(cost), conflicts)
        for _ in range(4):
            taken = {k: rng.choice(groups) for k in levels_of(cost)}
            own = {i: [k for k in taken if i in taken[k]] for i in flights_of(cost)}
            allowed = {(i, k): c for (i, k), c in cost.items() if len(own[i]) != 1 or k in own[i]}
            given, best = repaired_cost(cost, conflicts, taken), least_cost(allowed, conflicts)
            described = f"{case} with taken = {taken}"
            if best is None:
                require(given is None, f"{described}, the fixed flights leave no solution")
            else:
                require(given is not None, f"{described}, there is a solution")
                require_near(given, best, described, 1e-4)


@exercise("reduced-cost")
def _reduced_cost(reduced_cost: Callable[..., float]) -> None:
    cost = {("A", 340): 2, ("B", 340): 5, ("C", 340): 1, ("A", 350): 0, ("B", 350): 0, ("C", 350): 0}
    u, v = {"A": 3, "B": 4, "C": 6}, {340: -1, 350: -5}
    for k, group, wanted in ((340, ("A", "C"), -5), (350, ("B",), 1), (350, (), 5)):
        case = f"for {(k, group)} with the costs {cost}, u = {u} and v = {v}"
        require_near(reduced_cost(cost, k, group, u, v), wanted, case)


@exercise("column-generation")
def _column_generation(generate: Callable[..., tuple[float, list[Any]]]) -> None:
    def bound_with(flights: list[str], patterns: Collection[Any]) -> float | None:
        matrix = [[-(i in pattern) for pattern in patterns] for i in flights]
        return linprog([1] * len(patterns), matrix, [-1] * len(flights)).fun

    for case, (cost, conflicts) in unseen(random_lists, flights=14, levels=7, density=0.5):
        flights = flights_of(cost)
        every = {frozenset(group) for group in stable_sets(flights, conflicts)}
        bound, patterns = several(generate(flights, conflicts), "bound", "patterns")
        require(isinstance(patterns, Collection) and patterns, "the patterns must be a list of sets of flights")
        for pattern in patterns:
            require(set(pattern) <= set(flights), f"a pattern must be a collection of flights, not {pattern}")
            require(frozenset(pattern) in every, f"{case}, the pattern {pattern} contains a conflict")
        require_near(bound, bound_with(flights, every), f"as the bound {case}", 1e-4)
        require(abs((bound_with(flights, patterns) or 0) - bound) <= 1e-4, f"{case}, your patterns give another bound")
        require(len(patterns) < len(every) / 2, f"{case}, you have {len(patterns)} of all {len(every)} patterns")


@exercise("pricing-at-node")
def _pricing_at_node(build: Callable[..., Any]) -> None:
    rng = random.Random(0)
    for case, (cost, conflicts) in unseen(random_lists):
        flights, plan = flights_of(cost), plans(cost, conflicts)[0]
        # These branches agree with a plan, so the node is feasible.
        fixed = {(i, k): int(plan[i] == k) for i, k in rng.sample(sorted(cost), 8)}
        u = {i: rng.randint(0, 9) for i in flights}
        groups = [set(group) for group in stable_sets(flights, conflicts)]
        for k in levels_of(cost):
            inside = {i for (i, level), value in fixed.items() if value and level == k}
            outside = {i for (i, level), value in fixed.items() if not value and level == k}
            outside |= {i for (i, level), value in fixed.items() if value and level != k}
            best = min(sum(cost[i, k] - u[i] for i in own) for own in groups if inside <= own and not outside & own)
            require_optimum(build(cost, conflicts, k, u, fixed), best, f"{case} for FL{k}, u = {u} and fixed = {fixed}")
