"""Simulated annealing on an option graph, with moves that push other flights aside."""

import math

import numpy as np

from flmodels.core.arrays import Floats, Ints, compiled
from flmodels.core.draws import draw

_LONGEST_CHAIN = 4
_HOPE = 3.0  # in temperatures: what the flights that are yet to be pushed might gain


@compiled
def anneal(
    lists: tuple[Ints, Ints, Floats],
    neighbours: tuple[Ints, Ints],
    choice: Ints,
    load: Ints,
    movable: Ints,
    moves: int,
    temperature: float,
    penalty: float,
    state: np.ndarray,
) -> None:
    """Try `moves` moves on cost + penalty × conflicts. `load` counts the chosen neighbours of each option.

    A move gives a flight a random level. While that lands on exactly one other flight, that one goes on to
    its best other level. So a cheap level can change hands with no conflict in between.
    """
    starts, flight, cost = lists
    first, others = neighbours
    left = np.empty(_LONGEST_CHAIN, np.int64)
    for _ in range(moves):
        mover = movable[int(draw(state) * len(movable))]
        old = choice[mover]
        # A flight that has its wish moves only when it is pushed, or now and then.
        if old == starts[mover] and load[old] == 0 and draw(state) > 0.1:
            continue
        new = starts[mover] + int(draw(state) ** 2 * (starts[mover + 1] - starts[mover] - 1))
        new += new >= old
        allowance = -temperature * math.log(1.0 - draw(state))
        length = 0
        while True:
            allowance -= cost[new] - cost[old] + penalty * (load[new] - load[old])
            if allowance + penalty * min(load[new], 1) + _HOPE * temperature < 0:
                break
            for other in others[first[old] : first[old + 1]]:
                load[other] -= 1
            pushed = -1
            for other in others[first[new] : first[new + 1]]:
                load[other] += 1
                if choice[flight[other]] == other:
                    pushed = flight[other]
            choice[mover], left[length] = new, old
            length += 1
            if allowance >= 0 or pushed < 0 or length == _LONGEST_CHAIN:
                break
            mover, old, least = pushed, choice[pushed], math.inf
            for option in range(starts[mover], starts[mover + 1]):
                if cost[option] > least:
                    break
                price = cost[option] + penalty * load[option] + temperature * draw(state)
                if option != old and price < least:
                    new, least = option, price
            if least == math.inf:
                break
        if allowance < 0:
            for step in range(length - 1, -1, -1):
                old, new = left[step], choice[flight[left[step]]]
                for other in others[first[new] : first[new + 1]]:
                    load[other] -= 1
                for other in others[first[old] : first[old + 1]]:
                    load[other] += 1
                choice[flight[old]] = old
