"""Prove a search's plan optimal, or find a better one, with the model that suits the data and the solver."""

import math
import threading
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Ints
from flmodels.core.decimals import common_step
from flmodels.core.errors import InputError
from flmodels.core.findings import Findings
from flmodels.core.run import Run
from flmodels.core.status import meets
from flmodels.core.stop import Stop
from flmodels.dispatch.algorithms.rounds import solve_in_rounds
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.profiles import usable_profile
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import bertsimas_sim_dual, covers, cuts, hoeffding, patterns, tight
from flmodels.problems.knapsack.formulations.assignment import assignment_model
from flmodels.problems.knapsack.groups import Group, as_groups, groups_in, groups_of, smallest_groups
from flmodels.problems.knapsack.rule import DRAWS, HOEFFDING, LARGEST
from flmodels.search.subproblem import solve_subproblem

# An option with no more smallest groups than this has them all forbidden from the start.
FEW_WITH_NO_ROWS, FEW_FOR_CORES, _FEW_FOR_LP = 50_000, 1_000, 10
MOST_GROUPS, _GROUPS_A_SECOND = 300_000, 12_000
_FEW_LOSSES = 4
_REPAIR_SWEEPS = 100
_MOST_PAYMENTS_FOR_PATTERNS = 4_000

_Builder = Callable[[KnapsackData], Any]
_only_groups = partial(assignment_model, name="knapsack, groups")


