"""List the extended covers of the options, and find those whose rows a fractional point breaks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.jit import compiled
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.groups import smallest_groups
from flmodels.problems.knapsack.rule import DRAWS, HOEFFDING, Rule, overspends

_MOST_FOR_AN_OPTION, _MOST_IN_ALL = 1_000, 100_000
_SAMPLING_FACTOR = 20  # so many times fewer are listed where each takes a simulation
_BROKEN_BY = 1e-6


class Cover(NamedTuple):
    """In numbers of options."""

    payer: int
    members: tuple[int, ...]
    extension: tuple[int, ...]


def listed_covers(graph: BudgetGraph) -> tuple[list[Cover], Ints]:
    """The covers of the options that have few; and the other options."""
    rule, present = graph.rule, np.zeros(len(graph.flight), bool)
    factor = _SAMPLING_FACTOR if rule.kind >= DRAWS else 1
    options = graph.could_overspend()
    covers: list[Cover] = []
    is_listed = np.zeros(len(graph.flight), bool)
    tried = 0
    # Those with few neighbours come first, since they have few covers.
    for option in options[np.argsort(np.diff(rule.first)[options], kind="stable")].tolist():
        if tried > _MOST_IN_ALL // factor:
            break
        others = rule.other[rule.first[option] : rule.first[option + 1]]
        members, is_listed[option] = smallest_groups(rule, option, others, present, _MOST_FOR_AN_OPTION // factor)
        covers += _extended(rule, option, members) if is_listed[option] else ()
        tried += len(members)
    return sorted(covers), options[~is_listed[options]]


def broken_covers(graph: BudgetGraph, options: Iterable[int], x: Floats) -> Iterator[Cover]:
    """At a whole point, each option that overspends gets a cover. At a fractional one, some may be missed."""
    present = np.zeros(len(x), bool)
    for option in options:
        if x[option] > _BROKEN_BY:
            for cover in _extended(graph.rule, option, _fullest_covers(graph.rule, option, x, present)):
                others = [*cover.members, *cover.extension]
                if x[others].sum() + (len(cover.extension) + 1) * x[option] > len(others) + _BROKEN_BY:
                    yield cover


def _extended(rule: Rule, option: int, members: Bools) -> list[Cover]:
    """`members` has a row for each cover, and a column for each payment. Covers with the same row are given once."""
    payments = slice(rule.first[option], rule.first[option + 1])
    penalty, others = rule.penalty[payments], rule.other[payments]
    # On samples, a larger penalty need not be worse in the scenarios that were drawn.
    is_as_bad = ~members & (rule.kind < DRAWS)
    for harm in (penalty, penalty * rule.probability[payments])[: 1 + (rule.kind == HOEFFDING)]:
        is_as_bad &= harm >= (members * harm).max(axis=1, keepdims=True, initial=0)
    rows = {((own | more).tobytes(), own.sum()): (own, more) for own, more in zip(members, is_as_bad, strict=True)}
    return [Cover(option, tuple(others[own].tolist()), tuple(others[more].tolist())) for own, more in rows.values()]


@compiled
def _fullest_covers(rule: Rule, option: int, x: Floats, present: Bools) -> Bools:
    """For each neighbour as the worst, a cover that takes the largest x first. `present` is empty before and after."""
    others = rule.other[rule.first[option] : rule.first[option + 1]]
    order = np.argsort(-x[others], kind="mergesort")
    members, found = np.zeros((len(others), len(others)), np.bool_), 0
    for worst in range(len(others)):
        if x[others[worst]] <= _BROKEN_BY:
            continue
        present[others[worst]] = True
        is_cover = overspends(rule, option, present)
        # Payments are sorted from the largest, so the later ones are no worse.
        for place in order:
            if not is_cover and place > worst and x[others[place]] > _BROKEN_BY:
                present[others[place]] = True
                is_cover = overspends(rule, option, present)
        for place in order[::-1]:
            if is_cover and present[others[place]]:
                present[others[place]] = False
                present[others[place]] = members[found, place] = not overspends(rule, option, present)
        found += is_cover
        for other in others:
            present[other] = False
    return members[:found]
