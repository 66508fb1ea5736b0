"""The best that we have for the four problems: annealing and recombination for the plan, and groups for the bound."""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from flmodels.core import clock
from flmodels.core.batches import in_batches
from flmodels.core.errors import LARGEST_SEED, SolverError
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.run import Run
from flmodels.core.stop import Stop
from flmodels.core.wording import count, examples
from flmodels.dispatch.profiles import usable_profile
from flmodels.dispatch.workers.pool import reserve_worker
from flmodels.problems.knapsack.auto.infeasible import group_within, infeasible_group
from flmodels.problems.knapsack.auto.recombination import Recombination
from flmodels.problems.knapsack.auto.row_generation import RowGeneration
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.graph import UNPLACED
from flmodels.problems.knapsack.rule import DRAWS
from flmodels.search.portfolio import Portfolio

_FIRST_SWEEPS, _MOST_SWEEPS = 1_000, 16_000
_PLACING_SWEEPS = 5_000
_PAYMENTS_A_PART = 300
MOST_PAYMENTS_FOR_LP, _MOST_PAYMENTS_FOR_TWO = 5_000, 12_000
_FOR_ANNEALING = 0.25  # of the time of the search; the rest is for recombination
# A second solver gives up if its bound is behind after this share of the time, but not before so many seconds.
_JUDGED_AT, _TRIAL_S = 0.25, 3.0
_FOR_SECOND_SEED = 0.75  # of the time that is left; if it ends with no proof, the plan needs the rest
# A part is crowded if its first plan moves more than so many flights, and more than this share of them.
_CROWDED_MOVED, _CROWDED_SHARE = 70, 0.2
_CROWDED_SEARCH_S = 10.0
# With no spare core, these are shares of the time that is left.
_ALONE_BEFORE_FORMULATION, _ALONE_FOR_FIRST_BOUNDS, _ALONE_FOR_FORMULATION = 0.5, 0.2, 0.3


def solve(data: KnapsackData, run: Run, start: Plan | None) -> Findings[Plan]:
    graph = data.graph
    if len(graph.payer) > _PAYMENTS_A_PART:
        reserve_worker(usable_profile(run.settings.solver).backend)
    whole = KnapsackSearch(graph, run.seed, None if start is None else data.choice(start))
    run.keep(lambda: data.plan(whole.best) if whole.passes else None)
    if not whole.find_first(run):
        run.progress("searching for a set of flights that makes the problem infeasible")
        (deciding := _Deciding(whole, run)).solve()
        if deciding.group:
            return Findings(None, infeasible=True, infeasible_flights=deciding.group)

    # No payment joins two parts.
    component = graph.components(graph.links)[graph.flight]
    sizes = np.bincount(component[graph.payer], minlength=component.max(initial=-1) + 1)
    batches = in_batches(range(len(sizes)), sizes, _PAYMENTS_A_PART)
    members = [np.flatnonzero(np.isin(component, batch)) for batch in batches]
    taken = graph.taken(whole.best)
    parts = []
    for inside in members:
        part = graph.part(graph.taken(inside))
        parts.append(RowGeneration(KnapsackSearch(part, run.seed, part.choice_of(taken[inside]))))

    def best_plan() -> Plan | None:
        if not all(part.search.passes for part in parts):
            return None
        chosen = [inside[part.search.best] for inside, part in zip(members, parts, strict=True)]
        return data.plan(np.concatenate([np.zeros(0, np.int64), *chosen]))

    run.keep(best_plan)
    portfolio = _Portfolio(data, run, parts)
    portfolio.solve()
    if failed := next((part for part in parts if part.infeasible), None):
        group = group_within(failed.search, run)
        return Findings(None, infeasible=True, infeasible_flights=group)
    if (plan := best_plan()) is None:
        left = np.concatenate([part.search.graph.names[part.search.best == UNPLACED] for part in parts]).tolist()
        run.warn(f"the search found no level for {count(len(left), 'flight')}: {examples(left)}")
    return Findings(plan, portfolio.bound)


class _Deciding(Portfolio):
    """For a day with no plan yet: one core looks for a group that has none, and the others for a plan."""

    def __init__(self, search: KnapsackSearch, run: Run) -> None:
        super().__init__(run)
        self._search = search
        self.group: list[str] = []

    def keep_searching(self, stop: Stop) -> None:
        while not stop() and not self.is_done():
            self._search.place_all(_PLACING_SWEEPS, stop)

    def use_solver(self, *, alone: bool) -> None:
        self.group = infeasible_group(self._search, self.run, share=0.25 if alone else 0.4)

    def review(self) -> bool:
        return self._search.passes


