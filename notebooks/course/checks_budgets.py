"""The checks of lessons 5 to 7."""

from collections.abc import Callable, Iterable, Iterator, Sized
from itertools import combinations
from typing import Any

import pandas as pd
from scipy.optimize import linprog
from scipy.stats import binom

import flmodels as fl
from course.marking import exercise, number, pair, require, require_near

Penalties = dict[str, float]

_CASES = [
    ({"B": 2, "C": 1.5, "D": 1, "E": 1}, 3),
    ({"P": 1, "Q": 4, "R": 2, "S": 0.5, "T": 3}, 5),
    ({"X": 1, "Y": 1}, 2.5),
]
_NOBODY_MOVES = fl.Plan(dict.fromkeys("ABCDEFG", 350))


def _groups(penalties: Penalties) -> Iterator[set[str]]:
    return (set(group) for size in range(len(penalties) + 1) for group in combinations(penalties, size))


@exercise("5.1")
def _least_m(least_m: Callable[[Penalties, float], float]) -> None:
    for penalties, budget in _CASES:
        big_m = number(least_m(dict(penalties), budget))
        room = [big_m + budget - sum(penalties[j] for j in group) for group in _groups(penalties)]
        case = f"for {penalties} and a budget of {budget}, M = {big_m:g}"
        require(big_m >= 0, f"{case} is negative")
        require(min(room) >= -1e-9, f"{case} binds the others even where this flight is not on the level")
        require(big_m == 0 or min(room) <= 1e-9, f"{case} is valid, but a smaller one is too")


@exercise("5.2")
def _minimal_covers(minimal_covers: Callable[[Penalties, float], Any]) -> None:
    for penalties, budget in _CASES:
        found = minimal_covers(dict(penalties), budget)
        require(isinstance(found, Iterable), "return a list of sets")
        covers = [set(cover) for cover in found]
        for group in _groups(penalties):
            over, case = sum(penalties[j] for j in group) > budget, f"for {penalties} and {budget}, {sorted(group)}"
            require(over or group not in covers, f"{case} fits the budget")
            require(not over or any(cover <= group for cover in covers), f"{case} overspends, and holds none of yours")
            require(group not in covers or not any(cover < group for cover in covers), f"{case} is not minimal")


@exercise("5.3")
def _least_budget(budget: float) -> None:
    day = fl.load("budgets")

    def holds(amount: float) -> bool:
        richer = fl.from_frames(flights=day.flights.assign(budget=max(0, amount)), conflicts=day.conflicts)
        return not fl.check(richer, _NOBODY_MOVES, "knapsack").faults

    require(holds(number(budget)), "somebody overspends with that budget")
    require(not holds(budget - 0.01), "a smaller budget is enough")


def _worst_cases() -> Iterator[tuple[list[float], float, float]]:
    for penalties in ([2, 1.5, 1, 1], [1, 4, 2, 0.5, 3]):
        for gamma in (0, 1, 2.5, 4, 7):
            choice = linprog([-p for p in penalties], [[1] * len(penalties)], [gamma], bounds=(0, 1))
            yield list(penalties), gamma, -choice.fun


@exercise("6.1")
def _worst(worst: Callable[[list[float], float], float]) -> None:
    for penalties, gamma, most in _worst_cases():
        require_near(worst(list(penalties), gamma), most, f"for {penalties} and Γ = {gamma}")


@exercise("6.2")
def _dual(dual: Callable[[list[float], float], tuple[float, list[float]]]) -> None:
    for penalties, gamma, most in _worst_cases():
        z, y = pair(dual(list(penalties), gamma), "(z, y)")
        require(isinstance(y, Sized), "y must be a list")
        case = f"for {penalties} and Γ = {gamma}"
        require(len(y) == len(penalties) and min(z, *y) >= 0, f"{case}, z and one y for each penalty must be ≥ 0")
        require(all(z + own >= p - 1e-9 for own, p in zip(y, penalties, strict=True)), f"{case}, z + y < p somewhere")
        require_near(gamma * z + sum(y), most, f"as the dual's objective {case}")


@exercise("6.3")
def _free_protection(gamma: float) -> None:
    def holds(protection: float) -> bool:
        return not fl.check("budgets", _NOBODY_MOVES, "robust", gamma=max(0, protection)).faults

    require(holds(number(gamma) - 0.01), "somebody must move at that Γ")
    require(not holds(gamma + 0.01), "nobody need move at a larger Γ either")


def _risks(estimate: str) -> Iterator[tuple[list[float], list[float], float, float]]:
    """What flmodels finds for one flight, whose neighbours pay nothing."""
    penalties, probabilities = [2, 1.5, 1, 3], [0.6, 0.9, 0.5, 0.4]
    conflicts = pd.DataFrame({"flight_a": "A", "flight_b": [*"BCDE"], "probability": probabilities})
    for budget in (1, 3, 4, 7.5):
        day = fl.from_frames(
            flights=pd.DataFrame({"flight": [*"ABCDE"], "rfl": 350, "budget": budget}),
            conflicts=conflicts.assign(penalty_a=penalties, penalty_b=0),
        )
        plan = fl.Plan(dict.fromkeys("ABCDE", 350))
        risk = fl.check(day, plan, "chance", estimate=estimate, samples=100_000).metrics["worst_risk"]
        yield list(penalties), list(probabilities), budget, risk


@exercise("7.1")
def _hoeffding(hoeffding: Callable[..., float]) -> None:
    for *given, risk in _risks("hoeffding"):
        require_near(hoeffding(*given), risk, f"for {tuple(given)}", within=1e-4)


@exercise("7.2")
def _simulated(simulated: Callable[..., float]) -> None:
    for *given, risk in _risks("draws"):
        require_near(simulated(*given), risk, f"for {tuple(given)}", within=0.015)


@exercise("7.3")
def _enough_runs(runs: int) -> None:
    require(number(runs) % 1 == 0 and runs > 0, "give a whole number above 0")
    require(binom.pmf(0, runs, 0.001) <= 0.05, "so few runs too often show nothing of such a risk")
    require(binom.pmf(0, runs - 1, 0.001) > 0.05, "fewer runs are enough")
