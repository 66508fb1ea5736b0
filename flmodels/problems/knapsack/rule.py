"""The one question that the searches and the cuts ask: does an option overspend, with these others present?"""

import math
from typing import NamedTuple

import numpy as np

from flmodels.airspace.sampling import Keys, add_drawn_costs, add_flown_costs, scramble
from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.jit import compiled
from flmodels.problems.knapsack.tables import FIT, RELATIVE_FIT

LARGEST, HOEFFDING, DRAWS, DEPARTURES = range(4)
KINDS = {"hoeffding": HOEFFDING, "draws": DRAWS, "departures": DEPARTURES}


class Rule(NamedTuple):
    """Option o makes the payments from first[o] up to first[o + 1], the largest and then the likeliest first."""

    kind: int
    epsilon: float
    # For each option.
    first: Ints
    budget: Floats
    gamma: Floats
    key: Keys
    # For each payment.
    other: Ints
    penalty: Floats
    probability: Floats
    spans: Ints  # its first row of `intervals`, and the one after its last
    # For sampling.
    intervals: Floats
    samples: int
    window_s: float
    memo: Keys  # the hashes of groups that were sampled, with the answer in the last bit


@compiled
def _most_that_fits(budget: float) -> float:
    return budget + max(FIT, RELATIVE_FIT * budget)


@compiled
def overspends(rule: Rule, option: int, present: Bools) -> bool:
    charge, left = 0.0, rule.gamma[option]
    for payment in range(rule.first[option], rule.first[option + 1]):
        if present[rule.other[payment]]:
            charge += rule.penalty[payment] * min(1.0, left)
            left -= 1
            if left <= 0:
                break
    if charge <= _most_that_fits(rule.budget[option]):
        return False
    if rule.kind == LARGEST:
        return True
    if rule.kind == HOEFFDING:
        return rule.epsilon == 0 or risk(rule, option, present) > rule.epsilon

    group = scramble(np.uint64(option + 1))
    for payment in range(rule.first[option], rule.first[option + 1]):
        if present[rule.other[payment]]:
            group = scramble(group + np.uint64(payment))
    slot, one = group % np.uint64(len(rule.memo)), np.uint64(1)
    # One word is read and written whole, so threads may share the memo.
    known = rule.memo[slot]
    if known >> one != group >> one:
        known = rule.memo[slot] = (group >> one << one) | np.uint64(risk(rule, option, present) > rule.epsilon)
    return bool(known & one)


@compiled
def risk(rule: Rule, option: int, present: Bools) -> float:
    """The risk of an option whose worst case does not fit."""
    budget = rule.budget[option]
    if rule.kind == HOEFFDING:
        mean = squares = 0.0
        for payment in range(rule.first[option], rule.first[option + 1]):
            if present[rule.other[payment]]:
                mean += rule.penalty[payment] * rule.probability[payment] / 2
                squares += rule.penalty[payment] ** 2
        return 1.0 if budget <= mean else math.exp(-2 * (budget - mean) ** 2 / squares)

    totals = np.zeros(rule.samples)
    for payment in range(rule.first[option], rule.first[option + 1]):
        if present[rule.other[payment]]:
            payer, other, penalty = rule.key[option], rule.key[rule.other[payment]], rule.penalty[payment]
            if rule.kind == DRAWS:
                add_drawn_costs(totals, payer, other, penalty, rule.probability[payment])
            else:
                intervals = rule.intervals[rule.spans[payment, 0] : rule.spans[payment, 1]]
                add_flown_costs(totals, payer, other, penalty, intervals, rule.window_s)
    hits, most = 0, _most_that_fits(budget)
    for total in totals:
        hits += int(total > most)
    return hits / rule.samples


@compiled
def overspending(rule: Rule, options: Ints, present: Bools) -> Bools:
    answers = np.zeros(len(options), np.bool_)
    for place in range(len(options)):
        answers[place] = overspends(rule, options[place], present)
    return answers
