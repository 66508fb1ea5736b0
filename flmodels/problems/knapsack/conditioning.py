"""Penalties and budgets that solvers can be trusted with. On rows of extreme numbers, some prove what is false."""

from dataclasses import dataclass, replace

import numpy as np

from flmodels.core.arrays import Bools, Floats
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.groups import Group
from flmodels.problems.knapsack.rule import overspends

_LARGEST_PENALTY, _WIDEST_RATIO = 1e3, 1e4


@dataclass(frozen=True)
class Conditioned:
    """The same options. Ordinary data stay as they are."""

    graph: BudgetGraph  # each option's budget and penalties may be in a unit of its own
    pairs: frozenset[Group]  # in place of the huge penalties that break a budget on their own
    is_relaxed: bool  # tiny penalties are left out, and rounds must make up for them


def conditioned(graph: BudgetGraph) -> Conditioned:
    rule, payer, everyone = graph.rule, graph.payer, np.ones(len(graph.flight), bool)
    smallest = np.full(len(everyone), np.inf)
    np.minimum.at(smallest, payer, rule.penalty)
    barring = _break_alone(graph, rule.penalty > _LARGEST_PENALTY * np.maximum(rule.budget, smallest)[payer])
    pairs = np.sort(graph.links.T[barring])

    largest = _largest(graph, ~barring)
    tiny = ~barring & (rule.penalty * _WIDEST_RATIO < largest[payer])
    unit = np.where(largest > _LARGEST_PENALTY, 10.0 ** np.floor(np.log10(np.maximum(largest, 1))), 1.0)
    scaled = replace(graph, rule=rule._replace(penalty=rule.penalty / unit[payer], budget=rule.budget / unit))
    return Conditioned(
        scaled.part(everyone, ~barring & ~tiny), frozenset(map(tuple, pairs.tolist())), is_relaxed=bool(tiny.any())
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
