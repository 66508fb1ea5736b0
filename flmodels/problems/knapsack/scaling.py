"""Rescale the rows' numbers. With very large or very small ones, a solver can report a wrong optimum."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from flmodels.core.arrays import Bools, Floats
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.groups import Group
from flmodels.problems.knapsack.rule import overspends
from flmodels.problems.knapsack.tables import FIT

_LARGEST_PENALTY, _WIDEST_RATIO = 1e3, 1e4


@dataclass(frozen=True)
class Scaled:
    """The same options. Ordinary data stay as they are."""

    graph: BudgetGraph  # each option's budget and penalties may be in a unit of its own
    pairs: frozenset[Group]  # in place of the huge penalties that break a budget on their own
    is_relaxed: bool  # tiny penalties are left out, and rounds must make up for them


def scaled(graph: BudgetGraph) -> Scaled:
    rule, payer, everyone = graph.rule, graph.payer, np.ones(len(graph.flight), bool)
    smallest = np.full(len(everyone), np.inf)
    np.minimum.at(smallest, payer, rule.penalty)
    barring = _break_alone(graph, rule.penalty > _LARGEST_PENALTY * np.maximum(rule.budget, smallest)[payer])
    pairs = np.sort(graph.links.T[barring])

    largest = _largest(graph, ~barring)
    tiny = ~barring & (rule.penalty * _WIDEST_RATIO < largest[payer])
    unit = np.where(largest > _LARGEST_PENALTY, 10.0 ** np.floor(np.log10(np.maximum(largest, 1))), 1.0)
    in_units = replace(graph, rule=rule._replace(penalty=rule.penalty / unit[payer], budget=rule.budget / unit))
    return Scaled(
        in_units.part(everyone, ~barring & ~tiny), frozenset(map(tuple, pairs.tolist())), is_relaxed=bool(tiny.any())
    )


def _break_alone(graph: BudgetGraph, payments: Bools) -> Bools:
    answers, present = payments.copy(), np.zeros(len(graph.flight), bool)
    for payment in np.flatnonzero(payments):
        other = graph.rule.other[payment]
        present[other] = True
        answers[payment] = overspends(graph.rule, graph.payer[payment], present)
        present[other] = False
    return answers


def _largest(graph: BudgetGraph, payments: Bools) -> Floats:
    largest = np.zeros(len(graph.flight))
    np.maximum.at(largest, graph.payer[payments], graph.rule.penalty[payments])
    return largest


def tidy_sum(terms: Iterable[float]) -> float:
    """A sum without the noise of floats, which would spoil an exported file and CP-SAT's exact scaling."""
    terms = list(terms)
    total = math.fsum(terms)
    short = round(total, 6)
    return short if abs(total - short) <= 1e-15 * max(map(abs, terms), default=0) * len(terms) else total


@dataclass(frozen=True)
class Moments:
    """One option's payments for Hoeffding's rule. Squares would strain a solver, so the budget is their unit."""

    mean: dict[str, float]  # q_j p̄_j / 2
    square: dict[str, float]  # λ p̄_j², with λ = ln(1 / ε) / 2
    room = 1 + FIT  # P² with its tolerance

    @classmethod
    def of(cls, penalty: dict[str, float], probability: dict[str, float], budget: float, epsilon: float) -> "Moments":
        share = {j: p / budget for j, p in penalty.items()}
        # A term of 2 breaks its row on its own, so none need be larger.
        mean = {j: min(2.0, probability[j] * p / 2) for j, p in share.items()}
        return cls(mean, {j: min(2.0, -math.log(epsilon) / 2 * p**2) for j, p in share.items()})
