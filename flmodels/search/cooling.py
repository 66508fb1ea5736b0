"""The loop of every annealing: steps in batches, cooled by their count, or by the clock if that is further on."""

import math
from collections.abc import Callable, Iterator

from flmodels.core import clock
from flmodels.core.stop import Stop

_BATCH_S = 0.05


def cooling(
    steps: int, batch: int, stop: Stop, *, largest: int | None = None, rehearse: Callable[[], object] = lambda: None
) -> Iterator[tuple[float, int]]:
    """Gives the share of the run that has passed, and how many steps to make next.

    With `largest`, batches grow up to that size and shrink again, so that the clock stays in view.
    `rehearse` calls the compiled loop to no effect. The time that loading it takes is no part of the schedule.
    """
    seconds = stop.remaining()
    rehearse()
    stop = stop.after(seconds)
    began, made = clock.now(), 0
    while made < steps and not stop():
        now, count = clock.now(), min(batch, steps - made)
        yield min(1.0, max(made / steps, (now - began) / seconds)), count
        made += count
        if largest and math.isfinite(seconds):
            affordable = batch * min(_BATCH_S, seconds / 20) / max(clock.now() - now, 1e-6)
            batch = max(1, min(2 * batch, largest, int(affordable)))
