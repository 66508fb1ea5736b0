"""Heat-bath annealing on an occupancy: each flight in turn is lifted out, and put back on an option drawn by price."""

import math
from typing import NamedTuple

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import compiled

# What the cap applies to: the load of each cell, or each row of (9) by one of its two counts.
LOAD, FLOWN, PRINTED = 0, 1, 2


class Layout(NamedTuple):
    capped: int
    first_option: Ints  # of each flight
    cost: Floats
    first_cell: Ints  # of each option, in `cells`
    cells: np.ndarray
    weight: np.ndarray
    first_row: Ints  # of each cell, in `rows`, for the printed count
    rows: Ints


class State(NamedTuple):
    choice: Ints
    load: np.ndarray
    flight_sum: Ints  # of the flights in each cell, which names the one that is alone there
    burden: Ints  # the left side of (9)
    random_state: np.ndarray


class Prices(NamedTuple):
    excess: float
    cost: float
    overload: float  # for each unit beyond the cap
    cap: int


@compiled
def anneal(layout: Layout, state: State, movable: Ints, sweeps: int, temperature: float, prices: Prices) -> None:
    first_cell, cells, weight, load = layout.first_cell, layout.cells, layout.weight, state.load
    fair = layout.capped != LOAD
    crowding = 0.0 if fair else prices.overload
    for _ in range(sweeps):
        for flight in movable:
            old, first = state.choice[flight], layout.first_option[flight]
            best, least = old, math.inf
            _occupy(layout, state, flight, old, -1, prices.cap)
            # The present option goes first: it is usually good, and so cuts the others short.
            for turn in range(first - 1, layout.first_option[flight + 1]):
                if turn == old:
                    continue
                option = old if turn < first else turn
                price = prices.cost * layout.cost[option]
                if temperature > 0:
                    # With Gumbel noise, the cheapest option is a draw from the Boltzmann law.
                    price += temperature * math.log(1e-300 - math.log(1.0 - draw(state.random_state)))
                meets = False
                for place in range(first_cell[option], first_cell[option + 1]):
                    if price >= least:
                        break
                    others = load[cells[place]]
                    if others > 0:
                        meets = True
                        price += prices.excess * weight[cells[place]] + crowding * (others >= prices.cap)
                if fair and meets and price < least:
                    price += prices.overload * _occupy(layout, state, flight, option, 1, prices.cap)
                    _occupy(layout, state, flight, option, -1, prices.cap)
                if price < least:
                    best, least = option, price
            _occupy(layout, state, flight, best, 1, prices.cap)
            state.choice[flight] = best


@compiled
def _occupy(layout: Layout, state: State, flight: int, option: int, sign: int, cap: int) -> int:
    """Put a flight on an option, or with a sign of -1 take it off. Returns what the burdens beyond `cap` grew by."""
    cells, load, growth = layout.cells, state.load, 0
    for place in range(layout.first_cell[option], layout.first_cell[option + 1]):
        cell = cells[place]
        load[cell] += sign
        if layout.capped == LOAD:
            continue
        others, change = load[cell] - (sign > 0), sign * layout.weight[cell]
        if layout.capped == FLOWN:
            state.flight_sum[cell] += sign * flight
            if others > 0:
                growth += _bear(state.burden, flight, change, cap)
            if others == 1:
                growth += _bear(state.burden, state.flight_sum[cell] - flight * (sign > 0), change, cap)
        elif others == 1:
            for row in range(layout.first_row[cell], layout.first_row[cell + 1]):
                growth += _bear(state.burden, layout.rows[row], change, cap)
    return growth


@compiled
def _bear(burden: Ints, row: int, change: int, cap: int) -> int:
    burden[row] += change
    return max(cap, burden[row]) - max(cap, burden[row] - change)
