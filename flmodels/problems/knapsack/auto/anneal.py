"""Simulated annealing among partial plans that hold every budget. A flight that fits nowhere waits, at a price."""

import math

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import compiled
from flmodels.problems.knapsack.graph import UNPLACED
from flmodels.problems.knapsack.rule import Rule, overspends

_MOST_PUSHED = 4
_CHAIN = 0.5  # the chance that a pushed flight which fits nowhere pushes in its turn


@compiled
def first_overspent(rule: Rule, payers: tuple[Ints, Ints], option: int, present: Bools) -> int:
    """An option that is present and overspends, among this one and those who pay for it; or UNPLACED."""
    if overspends(rule, option, present):
        return option
    first, others = payers
    for place in range(first[option], first[option + 1]):
        if present[others[place]] and overspends(rule, others[place], present):
            return others[place]
    return UNPLACED


@compiled
def fitting(rule: Rule, payers: tuple[Ints, Ints], options: Ints, present: Bools) -> Bools:
    """Whether each of these options, on its own, could join those that are present."""
    answers = np.zeros(len(options), np.bool_)
    for place, option in enumerate(options):
        present[option] = True
        answers[place] = first_overspent(rule, payers, option, present) == UNPLACED
        present[option] = False
    return answers


@compiled
def place_in_turn(rule: Rule, payers: tuple[Ints, Ints], flight: Ints, options: Ints, present: Bools) -> None:
    """Give each flight the first of these options that fits. They are in order, and of flights with no level."""
    placed = -1
    for option in options:
        if flight[option] != placed:
            present[option] = True
            if first_overspent(rule, payers, option, present) == UNPLACED:
                placed = flight[option]
            else:
                present[option] = False


@compiled
def anneal(
    lists: tuple[Ints, Ints, Floats],
    rule: Rule,
    payers: tuple[Ints, Ints],
    choice: Ints,
    present: Bools,
    moves: int,
    temperature: float,
    waiting: Floats,
    state: np.ndarray,
) -> None:
    """Try `moves` moves on the profit. A flight with no level earns its `waiting` less than on its worst.

    A move gives a flight a random level, and pushes others off until every budget holds. Each of those then takes
    its best level that fits.
    """
    starts, flight, profit = lists
    moved, left = np.empty(_MOST_PUSHED + 1, np.int64), np.empty(_MOST_PUSHED + 1, np.int64)
    for _ in range(moves):
        mover = int(draw(state) * len(choice))
        # A flight that has its wish moves only when it is pushed, or now and then.
        if choice[mover] == starts[mover] and draw(state) > 0.1:
            continue
        allowance = -temperature * math.log(1.0 - draw(state))
        moved[0], left[0] = mover, choice[mover]
        if choice[mover] != UNPLACED:
            present[choice[mover]] = False
        choice[mover] = UNPLACED
        turn, count = 0, 1
        while turn < count:
            mover, old = moved[turn], left[turn]
            begin, size = starts[mover], starts[mover + 1] - starts[mover]
            nowhere = profit[begin + size - 1] - waiting[mover]
            allowance -= nowhere if old == UNPLACED else profit[old]
            shift, new = int(draw(state) * size), UNPLACED
            for step in range(size if turn else 0):
                option = begin + (shift + step) % size
                if option != old and (new == UNPLACED or profit[option] > profit[new]):
                    present[option] = True
                    if first_overspent(rule, payers, option, present) == UNPLACED:
                        new = option
                    present[option] = False
            pushing = new == UNPLACED and (turn == 0 or (count <= _MOST_PUSHED and draw(state) < _CHAIN))
            if pushing:
                new = begin + shift if begin + shift != old else begin + (shift + 1) % size
            allowance += nowhere if new == UNPLACED else profit[new]
            turn += 1
            if new != UNPLACED:
                choice[mover], present[new] = new, True
            if allowance < 0 and turn == 1:
                break
            while pushing:
                overspent = first_overspent(rule, payers, new, present)
                if overspent == UNPLACED:
                    break
                pushed = _victim(rule, overspent, new, present, state)
                hopeless = count > _MOST_PUSHED
                for earlier in range(count):
                    hopeless |= moved[earlier] == flight[pushed]
                if hopeless:
                    allowance, turn = -math.inf, count
                    break
                moved[count], left[count] = flight[pushed], pushed
                choice[flight[pushed]], present[pushed] = UNPLACED, False
                count += 1
        if allowance < 0:
            for turn in range(count):
                if choice[moved[turn]] != UNPLACED:
                    present[choice[moved[turn]]] = False
                choice[moved[turn]] = left[turn]
                if left[turn] != UNPLACED:
                    present[left[turn]] = True


@compiled
def _victim(rule: Rule, overspent: int, newcomer: int, present: Bools, state: np.ndarray) -> int:
    """The option that overspends, or one of those that it pays for: the dearer, the likelier."""
    victim, weights = overspent, 0.0
    for payment in range(rule.first[overspent], rule.first[overspent + 1]):
        other = rule.other[payment]
        if present[other]:
            weights += rule.penalty[payment]
            if draw(state) * weights <= rule.penalty[payment]:
                victim = overspent if other == newcomer else other
    return victim
