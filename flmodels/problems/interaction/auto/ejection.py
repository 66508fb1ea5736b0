"""The moves of `auto`: a flight takes a place, and the few flights in its way each find their best other one."""

import math

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA
from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import compiled, inlined, kernel
from flmodels.problems.interaction.auto.placing import best_place
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LEVELS, LONGEST, MOVABLE, Domains, change_of
from flmodels.problems.interaction.traffic import Traffic, any_above, copy, put, put_clear, rivals, take, track_of

_MOST_EJECTED, _MOST_EJECTED_IN_A_REPAIR = 2, 3
_SMALL_BUDGETS = (12.0, 30.0)
_ALONE = 0.25  # the share of moves that eject nobody
_ROUNDING = 1e-9  # of a running sum of Φ


@inlined
def put_back(traffic: Traffic, flight: int, budget: float) -> float:
    """Put back a flight with no interaction, for less than `budget`. Returns its Φ_i, or −1 if it is still out.

    With no limit on the budget it is always put back, with as little interaction as was found.
    """
    choice, own = traffic.choices[flight].copy(), -1.0
    # A search is the quicker the less it may spend, so the cheap ones go first.
    for attempt in range(len(_SMALL_BUDGETS) + 1 + (budget == math.inf)):
        is_cheap, is_last_resort = attempt < len(_SMALL_BUDGETS), attempt > len(_SMALL_BUDGETS)
        limit = _SMALL_BUDGETS[attempt] if is_cheap else budget
        if (limit < budget or not is_cheap) and best_place(
            traffic, flight, math.inf if is_last_resort else 0.0, limit, choice
        ):
            own = put(traffic, flight, choice) if is_last_resort else put_clear(traffic, flight, choice)
            break
    return own


@compiled
def advance(traffic: Traffic, moves: int, repairs: float, heat: float, repair_heat: float, is_over: Bools) -> None:
    """The share `repairs` of the moves are for a flight that interacts, and the others for one that is modified.

    Each is kept by the rule of annealing: on Φ at `repair_heat`, and where Φ stays, on the change at `heat`.
    Another thread can end them early by setting `is_over[0]`.
    """
    limits, state = traffic.domains.limits, traffic.state
    group, wish = np.empty(1 + _MOST_EJECTED_IN_A_REPAIR, np.int64), np.empty(traffic.choices.shape[1])
    for _ in range(moves):
        flight = any_above(traffic.interaction, 0.0, limits, state) if draw(state) < repairs else -1
        flight = flight if flight >= 0 else _modified_flight(traffic.change, limits, state)
        if flight < 0 or is_over[0]:
            continue
        luck = -math.log(max(1e-300, draw(state)))
        group[0], has_wish = flight, draw(state) >= _ALONE
        size = _wish_and_rivals(traffic, group, wish, heat * luck) if has_wish else 1
        if size:
            _rearrange(
                traffic, group[:size], wish, has_wish, heat * luck, repair_heat * luck * (traffic.met[flight] > 0)
            )


@kernel
def _modified_flight(change: Floats, limits: Floats, state: np.ndarray) -> int:
    """Of two, the one with more change, since most have little to give back. If there is none, −1."""
    one, other = any_above(change, 0.0, limits, state), any_above(change, 0.0, limits, state)
    return one if change[one] > change[other] else other


@inlined
def _wish_and_rivals(traffic: Traffic, group: Ints, wish: Floats, change_room: float) -> int:
    """Draw a wish for the group's first flight, and add those in its way. Returns their number, or 0 to give up."""
    flight, limits = group[0], traffic.domains.limits
    repairing, size = traffic.met[flight] > 0, 0
    copy(traffic.choices[flight], wish)
    _draw_wish(traffic.domains, flight, repairing, wish, traffic.state)
    track, extension = track_of(traffic, flight, wish)
    dearer = change_of(wish, extension) > traffic.change[flight] + change_room
    if extension <= limits[flight, LONGEST] and (repairing or not dearer):
        size, most = 1, _MOST_EJECTED_IN_A_REPAIR if repairing else _MOST_EJECTED
        for other in rivals(traffic.grid, flight, track, traffic.nominal.facts[flight, BEGIN] + wish[DELAY])[0]:
            if limits[other, MOVABLE] and size <= most:
                # In a random order.
                place = 1 + int(draw(traffic.state) * size)
                group[size], group[place] = group[place], other
                size += 1
            elif limits[other, MOVABLE] or not repairing:
                size = 0
                break
    return size


@inlined
def _rearrange(
    traffic: Traffic, group: Ints, wish: Floats, has_wish: bool, change_room: float, interaction_room: float
) -> None:
    """Take the group out and put it back in turn, the first on its wish. Undo that if it needs more than the room."""
    were, budget, had, has = np.empty((len(group), len(wish))), change_room, 0.0, 0.0
    for place in range(len(group)):
        copy(traffic.choices[group[place]], were[place])
        budget += traffic.change[group[place]]
        had += take(traffic, group[place])
    placed, fits = 0, True
    while fits and placed < len(group):
        flight = group[placed]
        own = (
            put(traffic, flight, wish)
            if has_wish and not placed
            else put_back(traffic, flight, math.inf if had else budget)
        )
        if own >= 0:
            placed, has, budget = placed + 1, has + own, budget - traffic.change[flight]
        fits = own >= 0 and has <= had * (1 + _ROUNDING) + interaction_room
    if not fits or (abs(has - had) <= _ROUNDING * had and budget < 0):
        for place in range(placed):
            take(traffic, group[place])
        for place in range(len(group)):
            if had:
                put(traffic, group[place], were[place])
            else:
                put_clear(traffic, group[place], were[place])


@kernel
def _draw_wish(domains: Domains, flight: int, interacts: bool, wish: Floats, state: np.ndarray) -> None:
    """Change `wish` from the flight's choice to one nearer to the request, or if it interacts, to any."""
    limits, steps = domains.limits[flight], wish[DELAY] / domains.delay_step
    as_requested = draw(state) < 0.4 and not interacts
    if as_requested or draw(state) < 0.5:
        for column in range(VIA, len(wish)):
            wish[column] = 0.0
    if as_requested or draw(state) < 0.5:
        wish[LIFT] = domains.lifts[flight, 0 if as_requested else int(draw(state) ** 3 * limits[LEVELS])]
    if interacts:
        steps = draw(state) ** 2 * (limits[EARLIEST] + draw(state) * (limits[LATEST] - limits[EARLIEST]))
    else:
        steps = 0.0 if as_requested else (abs(steps) + 3) * (2 * draw(state) - 1)
    wish[DELAY] = domains.delay_step * min(max(np.rint(steps), limits[EARLIEST]), limits[LATEST])
