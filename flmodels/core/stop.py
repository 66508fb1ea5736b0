"""When to stop: the one object that every search and solver asks."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from flmodels.core import clock


@dataclass(frozen=True)
class Stop:
    """Calling it says whether to stop now: at the deadline, after Ctrl-C, or on a condition of the caller's."""

    deadline: float = math.inf  # on `clock`
    cancelled: threading.Event = field(default_factory=threading.Event)  # Ctrl-C sets it, for all copies
    condition: Callable[[], bool] = lambda: False

    def __call__(self) -> bool:
        return self.remaining() <= 0 or self.condition()

    def remaining(self) -> float:
        """Seconds until the deadline. After Ctrl-C there are none."""
        return 0.0 if self.cancelled.is_set() else max(0.0, self.deadline - clock.now())

    def after(self, seconds: float) -> "Stop":
        """With a new deadline, so many seconds from now."""
        return replace(self, deadline=clock.now() + seconds)

    def within(self, seconds: float) -> "Stop":
        """With at most so much of the time that is left."""
        return replace(self, deadline=min(self.deadline, clock.now() + seconds))

    def share(self, share: float) -> "Stop":
        """With this share of the time that is left."""
        return self.within(share * self.remaining())

    def or_when(self, condition: Callable[[], bool]) -> "Stop":
        return replace(self, condition=lambda: self.condition() or condition())

    def unhurried(self) -> "Stop":
        """It stops at the same moment, but shows no deadline. So the clock cannot change a search's steps."""
        return replace(self, deadline=math.inf, condition=self)
