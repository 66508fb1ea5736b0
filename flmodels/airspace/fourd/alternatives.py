"""A flight's alternative trajectories: section 3.2 of Chaimatanan, Delahaye and Mongeau."""

import math

import numpy as np

from flmodels.airspace.cruise import HOLE_KT_PER_FT, HOLE_S, SLOWEST_KT, WOBBLE_FT
from flmodels.airspace.defaults import HIGHEST_FT, LOWEST_FT
from flmodels.airspace.fourd.nominal import (
    ALTITUDE,
    CLIMB_RATE,
    COLUMNS,
    CRUISE_FROM,
    CRUISE_TO,
    DESCENT_RATE,
    FIRST_FT,
    IN_HOLE,
    LAST_FT,
    MILES,
    TIME,
    TOP_NM_PER_S,
    Nominal,
    X,
    Y,
    Z,
)
from flmodels.airspace.fourd.snapping import snap
from flmodels.airspace.geometry import EARTH_RADIUS_NM
from flmodels.core.arrays import Floats
from flmodels.core.jit import compiled, kernel

# A choice is u_i: a shift in feet, a shift in seconds, and from VIA on each waypoint's x′ and y′ as shares of the
# length. x′ is 0 where a waypoint is not used.
LIFT, DELAY, VIA = range(3)

_HEADING_OVER = 1 / 8  # of the length, on each side of a waypoint, so that noise and corners do not turn its axes


@kernel
def is_bent(choice: Floats) -> bool:
    bent = False
    for column in range(VIA + 1, len(choice), 2):
        bent |= choice[column] != 0
    return bent


@compiled
def fly(nominal: Nominal, flight: int, choice: Floats) -> tuple[Floats, float]:
    """The track before its delay, and L / L₀ − 1. The last point comes twice, so that it too begins a piece."""
    base, facts = nominal.points[nominal.starts[flight] : nominal.starts[flight + 1]], nominal.facts[flight]
    if len(base) == 0:
        return np.empty((0, COLUMNS)), 0.0
    track, extension = np.empty((len(base) + 1, COLUMNS)), 0.0
    for point in range(len(base)):
        for column in range(COLUMNS):
            track[point, column] = base[point, column]
        if choice[LIFT] != 0:
            track[point, ALTITUDE] = _lifted(base[point, ALTITUDE], base[point, TIME], choice[LIFT], facts)
    if is_bent(choice) and base[-1, MILES] > 0:
        path = _bent_path(base, choice)
        extension = path[-1, MILES] / base[-1, MILES] - 1
        track = _along(path, track, facts[TOP_NM_PER_S], nominal.step)

    # Whole feet, and snapped as a file of these points would be, so that such a file is read back as it is.
    time, altitude = np.empty(len(track) - 1), np.empty(len(track) - 1)
    for point in range(len(time)):
        time[point] = track[point, TIME]
        altitude[point] = min(max(np.rint(track[point, ALTITUDE]), LOWEST_FT), HIGHEST_FT)
    snap(time, altitude)
    for point in range(len(time)):
        track[point, ALTITUDE] = altitude[point]
    _confirm_holes(track)
    for column in range(COLUMNS):
        track[-1, column] = track[-2, column]
    return track, extension


@kernel
def _confirm_holes(track: Floats) -> None:
    """A hole that the loader would not know again in a file of these points is flown instead."""
    first = 0
    for last in range(len(track) - 1):
        if not track[last, IN_HOLE]:
            first = last + 1
        elif last == len(track) - 2 or not track[last + 1, IN_HOLE]:
            seconds, squared = track[last, TIME] - track[first, TIME], 0.0
            for axis in range(3):
                squared += (track[last, axis] - track[first, axis]) ** 2
            miles = 2 * EARTH_RADIUS_NM * math.asin(min(1.0, math.sqrt(squared) / EARTH_RADIUS_NM / 2))
            high, low = (
                max(track[first, ALTITUDE], track[last, ALTITUDE]),
                min(track[first, ALTITUDE], track[last, ALTITUDE]),
            )
            knots = SLOWEST_KT + HOLE_KT_PER_FT * max((high + low) / 2, high - WOBBLE_FT / 2)
            if seconds <= HOLE_S or 3600 * miles >= (knots - 1e-3) * seconds:
                for point in range(first, last + 1):
                    track[point, IN_HOLE] = 0.0


@kernel
def _lifted(feet: float, time: float, lift: float, facts: Floats) -> float:
    """Figure 5. A climb levels off sooner, or goes on at its rate into what was cruise; and so for the descent."""
    if lift < 0:
        if facts[CRUISE_FROM] <= time <= facts[CRUISE_TO]:
            return feet + lift
        edge = facts[FIRST_FT] if time < facts[CRUISE_FROM] else facts[LAST_FT]
        return max(feet + lift, min(feet, edge + lift))
    if facts[CLIMB_RATE] > 0:
        lift = min(lift, facts[CLIMB_RATE] * (time - facts[CRUISE_FROM]))
    if facts[DESCENT_RATE] > 0:
        lift = min(lift, facts[DESCENT_RATE] * (facts[CRUISE_TO] - time))
    return feet + max(0.0, lift)


