"""The best place for one flight among the others. One search of the grid weighs every time shift of a track."""

import math

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA, is_bent
from flmodels.airspace.fourd.grid import Grid, meetings
from flmodels.airspace.fourd.meeting import reach, weight
from flmodels.airspace.fourd.nominal import BEGIN, MILES
from flmodels.core.arrays import Floats, compiled
from flmodels.core.draws import draw
from flmodels.problems.interaction.freedom import EARLIEST, LATEST, LEVELS, LONGEST, Freedom, change_of, set_waypoint
from flmodels.problems.interaction.terms import PER_MINUTE
from flmodels.problems.interaction.traffic import Traffic, copy, track_of

# What the search adds to the change of a modified flight. Without it, nearly every flight gets a slight bend.
CHARGE = 2.0
_BENDS = 6
_LEAST_NM, _USUAL_NM = 1.5, 40.0


@compiled
def price_of(choice: Floats, change: float) -> float:
    return change + CHARGE * (change > 0 or is_bent(choice))


@compiled
def best_place(traffic: Traffic, flight: int, most: float, budget: float, best: Floats) -> bool:
    """Write into `best` the choice with the least Φ_i, and then price, if any beats `most` and `budget`.

    It tries each level, and a few drawn bends.
    """
    freedom, state, nominal = traffic.freedom, traffic.state, traffic.nominal
    limits, step, levels = freedom.limits[flight], freedom.delay_step, int(freedom.limits[flight, LEVELS])
    choice, found = np.zeros(len(best)), False
    for trial in range(levels + _BENDS * (limits[LONGEST] > 0)):
        if trial < levels:
            choice[LIFT] = freedom.lifts[flight, trial]
        else:
            copy(best if found and trial > levels else traffic.choices[flight], choice)
            if draw(state) < 0.5:
                choice[LIFT] = freedom.lifts[flight, 0]
            draw_bend(freedom, choice, nominal.points[nominal.starts[flight + 1] - 1, MILES], state)
        choice[DELAY] = 0.0
        if most == 0 and price_of(choice, change_of(choice, 0.0)) >= budget:
            continue
        track, extension = track_of(traffic, flight, choice)
        change = change_of(choice, extension)
        if extension > limits[LONGEST] or (most == 0 and price_of(choice, change) >= budget):
            continue
        per_step = PER_MINUTE * step / 60
        affordable = max(0.0, (budget - change - CHARGE) / per_step) if most == 0 else math.inf
        first, last = int(max(limits[EARLIEST], -affordable)), int(min(limits[LATEST], affordable))
        begin = nominal.facts[flight, BEGIN] + first * step
        interaction = _by_shift(traffic.grid, flight, track, begin, step, last - first + 1)
        for shift in range(first, last + 1):
            price = price_of(choice, change + per_step * abs(shift)) if interaction[shift - first] <= most else math.inf
            if interaction[shift - first] < most or price < budget:
                most, budget, found = interaction[shift - first], price, True
                copy(choice, best)
                best[DELAY] = shift * step
    return found


@compiled
def _by_shift(grid: Grid, flight: int, track: Floats, begin: float, step: float, shifts: int) -> Floats:
    """Φ_i if the track begins at `begin`, and at each step after it."""
    interaction, within = np.zeros(shifts), reach(grid.rule)
    for _, _, _, later in meetings(grid, flight, track, begin, step * (shifts - 1)):
        first, last = math.floor((-within - later) / step), math.ceil((within - later) / step)
        for shift in range(max(0, first), min(shifts, last + 1)):
            interaction[shift] += weight(grid.rule, later + shift * step)
    return interaction


@compiled
def draw_bend(freedom: Freedom, choice: Floats, length_nm: float, state: np.ndarray) -> None:
    """Mostly a like bend, if the choice has one. Otherwise a new one, which is more often slight than wide."""
    boxes = freedom.waypoints
    alike = is_bent(choice) and draw(state) < 0.7
    widest_nm = max(freedom.box_width * length_nm, 1e-9)
    most_nm = widest_nm if draw(state) < 0.1 else min(widest_nm, _USUAL_NM)
    least_nm = min(_LEAST_NM, most_nm / 2)
    size = least_nm * (most_nm / least_nm) ** draw(state) / widest_nm * (1 if draw(state) < 0.5 else -1)
    first, scale = int(draw(state) * boxes), 0.6 + 0.55 * draw(state)
    last = first if draw(state) < 0.6 else first + int(draw(state) * (boxes - first))
    for box in range(boxes):
        along, left = 2 * draw(state) - 1, choice[VIA + 2 * box + 1] / freedom.box_width
        if alike and choice[VIA + 2 * box] > 0:
            was = (choice[VIA + 2 * box] - (box + 1) / (boxes + 1)) / max(freedom.box_length, 1e-9)
            left *= scale * (0.9 + 0.2 * draw(state))
            set_waypoint(freedom, choice, box, min(1.0, max(-1.0, was + along / 2)), min(1.0, max(-1.0, left)))
        elif not alike and box in (first, last):
            set_waypoint(freedom, choice, box, along, size)
        else:
            choice[VIA + 2 * box], choice[VIA + 2 * box + 1] = 0.0, 0.0