class _Portfolio(Portfolio):
    def __init__(self, data: KnapsackData, run: Run, parts: list[RowGeneration]) -> None:
        super().__init__(run)
        self._data, self._parts = data, parts
        self._sweeps = _FIRST_SWEEPS
        self._own = threading.local()

    @property
    def bound(self) -> float:
        return math.fsum([self._data.settled_profit, *(part.bound for part in self._parts)])

    def keep_searching(self, stop: Stop) -> None:
        recombinations: dict[RowGeneration, Recombination] = vars(self._own).setdefault("recombinations", {})
        began, annealing = clock.now(), 0.0
        while not stop() and not self.is_done():
            waiting = [part for part in self._parts if not part.is_done]
            seconds_a_flight = stop.remaining() / max(1, sum(len(part.search.best) for part in waiting))
            anneals = annealing < _FOR_ANNEALING * (clock.now() - began - 1)
            for part in waiting:
                search, now = part.search, clock.now()
                own = stop.within(seconds_a_flight * len(search.best)).or_when(partial(getattr, part, "is_done"))
                if not search.passes:
                    search.place_all(_PLACING_SWEEPS, own)
                if search.passes and search.can_wander and not anneals:
                    aside = replace(self.run.aside().using(threads=1), stop=own)
                    recombinations.setdefault(part, Recombination(search)).step(aside)
                elif not search.can_wander or anneals:
                    search.improve(self._sweeps, own.share(0.15) if search.can_wander else own)
                    annealing += clock.now() - now
            self._sweeps = min(2 * self._sweeps, _MOST_SWEEPS)

    def second_solver(self) -> str | None:
        if not self._parts or self.run.settings.solver != "cpsat":
            return None
        graph = self._parts[-1].search.graph
        return "highs" if graph.rule.kind < DRAWS and len(graph.payer) <= _MOST_PAYMENTS_FOR_TWO else None

    def search_before_formulation(self) -> None:
        """The first plan is a good start, except on a crowded part. No formulation proves such a part quickly."""
        search = self._parts[-1].search
        moved = np.count_nonzero(search.best != search.graph.starts[:-1])
        if moved > max(_CROWDED_MOVED, _CROWDED_SHARE * len(search.best)):
            self.keep_searching(self.stop.within(_CROWDED_SEARCH_S))

    def solve_formulation(self, run: Run) -> None:
        """Of the largest part. On a large one an LP seldom wins, so it gets only a short trial."""
        part = self._parts[-1]
        stop = self._while_it_leads(run.stop, 0.0 if self._is_large() else _JUDGED_AT)
        part.solve_by_lp(replace(run, stop=stop))

    def assist(self) -> None:
        """A search by cores varies greatly with its seed. So a large part gets a second one."""
        if not self.usable_second_solver() or not self._is_large():
            return
        self.search_briefly(_TRIAL_S)
        run = self.run.aside().using(threads=1, seed=((self.run.seed or 0) + 2) % LARGEST_SEED)
        stop = self._while_it_leads(self.stop.share(_FOR_SECOND_SEED), _JUDGED_AT)
        with suppress(SolverError):
            self._parts[-1].solve(replace(run, stop=stop))

    def _is_large(self) -> bool:
        return len(self._parts[-1].search.graph.payer) > MOST_PAYMENTS_FOR_LP

    def _while_it_leads(self, stop: Stop, share: float) -> Stop:
        judged = self.stop.within(max(_TRIAL_S, share * self.stop.remaining()))
        return stop.or_when(lambda: judged() and self._parts[-1].is_behind())

    def use_solver(self, *, alone: bool) -> None:
        # The gap is for the whole plan. It is met if every part meets it, unless profits are negative.
        positive = self._data.settled_profit >= 0 and (self._data.graph.profit >= 0).all()
        exact = self.run.for_subproblems(lambda _: self.review(), gap=self.run.settings.gap if positive else 0.0)
        if alone:
            searching = self.stop.share(_ALONE_BEFORE_FORMULATION)
            self._solve_each(exact.for_share(_ALONE_FOR_FIRST_BOUNDS))
            self.keep_searching(searching)
            self.try_formulation(_ALONE_FOR_FORMULATION)
        # The second pass gives the time that the large parts left to the small ones that ran out of theirs.
        for _ in range(2):
            self._solve_each(exact)

    def review(self) -> bool:
        profit = None
        if all(part.search.passes for part in self._parts):
            profit = self._data.settled_profit + sum(part.search.profit for part in self._parts)
        self.run.history.reached(profit, self.bound)
        self.run.progress("no plan yet" if profit is None else f"profit {profit:,.6g}")
        near = profit is not None and self.bound - profit <= self.run.settings.gap * abs(profit)
        return near or any(part.infeasible for part in self._parts) or all(part.is_done for part in self._parts)

    def _solve_each(self, run: Run) -> None:
        waiting = [part for part in self._parts if not part.is_done]
        sizes = [1 + len(part.search.graph.payer) for part in waiting]
        for place, part in enumerate(waiting):
            if not self.is_done():
                part.solve(run.for_share(0.1 + sizes[place] / sum(sizes[place:])))