@compiled
def _bent_path(base: Floats, choice: Floats) -> Floats:
    """Figure 6. Each waypoint moves the track sideways, and between two the move changes evenly with the distance."""
    length = base[-1, MILES]
    knots, last = np.zeros((len(choice) // 2 + 1, 4)), 1  # a move, and the distance at which it holds
    for column in range(VIA, len(choice), 2):
        if choice[column] > 0:
            x, y, z = _left(base, choice[column])
            miles = EARTH_RADIUS_NM * math.tan(min(1.0, max(-1.0, choice[column + 1] * length / EARTH_RADIUS_NM)))
            knots[last, X], knots[last, Y], knots[last, Z] = miles * x, miles * y, miles * z
            knots[last, 3] = choice[column] * length
            last += 1
    knots[last, 3] = length

    path, knot = np.zeros((len(base), COLUMNS)), 0
    for point in range(len(base)):
        while knot + 1 < last and base[point, MILES] > knots[knot + 1, 3]:
            knot += 1
        share = (base[point, MILES] - knots[knot, 3]) / max(knots[knot + 1, 3] - knots[knot, 3], 1e-12)
        for axis in range(3):
            path[point, axis] = base[point, axis] + (1 - share) * knots[knot, axis] + share * knots[knot + 1, axis]
        _onto_sphere(path, point)
        if point:
            squared = 0.0
            for axis in range(3):
                squared += (path[point, axis] - path[point - 1, axis]) ** 2
            path[point, MILES] = path[point - 1, MILES] + math.sqrt(squared)
    return path


@kernel
def _left(base: Floats, share: float) -> tuple[float, float, float]:
    """The axis y′, at that share of the way."""
    a, b, length = 0, len(base) - 1, base[-1, MILES]
    while base[a + 1, MILES] < (share - _HEADING_OVER) * length:
        a += 1
    while base[b - 1, MILES] > (share + _HEADING_OVER) * length:
        b -= 1
    x = base[a, Y] * base[b, Z] - base[a, Z] * base[b, Y]
    y = base[a, Z] * base[b, X] - base[a, X] * base[b, Z]
    z = base[a, X] * base[b, Y] - base[a, Y] * base[b, X]
    size = max(math.sqrt(x * x + y * y + z * z), 1e-3)
    return x / size, y / size, z / size


@compiled
def _along(path: Floats, profile: Floats, top_speed: float, step: float) -> Floats:
    """Figures 7 and 8. The profile holds its highest altitude for the extra miles. A shorter path keeps its times."""
    last, top = len(path) - 1, 0
    for point in range(len(path)):
        if profile[point, ALTITUDE] >= profile[top, ALTITUDE]:
            top = point
    extra, scale = (
        max(0.0, path[last, MILES] - profile[last, MILES]),
        min(1.0, path[last, MILES] / profile[last, MILES]),
    )
    longer = float(math.ceil(extra / top_speed))  # T_ext
    seconds = profile[last, TIME] + longer
    track, leg = np.zeros((math.ceil(seconds / step) + 2, COLUMNS)), 0
    for point in range(len(track) - 1):
        time = min(point * step, seconds)
        held = min(max(0.0, time - profile[top, TIME]), longer)
        before = min(int((time - held) / step), last - 1)
        share = (time - held - profile[before, TIME]) / (profile[before + 1, TIME] - profile[before, TIME])
        feet = profile[before, ALTITUDE] + share * (profile[before + 1, ALTITUDE] - profile[before, ALTITUDE])
        miles = profile[before, MILES] + share * (profile[before + 1, MILES] - profile[before, MILES])
        miles = scale * miles + extra * held / max(longer, 1.0)
        track[point, TIME], track[point, ALTITUDE] = time, feet
        track[point, IN_HOLE] = profile[before, IN_HOLE] * profile[before + 1, IN_HOLE]

        while leg + 1 < last and path[leg + 1, MILES] < miles:
            leg += 1
        share = min(1.0, (miles - path[leg, MILES]) / max(path[leg + 1, MILES] - path[leg, MILES], 1e-12))
        for axis in range(3):
            track[point, axis] = path[leg, axis] + share * (path[leg + 1, axis] - path[leg, axis])
        _onto_sphere(track, point)
    return track


@kernel
def _onto_sphere(points: Floats, point: int) -> None:
    scale = EARTH_RADIUS_NM / math.sqrt(points[point, X] ** 2 + points[point, Y] ** 2 + points[point, Z] ** 2)
    for axis in range(3):
        points[point, axis] *= scale
