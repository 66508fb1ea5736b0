"""The moves of `auto`: a flight takes a place, and the few flights in its way each find their best other one."""

import math

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA
from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.core.arrays import Floats
from flmodels.core.draws import draw
from flmodels.problems.interaction.freedom import EARLIEST, LATEST, LEVELS, LONGEST, MOVABLE, change_of
from flmodels.problems.interaction.placing import best_place
from flmodels.problems.interaction.traffic import Traffic, any_above, copy, put, rivals, take, track_of

_MOST_EJECTED = 3
_SMALL_BUDGETS = (12.0, 30.0)
_ALONE = 0.25  # the share of moves that eject nobody


def settle(traffic: Traffic, flight: int, budget: float) -> float | None:
    """Put back a flight with no interaction, for less than `budget`. Returns its Φ_i, or None if it is still out.

    With no limit on the budget it is always put back, with as little interaction as was found.
    """
    choice = traffic.choices[flight].copy()
    # A search is the quicker the less it may spend, so the cheap ones go first.
    tries = [(0.0, limit) for limit in _SMALL_BUDGETS if limit < budget] + [(0.0, budget)]
    for most, limit in [*tries, (math.inf, budget)] if budget == math.inf else tries:
        if best_place(traffic, flight, most, limit, choice):
            return put(traffic, flight, choice)
    return None


def rehearse(traffic: Traffic) -> None:
    """Call each compiled step once, to no effect."""
    choice = traffic.choices[0].copy()
    rivals(traffic.grid, 0, track_of(traffic, 0, choice)[0], 0.0)
    take(traffic, 0)
    best_place(traffic, 0, 0.0, 0.0, choice)
    put(traffic, 0, choice)


def advance(traffic: Traffic, moves: int, repairs: float, heat: float, repair_heat: float) -> None:
    """The share `repairs` of the moves are for a flight that interacts, and the others for one that is modified.

    Each is kept by the rule of annealing: on Φ at `repair_heat`, and where Φ stays, on the change at `heat`.
    """
    limits, state = traffic.freedom.limits, traffic.state
    for _ in range(moves):
        flight = any_above(traffic.interaction, 0.0, limits, state) if draw(state) < repairs else -1
        if flight < 0:
            flight = any_above(traffic.change, 0.0, limits, state)
        if flight >= 0:
            luck = -math.log(max(1e-300, draw(state)))
            _move(traffic, flight, heat * luck, repair_heat * luck)


def _move(traffic: Traffic, flight: int, change_room: float, interaction_room: float) -> None:
    choices, change, limits = traffic.choices, traffic.change, traffic.freedom.limits
    group, wish, repairing = [flight], choices[flight].copy(), traffic.met[flight] > 0
    forced = draw(traffic.state) >= _ALONE
    if forced:
        _draw_wish(traffic, flight, wish)
        track, extension = track_of(traffic, flight, wish)
        dearer = change_of(wish, extension) > change[flight] + change_room
        if extension > limits[flight, LONGEST] or (dearer and not repairing):
            return
        for other in rivals(traffic.grid, flight, track, traffic.nominal.facts[flight, BEGIN] + wish[DELAY])[0]:
            if limits[other, MOVABLE]:
                group.insert(1 + int(draw(traffic.state) * len(group)), other)
            elif not repairing:
                return
        if len(group) > 1 + _MOST_EJECTED:
            return

    were, had, budget = np.empty((len(group), len(wish))), 0.0, change_room
    for place, member in enumerate(group):
        copy(choices[member], were[place])
        budget += change[member]
        had += take(traffic, member)
    placed, has = 0, 0.0
    for member in group:
        own = (
            put(traffic, member, wish)
            if forced and not placed
            else settle(traffic, member, math.inf if had else budget)
        )
        if own is None:
            break
        placed, has, budget = placed + 1, has + own, budget - change[member]
        if has > had * (1 + 1e-9) + (interaction_room if repairing else 0.0):
            break
    else:
        if abs(has - had) > 1e-9 * had or budget >= 0:
            return
    for member in group[:placed]:
        take(traffic, member)
    for place, member in enumerate(group):
        put(traffic, member, were[place])


def _draw_wish(traffic: Traffic, flight: int, wish: Floats) -> None:
    """Nearer to the request, or for a flight that interacts, anywhere."""
    freedom, state = traffic.freedom, traffic.state
    limits, steps = freedom.limits[flight], wish[DELAY] / freedom.delay_step
    as_requested = draw(state) < 0.4 and not traffic.met[flight]
    if as_requested or draw(state) < 0.5:
        for column in range(VIA, len(wish)):
            wish[column] = 0.0
    if as_requested or draw(state) < 0.5:
        wish[LIFT] = freedom.lifts[flight, 0 if as_requested else int(draw(state) ** 3 * limits[LEVELS])]
    if traffic.met[flight]:
        steps = draw(state) ** 2 * (limits[EARLIEST] + draw(state) * (limits[LATEST] - limits[EARLIEST]))
    else:
        steps = 0.0 if as_requested else (abs(steps) + 3) * (2 * draw(state) - 1)
    wish[DELAY] = freedom.delay_step * min(max(np.rint(steps), limits[EARLIEST]), limits[LATEST])
