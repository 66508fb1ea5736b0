"""Annealing in which a budget may be broken, at a price. The price of each budget rises while it stays broken.

A move changes one flight, and needs only the running sums of its neighbours. So it is far quicker than a move that
must keep every budget, and it passes between plans that such moves cannot connect. It does not serve sampled risks.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import kernel
from flmodels.core.stop import Stop
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph
from flmodels.problems.knapsack.rule import HOEFFDING
from flmodels.problems.knapsack.tables import most_that_fits
from flmodels.search.cooling import cooling

_RISE, _MEMORY = 0.1, 0.99  # of a weight, in one step
_MOVES_A_BATCH = 200_000


class Style(NamedTuple):
    """A broken budget costs 1, and `slope` more for each typical penalty that it is over. That is the unit of all."""

    profit: float  # of a typical step between two levels
    slope: float
    hottest: float
    coldest: float
    sweeps_a_step: int = 20  # between two changes of the weights
    # Focused Metropolis search, after Seitz, Alava and Orponen (2005): only the flights of broken budgets move.
    is_focused: bool = False


FOR_ANY_PLAN = Style(0.0, 0.125, 0.8, 0.75, 6, is_focused=True)
# The more crowded a day is, the less its profit may count.
FOR_PROFIT = (
    Style(0.7, 0.7, 0.35, 0.1),
    Style(1.0, 1.0, 0.45, 0.12),
    Style(1.4, 1.4, 0.4, 0.18),
    Style(0.5, 0.5, 0.3, 0.07),
    Style(0.25, 0.25, 0.22, 0.04),
)


class _Budgets(NamedTuple):
    """As in `Rule`, and for each option those who pay for it, and how much."""

    first: Ints
    other: Ints
    penalty: Floats
    mean: Floats
    limit: Floats
    gamma: Floats  # infinite where the plain sum decides
    deviation: float  # times the root of the sum of squares, in Hoeffding's bound; or −1
    first_payer: Ints
    payer: Ints
    paid: Floats


class _State(NamedTuple):
    choice: Ints
    present: Bools
    total: Floats  # what each option pays, or would pay, at worst
    excess: Floats  # of the options that are present
    weight: Floats
    broken: Ints  # the options with an excess, in any order
    place: Ints  # each option's place in `broken`, or −1
    random: np.ndarray


class PenaltyWalk:
    def __init__(self, graph: BudgetGraph, profit: Floats) -> None:
        """`profit` is in typical steps."""
        self._graph, self._profit, rule = graph, profit, graph.rule
        self._unit = float(np.median(rule.penalty)) if len(rule.penalty) else 1.0
        is_chance = rule.kind == HOEFFDING and rule.epsilon > 0
        self._budgets = _Budgets(
            rule.first,
            rule.other,
            rule.penalty,
            rule.penalty * rule.probability / 2,
            most_that_fits(rule.budget),
            np.where(rule.gamma >= np.diff(rule.first), np.inf, rule.gamma),
            math.sqrt(-math.log(rule.epsilon) / 2) if is_chance else -1.0,
            *graph.payers,
            rule.penalty[np.argsort(rule.other, kind="stable")],
        )

    def cooled(self, start: Ints, style: Style, sweeps: int, stop: Stop, random: np.ndarray) -> Ints:
        """Where a run ends. It places every flight, and may break budgets. A focused run ends early at a plan."""
        graph, size = self._graph, len(self._graph.flight)
        choice = np.where(start == UNPLACED, graph.starts[:-1], start)
        present = graph.taken(choice)
        total = np.bincount(graph.payer, graph.rule.penalty * present[graph.rule.other], size).astype(float)
        lists = np.zeros(size, np.int64), np.zeros(size, np.int64)
        state = _State(choice, present, total, np.zeros(size), np.ones(size), *lists, random)
        options, moves = (graph.starts, graph.flight, style.profit * self._profit), style.sweeps_a_step * len(choice)
        move = partial(_walk, self._budgets, options, state, style.slope / self._unit, style.is_focused, moves)
        steps = 1 + sweeps // style.sweeps_a_step
        batch = 1 + min(_MOVES_A_BATCH // moves, steps // 30)
        for done, count in cooling(steps, batch, stop, rehearse=partial(move, 0, 1.0)):
            if not move(count, style.hottest * (style.coldest / style.hottest) ** done) and style.is_focused:
                return choice
        if not stop.cancelled.is_set():
            move(1, style.coldest / 4)
        return choice


@kernel
def _excess(budgets: _Budgets, present: Bools, option: int, total: float, slope: float) -> float:
    """What an option costs before its weight, if it would pay `total` at worst."""
    charge, left = total, budgets.gamma[option]
    if left < math.inf:
        charge = 0.0
        for payment in range(budgets.first[option], budgets.first[option + 1]):
            if present[budgets.other[payment]]:
                charge += budgets.penalty[payment] * min(1.0, left)
                left -= 1
                if left <= 0:
                    break
    elif budgets.deviation >= 0:
        mean = squares = 0.0
        for payment in range(budgets.first[option], budgets.first[option + 1]):
            is_paid = present[budgets.other[payment]]
            mean += budgets.mean[payment] * is_paid
            squares += budgets.penalty[payment] ** 2 * is_paid
        charge = min(charge, mean + budgets.deviation * math.sqrt(squares))
    return 1 + slope * (charge - budgets.limit[option]) if charge > budgets.limit[option] else 0.0


@kernel
def _walk(
    budgets: _Budgets,
    options: tuple[Ints, Ints, Floats],
    state: _State,
    slope: float,
    is_focused: bool,
    moves: int,
    steps: int,
    temperature: float,
) -> int:
    """Each step tries so many moves, and then changes the weights. Returns how many budgets are broken."""
    (starts, flights, profit), (choice, present, total, excess, weight, broken, place, random) = options, state
    limit, first, payers, paid = budgets.limit, budgets.first_payer, budgets.payer, budgets.paid
    count, flight = 0, 0
    for option in range(len(place)):
        place[option] = -1
        cost = _excess(budgets, present, option, total[option], slope) if present[option] else 0.0
        count = _record(excess, broken, place, count, option, cost)
    for _ in range(steps):
        for _ in range(moves):
            if not is_focused:
                flight = flight + 1 if flight + 1 < len(choice) else 0
            elif count:
                flight = flights[
                    _involved(budgets.first, budgets.other, present, broken[int(draw(random) * count)], random)
                ]
            else:
                return 0
            old, others = choice[flight], starts[flight + 1] - starts[flight] - 1
            if not others:
                continue
            new = starts[flight] + int(draw(random) * others)
            new += new >= old

            room = profit[new] - profit[old] + weight[old] * excess[old] - temperature * math.log(1 - draw(random))
            present[old], present[new] = False, True
            for entry in range(first[old], first[old + 1]):
                payer = payers[entry]
                if excess[payer] > 0:
                    less = _excess(budgets, present, payer, total[payer] - paid[entry], slope)
                    room += weight[payer] * (excess[payer] - less)
            own = _excess(budgets, present, new, total[new], slope) if room >= 0 and total[new] > limit[new] else 0.0
            room -= weight[new] * own
            for entry in range(first[new], first[new + 1] if room >= 0 else 0):
                payer = payers[entry]
                if present[payer] & (total[payer] + paid[entry] > limit[payer]):
                    more = _excess(budgets, present, payer, total[payer] + paid[entry], slope)
                    room -= weight[payer] * (more - excess[payer])
                    if room < 0:
                        break
            if room < 0:
                present[old], present[new] = True, False
                continue

            choice[flight] = new
            count = _record(excess, broken, place, count, old, 0.0)
            count = _record(excess, broken, place, count, new, own)
            for option, sign in ((old, -1.0), (new, 1.0)):
                for entry in range(first[option], first[option + 1]):
                    payer = payers[entry]
                    total[payer] += sign * paid[entry]
                    if (excess[payer] > 0) | (present[payer] & (total[payer] > limit[payer])):
                        cost = _excess(budgets, present, payer, total[payer], slope)
                        count = _record(excess, broken, place, count, payer, cost)
        for option in range(len(weight)):
            weight[option] = 1 + (weight[option] - 1) * _MEMORY + _RISE * (excess[option] > 0)
    return count


@kernel
def _record(excess: Floats, broken: Ints, place: Ints, count: int, option: int, cost: float) -> int:
    """Set an option's excess. Returns how many budgets are then broken."""
    excess[option] = cost
    if cost > 0 and place[option] < 0:
        broken[count], place[option] = option, count
        return count + 1
    if cost == 0 and place[option] >= 0:
        last = broken[count - 1]
        broken[place[option]], place[last] = last, place[option]
        place[option] = -1
        return count - 1
    return count


@kernel
def _involved(first: Ints, other: Ints, present: Bools, option: int, random: np.ndarray) -> int:
    """This option or one that it pays for, each as likely as the next."""
    count = 1
    for payment in range(first[option], first[option + 1]):
        count += present[other[payment]]
    left, payment = int(draw(random) * count), first[option] - 1
    while left:
        payment += 1
        left -= present[other[payment]]
    return other[payment] if payment >= first[option] else option
