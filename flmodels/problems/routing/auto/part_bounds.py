"""Bounds from parts of a day, each solved as if it were alone.

More flights never help. So a part's least R or Z is a bound for the day. And where parts share no flight, their
least Σy add up, as do their least α Σy + β cost.
"""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.run import Run
from flmodels.core.status import TOLERANCE
from flmodels.problems.routing.auto.parts import alone
from flmodels.problems.routing.auto.search import RoutingSearch
from flmodels.problems.routing.auto.subproblem import OBJECTIVE, solve_part
from flmodels.problems.routing.data import CLUSTER, EXCESS, EquitableData, RouteLevelData, RoutingData

_SWEEPS = 200


class PartBounds:
    def __init__(self, data: RoutingData, run: Run) -> None:
        self._data, self._run = data, run
        self.peak = 0.0 if isinstance(data, EquitableData) else 1.0  # R or Z is no less
        # The parts that count, each known by one of its flights. A flight that is in none is alone.
        self.part = np.arange(data.occupancy.flight_count)
        self._worth = np.zeros(len(self.part))

    @property
    def surplus(self) -> float:
        """The least that Σy, or α Σy + β cost, adds to what it is with no conflict and the cheapest options."""
        return float(self._worth.sum())

    def add(self, flights: Ints, best: Ints, seconds: float) -> None:
        """Try a part. It must hold whole each earlier part that it touches, and replaces those if it proves more."""
        part, choice = alone(self._data, flights, best)
        # Most parts can prove nothing new, and a short search shows that sooner than a solver.
        search = RoutingSearch(part, 0, choice)
        search.improve(_SWEEPS, self._run.stop.within(seconds / 4))
        if part.peak(search.best) > self.peak:
            stages, name = ((), OBJECTIVE) if isinstance(part, EquitableData) else ((CLUSTER,), CLUSTER.name)
            _, bounds = solve_part(part, search.best, self._run.for_seconds(seconds), stages)
            self.peak = max(self.peak, bounds.get(name, 0))
        if isinstance(part, RouteLevelData):
            known = float(self._worth[flights].sum())
            worth = self._surplus_of(part, search.best, self._data.peak(best), known, seconds)
            if worth > known:
                self._worth[flights], self.part[flights] = 0, flights[0]
                self._worth[flights[0]] = worth

    def _surplus_of(self, part: RouteLevelData, start: Ints, cluster: int, known: float, seconds: float) -> float:
        _, excess, cost = part.figures(start)
        run = self._run.for_seconds(seconds)
        if part.staged:
            if excess <= known:
                return 0
            # The bound need only hold for plans with no larger R than the best.
            return solve_part(part, start, run, (EXCESS,), {CLUSTER.name: cluster})[1].get(EXCESS.name, 0)
        _, alpha, beta = part.goal_weights
        if alpha * excess + beta * (cost - part.least_cost) <= known + TOLERANCE:
            return 0
        bounds = solve_part(replace(part, goal_weights=(0.0, alpha, beta)), start, run)[1]
        return bounds[OBJECTIVE] - beta * part.least_cost if bounds else 0
