"""What the two searches share: where they start, the best plan so far, and their clock."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.draws import new_state
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.problems.interaction.data import InteractionData
from flmodels.problems.interaction.freedom import MOVABLE
from flmodels.problems.interaction.traffic import traffic_of

_BATCH_S = 0.1
_COMPILING_S = 2.0


class Run:
    def __init__(self, data: InteractionData, options: Options, start: Plan | None) -> None:
        self.data, self.options, self.moves = data, options, 0
        self.best = data.choices(start)
        self.traffic = traffic_of(
            data.terms, data.freedom, self.best, new_state(np.random.default_rng(options.seed or 0))
        )
        self.best_rank = self.rank()
        self.batch = 8
        self.note()

    def rank(self) -> tuple[float, float]:
        """Φ, to the digits that its running sum can be trusted to, and then the change."""
        return float(f"{self.traffic.interaction.sum():.9g}"), float(self.traffic.change.sum())

    def can_gain(self) -> bool:
        """Whether a flight that can move interacts."""
        return bool(self.traffic.met[self.data.freedom.limits[:, MOVABLE] > 0].any())

    def note(self) -> None:
        if (rank := self.rank()) < self.best_rank:
            self.best, self.best_rank = self.traffic.choices.copy(), rank
        self.options.observer.reached(self.best_rank[0], None)
        self.options.progress("interaction {:,.6g}, change {:,.0f}".format(*self.best_rank))

    def lay(self, choices: Floats) -> None:
        self.traffic = traffic_of(self.data.terms, self.data.freedom, choices, self.traffic.state)

    def compile(self, steps: Callable[[], object]) -> None:
        """`steps` change nothing. The first run after installing may spend all its time in them, and gets some back."""
        began = time.monotonic()
        steps()
        if time.monotonic() - began > _COMPILING_S:
            self.options = replace(self.options, deadline=max(self.options.deadline, time.monotonic() + _COMPILING_S))

    def is_over(self) -> bool:
        return self.options.remaining() <= 0 or (self.options.moves is not None and self.moves >= self.options.moves)

    def next_batch(self, last_s: float) -> None:
        """Batches are timed to keep the clock in view, unless the run must be repeatable."""
        if self.options.moves is None:
            self.batch = max(1, min(2 * self.batch, int(self.batch * _BATCH_S / max(last_s, 1e-6))))

    def finish(self) -> None:
        self.options.observer.iterated(self.moves)
        if self.options.remaining() <= 0 and self.best_rank[0] > self.data.unavoidable * (1 + 1e-6):
            self.options.warn_of_time("the time limit came with interaction left; try a longer one, or wider limits")

    def plan(self) -> Plan:
        return self.data.plan(self.best)