class RowGeneration:
    """Each call of `solve` goes on from the groups and the bound that the last one reached.

    With `is_easy`, no time is spent on the rows that only help a long search.
    """

    def __init__(self, search: KnapsackSearch, *, by_cores: bool = True, is_easy: bool = False) -> None:
        self.search, graph = search, search.graph
        self.infeasible = False
        self._bounds = [math.fsum(graph.profit[graph.starts[:-1]])]
        self._running: dict[int, float] = {}  # the latest bound of each thread's solver
        self._step, self._is_easy = common_step(graph.profit), is_easy
        self._data: KnapsackData | None = None
        self._is_plain = graph.rule.kind == LARGEST and bool((graph.rule.gamma >= np.diff(graph.rule.first)).all())
        # Where the objective all but counts flights, a search for conflicting wishes beats the LP bound by far.
        losses = graph.profit[graph.starts[:-1]][graph.flight] - graph.profit
        self._by_cores = by_cores and self._step is not None and len(set(losses.round(9))) <= _FEW_LOSSES

    @property
    def bound(self) -> float:
        return min([*self._running.copy().values(), *self._bounds])

    @property
    def is_done(self) -> bool:
        search = self.search
        return self.infeasible or (search.passes and meets(search.profit, self.bound, self._step))

    def is_behind(self) -> bool:
        """Whether this thread's solver has yet to reach the best bound."""
        return self._running.get(threading.get_ident(), math.inf) > self.bound

    def solve(self, run: Run, *, any_plan: bool = False) -> None:
        search, kind = self.search, self.search.graph.rule.kind
        by_cores = self._by_cores and bool(usable_profile(run.settings.solver).cores)
        compact = {LARGEST: bertsimas_sim_dual.build, HOEFFDING: hoeffding.build}.get(kind, _only_groups)
        builder = tight.build if self._is_plain else _only_groups if by_cores else compact
        stop = run.stop.or_when(lambda: self.is_done or (any_plan and search.passes))
        if not stop():
            self._data = self._data or self._first_round(run, by_cores)
            solve_round = partial(self._solve_model, builder, run=run, by_cores=by_cores, any_plan=any_plan)
            solve_in_rounds(self._data, solve_round, partial(self._cut_off, stop), stop, maximise=True)

    def is_overfull(self, run: Run) -> bool:
        """Whether the capacities of cliques alone leave no plan. That model is far smaller than any other."""
        if self._capacities:
            self._solve_model(_only_groups, KnapsackData(self.search.graph), run, any_plan=True)
        return self.infeasible

    def solve_by_lp(self, run: Run) -> None:
        """Once, with the formulation that suits an LP solver best."""
        graph = self.search.graph
        builder = tight.build if self._is_plain else cuts.build if graph.rule.kind == HOEFFDING else covers.build
        if not self._is_plain and graph.rule.kind == LARGEST and len(graph.payer) <= _MOST_PAYMENTS_FOR_PATTERNS:
            builder = patterns.build
        # A model that is too large is refused.
        with suppress(InputError):
            if (choice := self._solve_model(builder, KnapsackData(graph), run).plan) is not None:
                self.search.offer(choice)

    def _solve_model(
        self, builder: _Builder, data: KnapsackData, run: Run, *, by_cores: bool = False, any_plan: bool = False
    ) -> Findings[Ints]:
        search, solver, thread = self.search, run.settings.solver, threading.get_ident()

        def build(own: KnapsackData) -> Any:
            model = builder(own)
            if any_plan:
                model.total.set_value(0)
            return model

        def note(_: float | None, bound: float | None) -> None:
            self._running[thread] = math.inf if bound is None or any_plan else bound

        # The solver need not go on to find a plan that the search has already.
        watched = replace(run, stop=run.stop.or_when(lambda: self.is_done), on_figures=note)
        start = search.best if search.passes and usable_profile(solver).warm_start else None
        rows = partial(self._counting_rows, data.forbidden)
        try:
            bare = replace(data, forbidden=frozenset())
            solved = solve_subproblem(
                build, bare, start, watched, by_cores=by_cores, takes_refused=True, more_rows=rows
            )
            if solved.bound is not None and not any_plan:
                self._bounds.append(solved.bound)
        finally:
            self._running.pop(thread, None)
        self.infeasible |= solved.infeasible and not search.passes
        return solved

    @property
    def _capacities(self) -> dict[Group, int]:
        return {} if self._is_easy else self.search.capacities

    def _counting_rows(self, groups: Collection[Group], model: Compiled) -> Rows:
        """Not all options of a group can be taken, and only so many of a clique."""
        graph, columns = self.search.graph, model.columns("x") or {}
        limits = {group: len(group) - 1 for group in groups} | self._capacities
        # An option that leaves its flight out has no column, and is in no group.
        column = np.array([columns.get(key, -1) for key in graph.keys], np.int64)
        members = column[np.fromiter(chain.from_iterable(limits), np.int64)]
        starts = np.cumsum([0, *map(len, limits)])
        rows = csr_array((np.ones(len(members)), members, starts), (len(limits), model.width))
        return Rows.at_most(rows.sorted_indices(), np.fromiter(limits.values(), float))

    def _cut_off(self, stop: Stop, data: KnapsackData, choice: Ints) -> KnapsackData | None:
        """Keep what is good in the solver's choice, and forbid the groups that overspend in it."""
        self.search.offer(choice)
        if tighter := data.cut_off(choice):
            self._data = tighter
            if not stop():
                self.search.improve(_REPAIR_SWEEPS, stop.share(1 / 20), choice)
        return tighter

    def _list_crowded(self, groups: set[Group], options: Ints, most: int, stop: Stop) -> None:
        """With no row to fall back on, each group that is missing may cost a round, and a round begins afresh."""
        graph = self.search.graph
        rule, present = graph.rule, np.zeros(len(graph.flight), bool)
        for option in options[np.argsort(np.diff(rule.first)[options], kind="stable")].tolist():
            if len(groups) >= most or stop():
                return
            others = rule.other[rule.first[option] : rule.first[option + 1]]
            members, whole = smallest_groups(rule, option, others, present, min(FEW_WITH_NO_ROWS, most - len(groups)))
            if not whole:
                return
            groups.update(as_groups(option, others, members))

    def _first_round(self, run: Run, by_cores: bool) -> KnapsackData:
        graph = self.search.graph
        most = int(min(MOST_GROUPS, _GROUPS_A_SECOND * (1 + run.remaining())))
        few = min(most, FEW_FOR_CORES if by_cores else _FEW_FOR_LP)
        groups: set[Group] = set()
        crowded: Bools = np.zeros(len(graph.flight), bool)
        # Under a sampled estimate there are no rows to fall back on, and every question about a group takes long.
        listed = np.full(len(crowded), graph.rule.kind < DRAWS)
        for option, found, whole in groups_of(graph, listed, few):
            crowded[option] = not whole
            groups.update(found if whole else ())
            if len(groups) > most or run.stop():
                # Too many: begin with those among the flights' first wishes, and let the rounds find the rest.
                groups, crowded[:] = set(), not by_cores
                break
        # Where they cannot all be listed, rounds are needed anyway, and a small model makes more of those.
        if by_cores and not self._is_plain and len(groups) + few * crowded.sum() <= most:
            self._list_crowded(groups, np.flatnonzero(crowded), most, run.stop)
        return KnapsackData(graph, frozenset(groups | groups_in(graph, graph.starts[:-1])), crowded)
