"""Put level stretches on their flight level, since measured altitudes wobble."""

import numpy as np

from flmodels.airspace.cruise import SHORTEST_SPAN_S, WOBBLE_FT
from flmodels.core.arrays import Floats
from flmodels.core.jit import kernel


@kernel
def snap(time: Floats, altitude: Floats) -> None:
    """For one flight, in place. A stretch is a run of points near one level, for a minute or for the whole track.

    Points that are still on their way to the level, or already leaving it, stay where they are. So a climb keeps
    its rate, and snapping again changes nothing.
    """
    end = 0
    while end < len(time):
        first, level = end, 1000.0 * np.rint(altitude[end] / 1000)
        while end < len(time) and abs(altitude[end] - level) <= WOBBLE_FT:
            end += 1
        last, end = end - 1, max(end, first + 1)
        if last < first or time[last] - time[first] < min(SHORTEST_SPAN_S, time[-1] - time[0]):
            continue
        arrival = level - altitude[first - 1] if first > 0 else 0.0
        leaving = level - altitude[last + 1] if last + 1 < len(time) else 0.0
        low, high = first, last
        while low < last and _nearing(time, altitude, low, low + 1, level, arrival):
            low += 1
        while high > first and _nearing(time, altitude, high, high - 1, level, leaving):
            high -= 1
        for point in range(low, high + 1):
            altitude[point] = level


@kernel
def _nearing(time: Floats, altitude: Floats, outer: int, inner: int, level: float, way: float) -> bool:
    short_of_it, going_on = (level - altitude[outer]) * way > 0, (altitude[inner] - altitude[outer]) * way > 0
    return short_of_it and going_on and abs(time[inner] - time[outer]) <= SHORTEST_SPAN_S
