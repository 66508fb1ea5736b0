"""A run of a method, as the method sees it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from flmodels.core.history import History
from flmodels.core.settings import Settings
from flmodels.core.stop import Stop
from flmodels.core.wording import warn


def show_nothing(text: str) -> None:
    """The progress display of a run that nobody watches."""


@dataclass(frozen=True)
class Run:
    """A part of a run is a copy with less time or other settings. All copies share one history.

    A user's heuristic is given one as `options`. It may rely on `seed`, `remaining`, `progress` and `keep`.
    """

    settings: Settings
    stop: Stop
    history: History = field(default_factory=History)
    progress: Callable[[str], object] = show_nothing

    @property
    def seed(self) -> int | None:
        return self.settings.seed

    def remaining(self) -> float:
        """Seconds until the deadline. After Ctrl-C there are none."""
        return self.stop.remaining()

    def keep(self, best_so_far: Callable[[], Any]) -> None:
        """Say how to get a method's best plan, or None, in case it is halted or its solver fails."""
        self.history.best_so_far = best_so_far

    def for_share(self, share: float) -> "Run":
        return replace(self, stop=self.stop.share(share))

    def for_seconds(self, seconds: float) -> "Run":
        return replace(self, stop=self.stop.within(seconds))

    def using(self, **settings: Any) -> "Run":
        return replace(self, settings=replace(self.settings, **settings))

    def for_subproblems(self, progress: Callable[[str], object] = show_nothing, **settings: Any) -> "Run":
        """The solver gets one core, and its figures are not shown, since they are not the whole plan's."""
        return replace(self.using(threads=1, **settings), progress=progress)

    def warn(self, message: str) -> None:
        """Tell the user once, and keep the message for the result."""
        if message not in self.history.messages:
            self.history.messages.append(message)
            warn(message)

    def warn_of_time(self, message: str) -> None:
        """A warning that blames the time limit, which is wrong after Ctrl-C."""
        if not self.stop.cancelled.is_set():
            self.warn(message)

    def refute(self, message: str) -> None:
        """Warn that a proof was dropped."""
        self.warn(message)
        self.history.refuted.append(message)
