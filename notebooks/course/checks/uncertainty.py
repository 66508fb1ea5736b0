"""The checks of lessons 12 and 13."""

import random
from collections.abc import Callable, Iterator, Sized
from functools import partial
from typing import Any

import pandas as pd
from scipy.optimize import linprog
from scipy.stats import binom

import flmodels as fl
from course.checks.reference import affordable_groups
from course.days import Penalty, penalties_of, random_day
from course.marking import exercise, number, require, require_near, require_optimum, several, unseen


def _worst_cases() -> Iterator[tuple[list[float], float, float]]:
    for penalties in ([2, 1.5, 1, 1], [1, 4, 2, 0.5, 3]):
        for gamma in (0, 1, 2.5, 4, 7):
            choice = linprog([-p for p in penalties], [[1] * len(penalties)], [gamma], bounds=(0, 1))
            yield list(penalties), gamma, -choice.fun


@exercise("adversary", "6.1")
def _worst(worst: Callable[[list[float], float], float]) -> None:
    for penalties, gamma, most in _worst_cases():
        require_near(worst(list(penalties), gamma), most, f"for {penalties} and Γ = {gamma}")


@exercise("adversary-dual", "6.2")
def _dual(dual: Callable[[list[float], float], tuple[float, list[float]]]) -> None:
    for penalties, gamma, most in _worst_cases():
        z, y = several(dual(list(penalties), gamma), "z", "y")
        require(isinstance(y, Sized), "y must be a list")
        case = f"for {penalties} and Γ = {gamma}"
        require(len(y) == len(penalties) and min(z, *y) >= 0, f"{case}, z and one y for each penalty must be ≥ 0")
        require(
            all(z + own >= p - 1e-9 for own, p in zip(y, penalties, strict=True)),
            f"{case}, a constraint z + y ≥ p is violated",
        )
        require_near(gamma * z + sum(y), most, f"as the dual's objective {case}")


@exercise("free-gamma", "6.3")
def _free_protection(gamma: float) -> None:
    def holds(protection: float) -> bool:
        as_requested = fl.Plan(dict.fromkeys("ABCDEFG", 350))
        return not fl.check("budgets", as_requested, "robust", gamma=max(0, protection)).faults

    require(holds(number(gamma) - 0.01), "some flight must move at that Γ")
    require(not holds(gamma + 0.01), "all flights can stay at a larger Γ too")


@exercise("nominal-costs")
def _nominal_costs(build: Callable[..., Any]) -> None:
    def fits(penalty: Penalty, gamma: int, i: str, neighbours: list[str]) -> bool:
        faced = sorted((penalty[i][j] for j in neighbours), reverse=True)
        return sum(faced[:gamma]) + sum(faced[gamma:]) / 4 <= 3

    for case, day in unseen(random_day, flights=10, density=0.7):
        penalty = penalties_of(day)
        for gamma in (0, 1, 2):
            best = max(map(len, affordable_groups(penalty, partial(fits, penalty, gamma))))
            require_optimum(build(penalty, 3, gamma), best, f"{case} with a budget of 3 and Γ = {gamma}")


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


@exercise("hoeffding", "7.1")
def _hoeffding(hoeffding: Callable[..., float]) -> None:
    for *given, risk in _risks("hoeffding"):
        require_near(hoeffding(*given), risk, f"for {tuple(given)}", within=1e-4)


@exercise("simulated-risk", "7.2")
def _simulated(simulated: Callable[..., float]) -> None:
    for *given, risk in _risks("draws"):
        require_near(simulated(*given), risk, f"for {tuple(given)}", within=0.015)


@exercise("enough-runs", "7.3")
def _enough_runs(runs: int) -> None:
    require(number(runs) % 1 == 0 and runs > 0, "give an integer above 0")
    require(binom.pmf(0, runs, 0.001) <= 0.05, "with so few days, that probability is above 5%")
    require(binom.pmf(0, runs - 1, 0.001) > 0.05, "fewer days are enough")


@exercise("sample-model")
def _sample_model(build: Callable[..., Any]) -> None:
    def fits(samples: list[Penalty], allowed: int, i: str, neighbours: list[str]) -> bool:
        return sum(sum(sample[i][j] for j in neighbours) > 3 for sample in samples) <= allowed

    rng = random.Random(0)
    for case, day in unseen(random_day, density=0.8):
        penalty = penalties_of(day)
        samples = [{i: {j: p * rng.randint(0, 1) for j, p in penalty[i].items()} for i in penalty} for _ in range(8)]
        for allowed in (0, 1, 3):
            best = max(map(len, affordable_groups(penalty, partial(fits, samples, allowed))))
            require_optimum(build(samples, 3, allowed), best, f"with 8 samples {case}, and {allowed} allowed")
