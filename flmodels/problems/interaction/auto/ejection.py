"""The moves of `auto`: a flight takes a place, and the few flights in its way each find their best other one."""

import math
from collections.abc import Callable

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA
from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.core.arrays import Floats
from flmodels.core.draws import draw
from flmodels.problems.interaction.auto.placing import best_place
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LEVELS, LONGEST, MOVABLE, change_of
from flmodels.problems.interaction.traffic import Traffic, any_above, put, rivals, take, track_of

_MOST_EJECTED = 3
_SMALL_BUDGETS = (12.0, 30.0)
_ALONE = 0.25  # the share of moves that eject nobody
_ROUNDING = 1e-9  # of a running sum of Φ


def put_back(traffic: Traffic, flight: int, budget: float) -> float | None:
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


def advance(
    moves: int, repairs: float, heat: float, repair_heat: float, traffic: Traffic, is_over: Callable[[], bool]
) -> None:
    """The share `repairs` of the moves are for a flight that interacts, and the others for one that is modified.

    Each is kept by the rule of annealing: on Φ at `repair_heat`, and where Φ stays, on the change at `heat`.
    """
    limits, state = traffic.domains.limits, traffic.state
    for _ in range(moves):
        if is_over():
            return
        flight = any_above(traffic.interaction, 0.0, limits, state) if draw(state) < repairs else -1
        if flight < 0:
            flight = any_above(traffic.change, 0.0, limits, state)
        if flight >= 0:
            luck = -math.log(max(1e-300, draw(state)))
            _move(traffic, flight, heat * luck, repair_heat * luck)


def _move(traffic: Traffic, flight: int, change_room: float, interaction_room: float) -> None:
    repairing = traffic.met[flight] > 0
    interaction_room *= repairing
    if draw(traffic.state) < _ALONE:
        _rearrange(traffic, [flight], None, change_room, interaction_room)
        return
    wish, limits = _draw_wish(traffic, flight), traffic.domains.limits
    track, extension = track_of(traffic, flight, wish)
    dearer = change_of(wish, extension) > traffic.change[flight] + change_room
    if extension > limits[flight, LONGEST] or (dearer and not repairing):
        return
    in_the_way, _ = rivals(traffic.grid, flight, track, traffic.nominal.facts[flight, BEGIN] + wish[DELAY])
    ejected = sorted((other for other in in_the_way if limits[other, MOVABLE]), key=lambda _: draw(traffic.state))
    if len(ejected) <= _MOST_EJECTED and (repairing or len(ejected) == len(in_the_way)):
        _rearrange(traffic, [flight, *ejected], wish, change_room, interaction_room)


def _rearrange(
    traffic: Traffic, group: list[int], wish: Floats | None, change_room: float, interaction_room: float
) -> None:
    """Take the group out and put it back in turn, the first on its wish. Undo that if it needs more than the room."""
    were, budget = traffic.choices[group], change_room + traffic.change[group].sum()
    had, has, placed = sum(take(traffic, flight) for flight in group), 0.0, 0
    for flight in group:
        if wish is not None and not placed:
            own: float | None = put(traffic, flight, wish)
        else:
            own = put_back(traffic, flight, math.inf if had else budget)
        if own is None:
            break
        placed, has, budget = placed + 1, has + own, budget - traffic.change[flight]
        if has > had * (1 + _ROUNDING) + interaction_room:
            break
    else:
        if abs(has - had) > _ROUNDING * had or budget >= 0:
            return
    for flight in group[:placed]:
        take(traffic, flight)
    for flight, was in zip(group, were, strict=True):
        put(traffic, flight, was)


def _draw_wish(traffic: Traffic, flight: int) -> Floats:
    """Nearer to the request, or for a flight that interacts, anywhere."""
    domains, state, wish = traffic.domains, traffic.state, traffic.choices[flight].copy()
    limits, steps = domains.limits[flight], wish[DELAY] / domains.delay_step
    as_requested = draw(state) < 0.4 and not traffic.met[flight]
    if as_requested or draw(state) < 0.5:
        wish[VIA:] = 0.0
    if as_requested or draw(state) < 0.5:
        wish[LIFT] = domains.lifts[flight, 0 if as_requested else int(draw(state) ** 3 * limits[LEVELS])]
    if traffic.met[flight]:
        steps = draw(state) ** 2 * (limits[EARLIEST] + draw(state) * (limits[LATEST] - limits[EARLIEST]))
    else:
        steps = 0.0 if as_requested else (abs(steps) + 3) * (2 * draw(state) - 1)
    wish[DELAY] = domains.delay_step * min(max(np.rint(steps), limits[EARLIEST]), limits[LATEST])
    return wish
