"""The smallest groups that overspend: a payer, and neighbours of whom none could leave without its budget holding."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from flmodels.core.arrays import Bools, Ints
from flmodels.core.jit import compiled
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.rule import Rule, overspends

Group = tuple[int, ...]  # options, in order

_STEPS_A_GROUP = 50
_GROUPS_A_ROUND = 30  # for each option that overspends


def groups_in(graph: BudgetGraph, choice: Ints) -> set[Group]:
    """Some for each option of a choice that overspends."""
    return {group for _, found, _ in groups_of(graph, graph.taken(choice), _GROUPS_A_ROUND) for group in found}


def groups_of(graph: BudgetGraph, among: Bools, most: int) -> Iterator[tuple[int, list[Group], bool]]:
    """Each of these options that overspends among the others, from 1 to `most` of its groups, and if that is all."""
    rule, present = graph.rule, np.zeros(len(among), bool)
    for option in graph.overspent(among).tolist():
        others = rule.other[rule.first[option] : rule.first[option + 1]]
        others = others[among[others]]
        members, whole = smallest_groups(rule, option, others, present, most)
        yield option, as_groups(option, others, members), whole


def as_groups(option: int, others: Ints, members: Bools) -> list[Group]:
    """From what `smallest_groups` gives."""
    everyone = np.append(others, option)
    order = np.argsort(everyone)
    in_order = everyone[order].tolist()
    rows = np.column_stack([members, np.ones(len(members), bool)])[:, order]
    return [tuple(compress(in_order, row)) for row in rows.tolist()]


def smallest_groups(rule: Rule, option: int, others: Ints, present: Bools, most: int) -> tuple[Bools, bool]:
    """A row for each group, with a column for each of `others`; and whether that is all. `present` must be empty."""
    members = np.zeros((most, len(others)), bool)
    found, whole = _search(rule, option, others, present, members)
    return members[:found], whole


@compiled
def _search(rule: Rule, option: int, others: Ints, present: Bools, members: Bools) -> tuple[int, bool]:
    """Fill a row of `members` for each group: depth first, the dearest first. `present` is empty before and after."""
    path = np.empty(len(others), np.int64)
    found = depth = place = steps = 0
    while found < len(members) and (steps < _STEPS_A_GROUP * len(members) or not found):
        steps += 1
        # Going on is of use only if all who are left would break the budget.
        _mark(present, others, place, True)
        promising = overspends(rule, option, present)
        _mark(present, others, place, False)
        if promising:
            path[depth], present[others[place]] = place, True
            if overspends(rule, option, present):
                # Under a chance constraint, a dear but unlikely neighbour may not be needed.
                for earlier in path[: depth + 1]:
                    present[others[earlier]] = False
                    present[others[earlier]] = members[found, earlier] = not overspends(rule, option, present)
                for earlier in path[: depth + 1]:
                    present[others[earlier]] = earlier != place
                found += 1
            else:
                depth += 1
            place += 1
        elif depth:
            depth -= 1
            present[others[path[depth]]] = False
            place = path[depth] + 1
        else:
            return found, True
    _mark(present, others, 0, False)
    return found, False


@compiled
def _mark(present: Bools, others: Ints, first: int, value: bool) -> None:
    for place in range(first, len(others)):
        present[others[place]] = value
