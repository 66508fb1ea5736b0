"""What the two searches share: where they start, and the best plan so far."""

import numpy as np

from flmodels.core import clock
from flmodels.core.arrays import Floats
from flmodels.core.draws import new_state
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.problems.interaction.data import InteractionData
from flmodels.problems.interaction.domains import MOVABLE
from flmodels.problems.interaction.traffic import traffic_of


class LocalSearch:
    def __init__(self, data: InteractionData, run: Run, start: Plan | None) -> None:
        self.data, self.run, self.moves = data, run, 0
        self.best, began = data.choices(start), clock.now()
        self.traffic = traffic_of(data.tables, data.domains, self.best, new_state(np.random.default_rng(run.seed or 0)))
        self.seconds_to_lay = clock.now() - began
        self.best_rank = self.rank()
        self.note()

    def rank(self) -> tuple[float, float]:
        """Φ, to the digits that its running sum can be trusted to, and then the change."""
        return float(f"{self.traffic.interaction.sum():.9g}"), float(self.traffic.change.sum())

    def can_gain(self) -> bool:
        """Whether a flight that can move interacts."""
        return bool(self.traffic.met[self.data.domains.limits[:, MOVABLE] > 0].any())

    def note(self) -> None:
        if (rank := self.rank()) < self.best_rank:
            self.best, self.best_rank = self.traffic.choices.copy(), rank
        self.run.history.reached(self.best_rank[0], None)
        self.run.progress("interaction {:,.6g}, change {:,.0f}".format(*self.best_rank))

    def lay(self, choices: Floats) -> None:
        self.traffic = traffic_of(self.data.tables, self.data.domains, choices, self.traffic.state)

    def finish(self) -> None:
        self.run.history.iterations = self.moves
        if self.run.stop() and self.best_rank[0] > self.data.unavoidable * (1 + 1e-6):
            self.run.warn_of_time(
                "the time limit was reached and some interaction remains;"
                " try a longer time limit, or allow larger changes"
            )

    def plan(self) -> Plan:
        return self.data.plan(self.best)
