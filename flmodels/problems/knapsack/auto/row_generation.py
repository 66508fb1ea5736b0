"""Prove a search's plan optimal, or find a better one, with the model that suits the data and the solver."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from flmodels.core.arrays import Bools, Ints
from flmodels.core.decimals import common_step
from flmodels.core.findings import Findings
from flmodels.core.run import Run
from flmodels.core.status import meets
from flmodels.core.stop import Stop
from flmodels.dispatch.algorithms.rounds import solve_in_rounds
from flmodels.dispatch.profiles import usable_profile
from flmodels.problems.knapsack.auto.capacity import clique_capacities
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import bertsimas_sim_dual, hoeffding, tight
from flmodels.problems.knapsack.formulations.assignment import assignment_model
from flmodels.problems.knapsack.groups import Group, groups_in, groups_of
from flmodels.problems.knapsack.rule import DRAWS, HOEFFDING, LARGEST
from flmodels.search.subproblem import solve_subproblem

# An option with no more smallest groups than this has them all forbidden from the start.
FEW_FOR_CORES, _FEW_FOR_LP = 1_000, 10
MOST_GROUPS, _GROUPS_A_SECOND = 150_000, 5_000
_FEW_LOSSES = 4
_REPAIR_SWEEPS = 100


class RowGeneration:
    """Each call of `solve` goes on from the groups and the bound that the last one reached."""

    def __init__(self, search: KnapsackSearch, *, by_cores: bool = True) -> None:
        self.search, graph = search, search.graph
        self.bound = math.fsum(graph.profit[graph.starts[:-1]])
        self.infeasible = False
        self._step = common_step(graph.profit)
        self._data: KnapsackData | None = None
        # Where the objective all but counts flights, a search for conflicting wishes beats the LP bound by far.
        losses = graph.profit[graph.starts[:-1]][graph.flight] - graph.profit
        self._by_cores = by_cores and self._step is not None and len(set(losses.round(9))) <= _FEW_LOSSES

    @property
    def is_done(self) -> bool:
        search = self.search
        return self.infeasible or (search.passes and meets(search.profit, self.bound, self._step))

    def solve(self, run: Run, *, any_plan: bool = False) -> None:
        search, graph = self.search, self.search.graph
        profile = usable_profile(run.settings.solver)
        by_cores = self._by_cores and bool(profile.cores)
        plain = graph.rule.kind == LARGEST and (graph.rule.gamma >= np.diff(graph.rule.first)).all()
        only_groups = partial(assignment_model, name="knapsack, groups")
        compact = {LARGEST: bertsimas_sim_dual.build, HOEFFDING: hoeffding.build}.get(graph.rule.kind, only_groups)
        builder = tight.build if plain else only_groups if by_cores else compact
        stop = run.stop.or_when(lambda: self.is_done or (any_plan and search.passes))

        def solve_round(data: KnapsackData) -> Findings[Ints]:
            start = search.best if search.passes and profile.warm_start else None
            build = partial(self._model, builder, any_plan)
            solved = solve_subproblem(build, data, start, run, by_cores=by_cores, takes_refused=True)
            self.infeasible = solved.infeasible and not search.passes
            if solved.bound is not None and not any_plan:
                self.bound = min(self.bound, solved.bound)
            return solved

        if not stop():
            self._data = self._data or self._first_round(run, by_cores)
            solve_in_rounds(self._data, solve_round, partial(self._cut_off, stop), stop, maximise=True)

    @cached_property
    def _capacities(self) -> dict[Group, int]:
        return clique_capacities(self.search.graph)

    def _model(self, builder: Callable[[KnapsackData], Any], any_plan: bool, data: KnapsackData) -> Any:
        model = builder(data)
        if any_plan:
            model.total.set_value(0)
        model.capacity = pyo.ConstraintList()
        for clique, most in self._capacities.items():
            model.capacity.add(sum(model.x[data.graph.keys[option]] for option in clique) <= most)
        return model

    def _cut_off(self, stop: Stop, data: KnapsackData, choice: Ints) -> KnapsackData | None:
        """Keep what is good in the solver's choice, and forbid the groups that overspend in it."""
        self.search.offer(choice)
        if tighter := data.cut_off(choice):
            self._data = tighter
            if not stop():
                self.search.improve(_REPAIR_SWEEPS, stop.share(1 / 20), choice)
        return tighter

    def _first_round(self, run: Run, by_cores: bool) -> KnapsackData:
        graph = self.search.graph
        few = FEW_FOR_CORES if by_cores else _FEW_FOR_LP
        most = min(MOST_GROUPS, _GROUPS_A_SECOND * (1 + run.remaining()))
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
        return KnapsackData(graph, frozenset(groups | groups_in(graph, graph.starts[:-1])), crowded)
