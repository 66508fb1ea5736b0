"""The best that we have for both problems: annealing for the plan, and a solver for the whole day or its parts."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.status import Stage, meets
from flmodels.problems.routing.bounds import PartBounds
from flmodels.problems.routing.data import RouteLevelData, RoutingData
from flmodels.problems.routing.exact import OBJECTIVE, Exact
from flmodels.problems.routing.parts import Grouping, adopted, among_others
from flmodels.problems.routing.search import Search
from flmodels.problems.running import Outcome
from flmodels.problems.threads import searching_meanwhile

_FIRST_SWEEPS, _MOST_SWEEPS = 500, 32_000
_WHOLE_OPTIONS = 30_000  # up to this size, a solver may well finish the whole day
_WHOLE_OPTIONS_IF_CALM = 100_000  # where no conflict is left
_FIRST_PART, _LARGEST_PART = 12, 400  # flights
_SECONDS_A_FLIGHT = 0.1
# The shares of the time that are left when each step ends.
_AFTER_WHOLE, _AFTER_BOUNDS = 0.6, 0.15


def solve(data: RoutingData, options: Options, start: Plan | None) -> Outcome:
    search = Search(data, options.seed, None if start is None else data.choice(start))
    options.keep(lambda: data.plan(search.best))
    search.first(options)
    run = _Run(data, options, search)
    keep_searching = partial(run.keep_searching, _AFTER_BOUNDS * options.remaining())
    with searching_meanwhile(options, keep_searching, run.over) as helpers:
        run.use_solver(alone=not helpers)
    bounds = run.bounds(search.best)
    bound = bounds.pop(OBJECTIVE, None)
    return Outcome(data.plan(search.best), bound, solver_version=run.exact.solver_version, stage_bounds=bounds)


class _Run:
    def __init__(self, data: RoutingData, options: Options, search: Search) -> None:
        self._data, self._options, self._search = data, options, search
        self._span = options.remaining()
        self._stages = data.stages if isinstance(data, RouteLevelData) else ()
        self._goals = self._stages or (Stage(OBJECTIVE, is_objective=True),)
        self.exact = Exact(replace(options, threads=1, progress=lambda _: None))
        self.over = threading.Event()
        self._parts = PartBounds(data, self.exact)
        self._whole: list[tuple[Ints, dict[str, float]]] = []

    def keep_searching(self, seconds_left: float) -> None:
        sweeps = _FIRST_SWEEPS
        while not self._is_done() and (seconds := self._options.remaining() - seconds_left) > 0:
            self._search.run(sweeps, seconds, lambda: self.over.is_set() or self._options.stop.is_set())
            sweeps = min(4 * sweeps, _MOST_SWEEPS)

    def use_solver(self, *, alone: bool) -> None:
        if self._is_done():
            return
        size, calm = len(self._data.occupancy.option), self._data.figures(self._search.best)[1] == 0
        small = size <= (_WHOLE_OPTIONS_IF_CALM if calm else _WHOLE_OPTIONS)
        if small:
            self._solve_whole(self._until(_AFTER_WHOLE))
        if self._is_done():
            return
        if alone:
            # Half of what is left, however long the solver took.
            self.keep_searching(self._options.remaining() / 2)
        grouping = Grouping(self._data.occupancy)
        self._raise_bounds(grouping)
        if small and not self._is_done():
            self._solve_whole(self._until(_AFTER_BOUNDS))
        self._improve(grouping)
        self.keep_searching(0)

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

    def _solve_whole(self, seconds: float) -> None:
        found, proven = self.exact.solve(self._data, self._search.best, seconds, self._stages)
        self._search.offer(found)
        self._whole.append((found, proven))

    def _raise_bounds(self, grouping: Grouping) -> None:
        for size in _growing_sizes():
            tried = np.zeros(self._data.occupancy.flight_count, bool)
            for seed in self._troubled(costs_too=not self._stages and isinstance(self._data, RouteLevelData)):
                if not tried[seed]:
                    if self._until(_AFTER_BOUNDS) <= 0 or self._is_done():
                        return
                    flights = grouping.around(seed, size, self._parts.part)
                    tried[flights] = True
                    self._parts.add(flights, self._search.best, _SECONDS_A_FLIGHT * size)

    def _improve(self, grouping: Grouping) -> None:
        """Solve a part again with the rest held as it is."""
        data, search = self._data, self._search
        for size in _growing_sizes(2 * _FIRST_PART):
            tried = np.zeros(data.occupancy.flight_count, bool)
            for seed in self._troubled(costs_too=True):
                if not tried[seed]:
                    if self._is_done():
                        return
                    flights, best = grouping.around(seed, size), search.best
                    tried[flights] = True
                    part, start = among_others(data, flights, best)
                    limits = {"max_cluster": data.peak(best)} if self._stages else None
                    found, _ = self.exact.solve(part, start, _SECONDS_A_FLIGHT * size, self._stages[1:], limits)
                    search.offer(adopted(data, best, part, found))

    def _troubled(self, *, costs_too: bool) -> list[int]:
        """The flights in conflict, the worst first; then perhaps those that miss their cheapest option."""
        occupancy, best = self._data.occupancy, self._search.best
        conflicts = occupancy.reach[best] @ (occupancy.weight * np.maximum(0, occupancy.load(best) - 1))
        regret = (occupancy.cost[best] - occupancy.cost[occupancy.starts[:-1]]) * costs_too
        order = np.lexsort((-regret, -conflicts))
        return order[((conflicts > 0) | (regret > 0))[order]].tolist()

    def _until(self, share_left: float) -> float:
        return self._options.remaining() - share_left * self._span

    def _is_done(self) -> bool:
        """Also shows the progress."""
        best, options = self._search.best, self._options
        bounds, reached = self.bounds(best), dict(zip(self._goals, self._data.rank(best), strict=False))
        shown = (f"{goal.name} {value:,.6g} (≥ {bounds[goal.name]:,.6g})" for goal, value in reached.items())
        options.progress(", ".join(shown))
        objective = next(goal for goal in self._goals if goal.is_objective)
        options.observer.reached(reached[objective], bounds[objective.name])
        for goal, value in reached.items():
            if goal.is_objective and options.gap and value - bounds[goal.name] <= options.gap * abs(value):
                break
            if not meets(value, bounds[goal.name], goal.step):
                return self.over.is_set() or options.remaining() <= 0
        return True


def _growing_sizes(size: int = _FIRST_PART) -> Iterator[int]:
    while size <= _LARGEST_PART:
        yield size
        size += size // 2
