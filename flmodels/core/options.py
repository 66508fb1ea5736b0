"""The one set of options that every solver and method takes."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

from flmodels.core.observer import Observer

_logger = logging.getLogger("flmodels")

# The command line sets this before it imports the library, so that the time limit covers that too.
command_began: ContextVar[float | None] = ContextVar("command_began", default=None)


def _show_nothing(text: str) -> None:
    """The progress display of a run that nobody watches."""


@dataclass(frozen=True)
class Options:
    """`threads` and `seed` are None where the user did not ask, so that only a request can go unmet."""

    deadline: float  # on the clock of time.monotonic
    solver: str = "highs"
    gap: float = 0.0
    threads: int | None = None
    seed: int | None = None
    moves: int | None = None  # a search makes just so many, so that it can be repeated
    log: bool = False
    progress: Callable[[str], None] = _show_nothing
    observer: Observer = field(default_factory=Observer)
    # Copies made with dataclasses.replace share these three.
    messages: list[str] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)  # Ctrl-C sets it
    kept: list[Callable[[], Any]] = field(default_factory=list)

    def remaining(self) -> float:
        """Seconds until the deadline. After Ctrl-C there are none."""
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    def keep(self, best_so_far: Callable[[], Any]) -> None:
        """Say how to get a method's best plan, or None, in case it is halted or its solver fails."""
        # The first is the warm start, which stays as the last resort.
        self.kept[1:] = [best_so_far]

    def for_share(self, share: float) -> "Options":
        """The same, with this share of the time that is left."""
        return replace(self, deadline=self.deadline - (1 - share) * self.remaining())

    def for_seconds(self, seconds: float) -> "Options":
        """The same, with at most so much of the time that is left."""
        return replace(self, deadline=self.deadline - max(0.0, self.remaining() - seconds))

    def thread_count(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.threads or cores or 1

    def warn(self, message: str) -> None:
        """Tell the user once, and keep the message for the result."""
        if message not in self.messages:
            self.messages.append(message)
            _logger.warning(message)

    def warn_of_time(self, message: str) -> None:
        """A warning that blames the time limit, which is wrong after Ctrl-C."""
        if not self.stop.is_set():
            self.warn(message)

    def refute(self, message: str) -> None:
        """Warn that a proof was dropped."""
        self.warn(message)
        self.observer.refuted(message)
