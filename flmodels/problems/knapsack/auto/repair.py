"""Find a plan at all, on a crowded day: a descent on the overspends, each of which weighs more the longer it lasts."""

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import compiled
from flmodels.problems.knapsack.rule import Rule, overspends

_ANY_EXCESS = 0.3


@compiled
def repair(
    lists: tuple[Ints, Ints, Floats],
    rule: Rule,
    payers: tuple[Ints, Ints],
    choice: Ints,
    present: Bools,
    weight: Floats,
    rounds: int,
    state: np.ndarray,
) -> bool:
    """Change a choice that places every flight. Returns whether every budget now holds.

    In a round, each option that overspends gets the best move of its flight or of one that it pays for. Where none
    lowers the weighted overspends less the profit, its weight grows.
    """
    starts, flight, profit = lists
    for _ in range(rounds):
        holds = True
        for payer in range(len(choice)):
            option = choice[payer]
            if not overspends(rule, option, present):
                continue
            holds, best, best_gain = False, -1, 0.0
            for payment in range(rule.first[option], rule.first[option + 1] + 1):
                old = rule.other[payment] if payment < rule.first[option + 1] else option
                if present[old]:
                    relief = _burden(rule, payers, old, present, weight) - profit[old]
                    present[old] = False
                    for new in range(starts[flight[old]], starts[flight[old] + 1]):
                        gain = relief + profit[new] - _burden(rule, payers, new, present, weight) - 1e-3 * draw(state)
                        if new != old and gain > best_gain:
                            best, best_gain = new, gain
                    present[old] = True
            if best < 0:
                weight[option] += 1
            else:
                present[choice[flight[best]]], present[best], choice[flight[best]] = False, True, best
        if holds:
            return True
    return False


@compiled
def _burden(rule: Rule, payers: tuple[Ints, Ints], option: int, present: Bools, weight: Floats) -> float:
    """What this option adds to the weighted overspends by being present."""
    first, others = payers
    was, burden = present[option], weight[option] * _excess(rule, option, present)
    for place in range(first[option], first[option + 1]):
        payer = others[place]
        if present[payer]:
            present[option] = True
            excess = _excess(rule, payer, present)
            if excess:
                present[option] = False
                burden += weight[payer] * (excess - _excess(rule, payer, present))
    present[option] = was
    return burden


@compiled
def _excess(rule: Rule, option: int, present: Bools) -> float:
    """0 where the budget holds, and otherwise about 1 for each neighbour too many."""
    if not overspends(rule, option, present):
        return 0.0
    total = 0.0
    for payment in range(rule.first[option], rule.first[option + 1]):
        if present[rule.other[payment]]:
            total += rule.penalty[payment]
    return _ANY_EXCESS + (total - rule.budget[option]) / rule.penalty[rule.first[option]]
