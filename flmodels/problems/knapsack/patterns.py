"""List the patterns of the options: the largest sets of neighbours with which a budget holds."""

from typing import NoReturn

import numpy as np

from flmodels.core.arrays import Bools, Ints
from flmodels.core.errors import InputError
from flmodels.core.jit import compiled
from flmodels.core.limits import PATTERNS
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.rule import DRAWS, Rule, overspends

# A question is one test of a budget. Counting stops after this many times the limit on patterns, in a few seconds.
_QUESTIONS_A_PATTERN = 40
_SAMPLES_A_QUESTION = 20  # so many take as long as a question with none
_CALLS = 4  # one option gets only a share of the questions, since nothing can halt a compiled call
_REMEDY = "use covers"


def patterns_of(graph: BudgetGraph) -> dict[int, Bools]:
    """For each option that could overspend: a row for each pattern, and a column for each payment.

    A part of them would give false bounds, so they are counted first, and too many are refused.
    """
    rule, present = graph.rule, np.zeros(len(graph.flight), bool)
    questions = _QUESTIONS_A_PATTERN * PATTERNS.most
    if rule.kind >= DRAWS:
        questions //= 1 + rule.samples // _SAMPLES_A_QUESTION
    options, left = graph.could_overspend().tolist(), questions
    counts: dict[int, int] = {}
    for option in options:
        allowed = min(left, questions // _CALLS)
        counts[option], unused = _search(rule, option, present, np.zeros((0, 0), bool), allowed)
        left -= allowed - unused
        if unused <= 0:
            _refuse_uncounted(counts, len(options))
    total = sum(counts.values())
    PATTERNS.require(total, f"the patterns model has {total:,} patterns", _REMEDY)

    neighbours = np.diff(rule.first)
    patterns = {option: np.zeros((count, neighbours[option]), bool) for option, count in counts.items()}
    for option, members in patterns.items():
        _search(rule, option, present, members, questions)
    return patterns


def _refuse_uncounted(counts: dict[int, int], budgets: int) -> NoReturn:
    total = sum(counts.values())
    counted = f"at least {total:,} patterns in the first {len(counts):,} of its {budgets:,} budgets"
    PATTERNS.require(total, f"the patterns model has {counted}", _REMEDY)
    raise InputError(f"the patterns model takes too long to enumerate: it has {counted}; {_REMEDY}")


@compiled
def _search(rule: Rule, option: int, present: Bools, members: Bools, questions: int) -> tuple[int, int]:
    """Count the patterns depth first, and fill as many rows as `members` has. Also gives the questions that are left.

    `present` is empty before and after.
    """
    others = rule.other[rule.first[option] : rule.first[option + 1]]
    found = place = 0
    while place >= 0 and questions > 0:
        # Take each further neighbour who fits.
        for other in others[place:]:
            present[other] = True
            present[other] = not overspends(rule, option, present)
        questions -= 1 + len(others) - place
        is_largest = True
        for other in others[:place][::-1]:
            if is_largest and not present[other]:
                present[other] = True
                is_largest = overspends(rule, option, present)
                present[other] = False
                questions -= 1
        if is_largest and found < len(members):
            for column, other in enumerate(others):
                members[found, column] = present[other]
        found += is_largest
        place = _leave_out_last(rule, option, others, present)
    for other in others:
        present[other] = False
    return found, questions


@compiled
def _leave_out_last(rule: Rule, option: int, others: Ints, present: Bools) -> int:
    """Drop the last member that later neighbours could replace. Returns the place after it, or −1."""
    for place in range(len(others) - 1, -1, -1):
        was_member, present[others[place]] = present[others[place]], True
        # If it fits together with all who come after it, then no largest set leaves it out.
        if was_member and overspends(rule, option, present):
            for other in others[place:]:
                present[other] = False
            return place + 1
    return -1
