"""The state of a run: its history, and the handle on it that a method is given."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from flmodels.core import clock
from flmodels.core.model_result import ModelResult
from flmodels.core.settings import Settings
from flmodels.core.stop import Stop
from flmodels.core.wording import warn


def ignore(*reported: object) -> None:
    """For a report that nobody listens to."""


def _finite(figure: float) -> float | None:
    return float(figure) if math.isfinite(figure) else None


@dataclass
class History:
    """All the parts and threads of a run write to one. Times are on `clock`."""

    began: float = field(default_factory=clock.now)
    on_built: Callable[[Any], None] = ignore  # is given a formulation's compiled model, in each round
    loaded: float = 0.0  # these two are 0 until then
    solved: float = 0.0
    build_seconds: float = 0.0
    solver_version: str | None = None
    nodes: int | None = None
    wants_presolved_size: bool = False  # of the next solve
    presolved_size: tuple[int, int] | None = None  # rows and columns
    iterations: int | None = None
    rounds: int = 0  # of a decomposition. Each gets a point in the trace, even if it gains nothing.
    _traced_round: int = 0
    trace: list[tuple[float, float | None, float | None]] = field(default_factory=list)  # time, objective, bound
    messages: list[str] = field(default_factory=list)
    refuted: list[str] = field(default_factory=list)  # the proofs that were dropped, since a checked solution beat them
    # If the method is halted or fails, its best plan stands in for its answer, or else the checked warm start.
    best_so_far: Callable[[], Any] = lambda: None
    fallback: Any = None
    model: ModelResult | None = None  # of a formulation
    # What the method found, and the score of its plan.
    outcome: Any = None
    score: Any = None

    @classmethod
    def since(cls, began: float | None) -> "History":
        """The command line knows when it began, which was before it imported the library."""
        return cls() if began is None else cls(began)

    def reached(self, objective: float | None, bound: float | None) -> None:
        """The best plan and bound so far, for the whole instance and on the models' objective."""
        if not self.trace or self.trace[-1][1:] != (objective, bound) or self._traced_round < self.rounds:
            self._traced_round = self.rounds
            self.trace.append((clock.now(), objective, bound))

    def method_seconds(self) -> float:
        """From loading to the method's answer."""
        return round(self.solved - self.loaded, 3)

    def timeline(self) -> list[tuple[float, float | None, float | None]]:
        """The trace, in seconds since loading."""
        return [(round(at - self.loaded, 3), objective, bound) for at, objective, bound in self.trace]

    def seconds(self, until: float | None = None) -> dict[str, float]:
        """How the time was spent, by default up to now."""
        end = until or clock.now()
        loaded = self.loaded or end
        parts = {"load": loaded - self.began, "build": self.build_seconds, "solve": end - loaded - self.build_seconds}
        return {name: round(seconds, 3) for name, seconds in parts.items()}


@dataclass(frozen=True)
class Run:
    """A part of a run is a copy with less time or other settings. All copies share one history.

    A user's heuristic is given one as `options`. It may rely on `seed`, `remaining`, `progress` and `keep`,
    and an algorithm on `report` too.
    """

    settings: Settings
    stop: Stop
    history: History = field(default_factory=History)
    progress: Callable[[str], object] = ignore
    # A solver reports its objective and bound, and each better solution.
    on_figures: Callable[[float | None, float | None], None] = ignore
    on_solution: Callable[[Any], None] = ignore
    is_quiet: bool = False

    @property
    def seed(self) -> int | None:
        return self.settings.seed

    def remaining(self) -> float:
        """Seconds until the deadline. After Ctrl-C there are none."""
        return self.stop.remaining()

    def keep(self, best_so_far: Callable[[], Any]) -> None:
        """Say how to get a method's best plan, or None, in case it is halted or its solver fails."""
        self.history.best_so_far = best_so_far

    def report(self, objective: float | None = None, bound: float | None = None) -> None:
        """Add a point to the trace, on the models' objective. A figure that is left out stays as it was."""
        _, *last = self.history.trace[-1] if self.history.trace else (0, None, None)
        figures = [old if new is None else _finite(new) for old, new in zip(last, (objective, bound), strict=True)]
        self.history.reached(*figures)
        self.progress("objective {}, bound {}".format(*("none" if x is None else f"{x:,.6g}" for x in figures)))

    def for_share(self, share: float) -> "Run":
        return replace(self, stop=self.stop.share(share))

    def for_seconds(self, seconds: float) -> "Run":
        return replace(self, stop=self.stop.within(seconds))

    def using(self, **settings: Any) -> "Run":
        return replace(self, settings=replace(self.settings, **settings))

    def for_subproblems(self, progress: Callable[[str], object] = ignore, **settings: Any) -> "Run":
        """The solver gets one core, and its figures are not shown, since they are not the whole plan's."""
        return replace(self.using(threads=1, **settings), progress=progress)

    def aside(self) -> "Run":
        """For a solve that only serves the main one. Its figures, nodes and warnings are not the run's."""
        return Run(replace(self.settings, log=False, gap=0.0), self.stop, is_quiet=True)

    def warn(self, message: str) -> None:
        """Tell the user once, and keep the message for the result."""
        if message not in self.history.messages and not self.is_quiet:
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
