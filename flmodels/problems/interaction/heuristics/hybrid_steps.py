"""The steps of the paper's hybrid: its neighbourhood (5.4), annealing (5.1), and two local searches (5.2)."""

import math
from typing import NamedTuple

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT
from flmodels.airspace.fourd.grid import track_in
from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.core.arrays import Floats
from flmodels.core.draws import draw
from flmodels.core.jit import compiled
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LEVELS, LONGEST, Domains, set_waypoint
from flmodels.problems.interaction.traffic import Traffic, any_above, put, rivals, take, track_of


class Chances(NamedTuple):
    route: float  # P_w
    level: float  # P_FL
    anneal: float  # P_SA at this temperature
    local: float  # P_Loc at this temperature


@compiled
def neighbour(domains: Domains, flight: int, now: Floats, chances: Chances, state: np.ndarray) -> Floats:
    """Draw anew the waypoints, the level or the time shift, leaving out the kinds that the flight may not change."""
    limits, choice = domains.limits[flight], now.copy()
    shifts, levels = int(limits[LATEST] - limits[EARLIEST]), int(limits[LEVELS]) - 1
    route, level = chances.route * (limits[LONGEST] > 0), chances.level * (levels > 0)
    kind = draw(state) * (route + level + max(0.0, 1 - chances.route - chances.level - 1e-12) * (shifts > 0))
    if kind < route:
        for box in range(domains.waypoints):
            set_waypoint(domains, choice, box, 2 * draw(state) - 1, 2 * draw(state) - 1)
    elif kind < route + level:
        lift = domains.lifts[flight, int(draw(state) * levels)]
        choice[LIFT] = domains.lifts[flight, levels] if lift == now[LIFT] else lift
    elif kind > 0:
        delay = domains.delay_step * (limits[EARLIEST] + int(draw(state) * shifts))
        choice[DELAY] = domains.delay_step * limits[LATEST] if delay == now[DELAY] else delay
    return choice


@compiled
def attempt(traffic: Traffic, flight: int, chances: Chances, most: float) -> float:
    """Draw a neighbour, and take it if Φ rises by less than `most`. Returns that rise, or infinity if (4) is broken."""
    choice = neighbour(traffic.domains, flight, traffic.choices[flight], chances, traffic.state)
    track, extension = track_of(traffic, flight, choice)
    if extension > traffic.domains.limits[flight, LONGEST]:
        return math.inf
    _, interaction = rivals(traffic.grid, flight, track, traffic.nominal.facts[flight, BEGIN] + choice[DELAY])
    rise = 2 * (interaction - traffic.interaction[flight])
    # The running sum is off by its rounding, which must not pass for a gain or a loss.
    rise = 0.0 if interaction > 0 and abs(rise) < 1e-9 * interaction else rise
    if rise < most:
        take(traffic, flight)
        put(traffic, flight, choice)
    return rise


def iterate(traffic: Traffic, chances: Chances, heat: float, threshold: float, local_steps: int, count: int) -> int:
    """So many iterations of Figure 16 at one temperature. It does fewer once no movable flight interacts."""
    limits, state = traffic.domains.limits, traffic.state
    for done in range(count):
        flight = any_above(traffic.interaction, threshold, limits, state)
        if flight < 0:
            flight = any_above(traffic.interaction, 0.0, limits, state)
        if flight < 0:
            return done
        if draw(state) < chances.anneal:
            # Metropolis: a rise is taken with the probability exp(−rise / T).
            attempt(traffic, flight, chances, -heat * math.log(max(1e-300, draw(state))))
        if draw(state) < chances.local:
            for _ in range(local_steps):  # PT
                if traffic.met[flight]:
                    attempt(traffic, flight, chances, 0.0)
            for other in rivals(traffic.grid, flight, track_in(traffic.grid, flight), 0.0)[0]:  # IT
                for _ in range(local_steps):
                    if traffic.met[other]:
                        attempt(traffic, other, chances, 0.0)
    return count
