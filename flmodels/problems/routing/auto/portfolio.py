"""The best that we have for both problems: annealing for the plan, and a solver for the whole day or its parts."""

from collections.abc import Iterator

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.core.status import Stage, meets
from flmodels.core.stop import Stop
from flmodels.problems.routing.auto.part_bounds import PartBounds
from flmodels.problems.routing.auto.parts import Grouping, adopted, among_others
from flmodels.problems.routing.auto.search import RoutingSearch
from flmodels.problems.routing.auto.subproblem import OBJECTIVE, solve_part
from flmodels.problems.routing.data import RouteLevelData, RoutingData
from flmodels.search.portfolio import Portfolio

_FIRST_SWEEPS, _MOST_SWEEPS = 500, 32_000
WHOLE_OPTIONS = 30_000  # up to this size, a solver may well finish the whole day
WHOLE_OPTIONS_IF_CALM = 100_000  # where no conflict is left
FIRST_PART, LARGEST_PART = 12, 400  # flights
_SECONDS_A_FLIGHT = 0.1
# The shares of the time that have passed when each step ends.
_FOR_WHOLE, _FOR_BOUNDS = 0.4, 0.85


def solve(data: RoutingData, run: Run, start: Plan | None) -> Findings[Plan]:
    search = RoutingSearch(data, run.seed, None if start is None else data.choice(start))
    run.keep(lambda: data.plan(search.best))
    search.find_first(run)
    portfolio = RoutingPortfolio(data, run, search)
    portfolio.solve()
    bounds = portfolio.bounds(search.best)
    bound = bounds.pop(OBJECTIVE, None)
    return Findings(data.plan(search.best), bound, stage_bounds=bounds)


