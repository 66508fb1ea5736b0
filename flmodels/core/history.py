"""What has happened in a run so far."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class History:
    """All the parts and threads of a run write to one. Times are on the clock of time.monotonic."""

    began: float = field(default_factory=time.monotonic)
    on_built: Callable[[Any], None] = lambda model: None  # is given a formulation's compiled model, in each round
    loaded: float | None = None
    solved: float | None = None
    build_seconds: float = 0.0
    solver_version: str | None = None
    nodes: int | None = None
    iterations: int | None = None
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list)  # time, objective, bound
    messages: list[str] = field(default_factory=list)
    refuted: list[str] = field(default_factory=list)  # the proofs that were dropped, since a checked solution beat them
    # If the method is halted or fails, its best plan stands in for its answer, or else the checked warm start.
    best_so_far: Callable[[], Any] = lambda: None
    fallback: Any = None
    # What the method found, and the score of its plan.
    outcome: Any = None
    score: Any = None

    def reached(self, objective: float | None, bound: float | None) -> None:
        """The best plan and bound so far, for the whole instance and on the models' objective."""
        if not self.trace or self.trace[-1][1:] != (objective, bound):
            self.trace.append((time.monotonic(), objective, bound))

    def method_seconds(self) -> float:
        """From loading to the method's answer."""
        assert self.loaded
        assert self.solved
        return round(self.solved - self.loaded, 3)

    def timeline(self) -> list[tuple[float, float | None, float | None]]:
        """The trace, in seconds since loading."""
        assert self.loaded
        return [(round(at - self.loaded, 3), objective, bound) for at, objective, bound in self.trace]

    def seconds(self, until: float | None = None) -> dict[str, float]:
        """How the time was spent, by default up to now."""
        end = until or time.monotonic()
        loaded = self.loaded or end
        parts = {"load": loaded - self.began, "build": self.build_seconds, "solve": end - loaded - self.build_seconds}
        return {name: round(seconds, 3) for name, seconds in parts.items()}
