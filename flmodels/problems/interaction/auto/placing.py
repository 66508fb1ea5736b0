"""The best place for one flight among the others. One search of the grid weighs every time shift of a track."""

import math

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA, is_bent
from flmodels.airspace.fourd.grid import Grid, meetings
from flmodels.airspace.fourd.meeting import reach, weight
from flmodels.airspace.fourd.nominal import BEGIN, MILES
from flmodels.core.arrays import Floats
from flmodels.core.draws import draw
from flmodels.core.jit import compiled, kernel
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LEVELS, LONGEST, Domains, change_of, set_waypoint
from flmodels.problems.interaction.tables import PER_MINUTE
from flmodels.problems.interaction.traffic import Traffic, copy, track_of

_BENDS = 16
_LEAST_NM, _USUAL_NM = 1.5, 40.0


@compiled
def best_place(traffic: Traffic, flight: int, most: float, budget: float, best: Floats) -> bool:
    """Write into `best` the choice with the least Φ_i, and then change, if any beats `most` and `budget`.

    It tries each level, and a few drawn bends.
    """
    domains, state, nominal = traffic.domains, traffic.state, traffic.nominal
    limits, step, levels = domains.limits[flight], domains.delay_step, int(domains.limits[flight, LEVELS])
    choice, luck, found = np.zeros(len(best)), np.empty(10), False
    blocked_at = 0
    for trial in range(levels + _BENDS * (limits[LONGEST] > 0)):
        if trial < levels:
            choice[LIFT] = domains.lifts[flight, trial]
        else:
            copy(best if found and trial > levels else traffic.choices[flight], choice)
            for place in range(len(luck)):
                luck[place] = draw(state)
            if luck[-1] < 0.5:
                choice[LIFT] = domains.lifts[flight, 0]
            if is_bent(choice) and luck[-2] < 0.7:
                _vary_bend(domains, choice, 0.6 + 0.55 * luck[0], state)
            else:
                _new_bend(domains, choice, nominal.points[nominal.starts[flight + 1] - 1, MILES], luck)
        choice[DELAY] = 0.0
        if most == 0 and change_of(choice, 0.0) >= budget:
            continue
        track, extension = track_of(traffic, flight, choice)
        change = change_of(choice, extension)
        if extension > limits[LONGEST] or (most == 0 and change >= budget):
            continue
        per_step = PER_MINUTE * step / 60
        affordable = max(0.0, (budget - change) / per_step) if most == 0 else math.inf
        first, last = int(max(limits[EARLIEST], -affordable)), int(min(limits[LATEST], affordable))
        begin = nominal.facts[flight, BEGIN] + first * step
        shifts = begin, step, last - first + 1
        interaction, blocked_at = _by_shift(traffic.grid, flight, track, shifts, most, blocked_at)
        for shift in range(first, last + 1):
            here = interaction[shift - first], change + per_step * abs(shift)
            if here < (most, budget):
                (most, budget), found = here, True
                copy(choice, best)
                best[DELAY] = shift * step
    return found


@compiled
def _by_shift(
    grid: Grid, flight: int, track: Floats, shifts: tuple[float, float, int], most: float, first_leg: int
) -> tuple[Floats, int]:
    """Φ_i at each time of beginning: the first, the step, and their number. A sum may stop once it is above `most`.

    Also gives the leg at which all were above it. A similar track is likely to fail there too, so it begins there.
    """
    begin, step, count = shifts
    interaction, within, low, high = np.zeros(count), reach(grid.rule), 0, count - 1
    legs = (len(track) - 2) // grid.leg_pieces + 1
    for turn in range(legs):
        number = (first_leg + turn) % legs
        leg = track[number * grid.leg_pieces : (number + 1) * grid.leg_pieces + 1]
        for _, _, _, later in meetings(grid, flight, leg, begin + low * step, (high - low) * step):
            first, last = math.floor((-within - later) / step), math.ceil((within - later) / step)
            for shift in range(max(0, first), min(high - low, last) + 1):
                if interaction[low + shift] <= most:
                    interaction[low + shift] += weight(grid.rule, later + shift * step)
        while low <= high and interaction[low] > most:
            low += 1
        while low <= high and interaction[high] > most:
            high -= 1
        if low > high:
            return interaction, number
    return interaction, first_leg


@kernel
def _vary_bend(domains: Domains, choice: Floats, scale: float, state: np.ndarray) -> None:
    for box in range(domains.waypoints):
        if choice[VIA + 2 * box] > 0:
            along = (choice[VIA + 2 * box] - (box + 1) / (domains.waypoints + 1)) / max(domains.box_length, 1e-9)
            left = scale * choice[VIA + 2 * box + 1] / domains.box_width
            set_waypoint(domains, choice, box, along + draw(state) - 0.5, left)


@kernel
def _new_bend(domains: Domains, choice: Floats, length_nm: float, luck: Floats) -> None:
    """One waypoint, or two on one side. It is more often slight than wide."""
    widest_nm = max(domains.box_width * length_nm, 1e-9)
    most_nm = widest_nm if luck[0] < 0.1 else min(widest_nm, _USUAL_NM)
    least_nm = min(_LEAST_NM, most_nm / 2)
    left = math.copysign(least_nm * (most_nm / least_nm) ** luck[1] / widest_nm, luck[2] - 0.5)
    for column in range(VIA, len(choice)):
        choice[column] = 0.0
    set_waypoint(domains, choice, int(luck[3] * domains.waypoints), 2 * luck[4] - 1, left)
    if luck[5] < 0.4:
        set_waypoint(domains, choice, int(luck[6] * domains.waypoints), 2 * luck[7] - 1, left)