class RoutingPortfolio(Portfolio):
    def __init__(self, data: RoutingData, run: Run, search: RoutingSearch) -> None:
        super().__init__(run)
        self._data, self._search = data, search
        self._for_whole, self._for_bounds = self.run.for_share(_FOR_WHOLE), self.run.for_share(_FOR_BOUNDS)
        self._stages = data.stages if isinstance(data, RouteLevelData) else ()
        self._goals = self._stages or (Stage(OBJECTIVE, is_objective=True),)
        self._parts = PartBounds(data, self.run)
        self._whole: list[tuple[Ints, dict[str, float]]] = []

    def keep_searching(self, stop: Stop) -> None:
        self.anneal(stop.within(self._for_bounds.remaining()))

    def anneal(self, stop: Stop) -> None:
        sweeps = _FIRST_SWEEPS
        while not stop() and not self.review():
            self._search.improve(sweeps, stop)
            sweeps = min(4 * sweeps, _MOST_SWEEPS)

    def use_solver(self, *, alone: bool) -> None:
        if self.is_done():
            return
        if self._is_one_part and not alone:
            self._solve_whole(self.run)
            self.anneal(self.stop)
            return
        size, calm = len(self._data.occupancy.option), self._data.figures(self._search.best)[1] == 0
        small = size <= (WHOLE_OPTIONS_IF_CALM if calm else WHOLE_OPTIONS)
        if small:
            self._solve_whole(self._for_whole)
        if self.is_done():
            return
        if alone:
            # Half of what is left, however long the solver took.
            self.anneal(self.stop.share(0.5))
        grouping = Grouping(self._data.occupancy)
        self._raise_bounds(grouping)
        if small and not self.is_done():
            self._solve_whole(self._for_bounds)
        self._improve(grouping)
        self.anneal(self.stop)

    def assist(self) -> None:
        """On a very small day this core solves the parts, so that the whole model is never stopped and begun again."""
        if self._is_one_part:
            self.anneal(self._for_whole.stop)
            grouping = Grouping(self._data.occupancy)
            self._raise_bounds(grouping)
            self._improve(grouping)

    @property
    def _is_one_part(self) -> bool:
        occupancy = self._data.occupancy
        return occupancy.flight_count <= LARGEST_PART and len(occupancy.option) <= WHOLE_OPTIONS

    def bounds(self, best: Ints) -> dict[str, float]:
        """By stage, each for the plans that are no worse than `best` in the earlier ones; or else for OBJECTIVE."""
        data, parts = self._data, self._parts
        if len(data.occupancy.option) == len(best):
            # There is no other plan.
            return dict(zip((stage.name for stage in self._goals), data.rank(best), strict=False))
        if not isinstance(data, RouteLevelData):
            bounds = {OBJECTIVE: parts.peak}
        elif data.staged:
            bounds = {"max_cluster": parts.peak, "excess": parts.surplus, "cost": data.least_cost}
        else:
            bounds = {OBJECTIVE: parts.peak + parts.surplus + data.goal_weights[2] * data.least_cost}
        for found, proven in self._whole:
            for name, bound in proven.items():
                # A later plan may have bought a smaller R with more conflicts than that solve allowed.
                if name != "cost" or data.figures(best)[1] <= data.figures(found)[1]:
                    bounds[name] = max(bounds[name], bound)
        return bounds

    def _solve_whole(self, run: Run) -> None:
        found, proven = solve_part(self._data, self._search.best, run, self._stages)
        self._search.offer(found)
        self._whole.append((found, proven))

    def _raise_bounds(self, grouping: Grouping) -> None:
        weighted = not self._stages and isinstance(self._data, RouteLevelData)
        for flights, seconds in self._growing_parts(grouping, FIRST_PART, weighted, self._parts.part):
            if self._for_bounds.stop():
                return
            self._parts.add(flights, self._search.best, seconds)

    def _improve(self, grouping: Grouping) -> None:
        """Solve a part again with the rest held as it is."""
        for flights, seconds in self._growing_parts(grouping, 2 * FIRST_PART, True):
            data, best = self._data, self._search.best
            part, start = among_others(data, flights, best)
            limits = {"max_cluster": data.peak(best)} if self._stages else None
            found, _ = solve_part(part, start, self.run.for_seconds(seconds), self._stages[1:], limits)
            self._search.offer(adopted(data, best, part, found))

    def _growing_parts(
        self, grouping: Grouping, size: int, costs_too: bool, bundle: Ints | None = None
    ) -> Iterator[tuple[Ints, float]]:
        """Ever larger groups around the flights in trouble, each with the seconds that it may take."""
        while size <= LARGEST_PART:
            tried = np.zeros(self._data.occupancy.flight_count, bool)
            for seed in self._troubled(costs_too=costs_too):
                if not tried[seed]:
                    if self.is_done():
                        return
                    flights = grouping.around(seed, size, bundle)
                    tried[flights] = True
                    yield flights, _SECONDS_A_FLIGHT * size
            size += size // 2

    def _troubled(self, *, costs_too: bool) -> list[int]:
        """The flights in conflict, the worst first; then perhaps those that miss their cheapest option."""
        occupancy, best = self._data.occupancy, self._search.best
        conflicts = occupancy.reach[best] @ (occupancy.weight * np.maximum(0, occupancy.load(best) - 1))
        regret = (occupancy.cost[best] - occupancy.cost[occupancy.starts[:-1]]) * costs_too
        order = np.lexsort((-regret, -conflicts))
        return order[((conflicts > 0) | (regret > 0))[order]].tolist()

    def review(self) -> bool:
        best, run = self._search.best, self.run
        bounds, reached = self.bounds(best), dict(zip(self._goals, self._data.rank(best), strict=False))
        shown = (f"{goal.name} {value:,.6g} (≥ {bounds[goal.name]:,.6g})" for goal, value in reached.items())
        run.progress(", ".join(shown))
        objective = next(goal for goal in self._goals if goal.is_objective)
        run.history.reached(reached[objective], bounds[objective.name])
        for goal, value in reached.items():
            if goal.is_objective and run.settings.gap and value - bounds[goal.name] <= run.settings.gap * abs(value):
                break
            if not meets(value, bounds[goal.name], goal.step):
                return False
        return True
