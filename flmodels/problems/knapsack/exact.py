"""Prove a search's plan optimal, or find a better one, with the model that suits the data and the solver."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from flmodels.core.arrays import Bools, Ints
from flmodels.core.decimals import common_step
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.status import Status, meets
from flmodels.dispatch.building import build_in_time
from flmodels.dispatch.compiler import CompiledMip
from flmodels.dispatch.profiles import usable_profile
from flmodels.dispatch.solve import solve_model
from flmodels.problems.knapsack import cuts, dual, hoeffding, tight
from flmodels.problems.knapsack.capacity import clique_capacities
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.groups import Group, groups_in, groups_of
from flmodels.problems.knapsack.rule import DRAWS, HOEFFDING, LARGEST
from flmodels.problems.knapsack.search import Search

# An option with no more smallest groups than this has them all forbidden from the start.
_FEW_FOR_CORES, _FEW_FOR_LP = 1_000, 10
_MOST_GROUPS, _GROUPS_A_SECOND = 150_000, 5_000
_FEW_LOSSES = 4
_REPAIR_SWEEPS = 100


class Exact:
    """Each call of `solve` goes on from the groups and the bound that the last one reached."""

    def __init__(self, search: Search, *, by_cores: bool = True) -> None:
        self.search, graph = search, search.graph
        self.bound = math.fsum(graph.profit[graph.starts[:-1]])
        self.infeasible = False
        self.solver_version: str | None = None
        self._step = common_step(graph.profit)
        self._data: KnapsackData | None = None
        # Where the objective all but counts flights, a search for conflicting wishes beats the LP bound by far.
        losses = graph.profit[graph.starts[:-1]][graph.flight] - graph.profit
        self._by_cores = by_cores and self._step is not None and len(set(losses.round(9))) <= _FEW_LOSSES

    @property
    def is_done(self) -> bool:
        search = self.search
        return self.infeasible or (search.passes and meets(search.profit, self.bound, self._step))

    def solve(self, options: Options, *, any_plan: bool = False) -> None:
        search, graph = self.search, self.search.graph
        profile = usable_profile(options.solver)
        by_cores = self._by_cores and bool(profile.cores)
        plain = graph.rule.kind == LARGEST and (graph.rule.gamma >= np.diff(graph.rule.first)).all()
        compact = {LARGEST: dual, HOEFFDING: hoeffding}.get(graph.rule.kind, cuts)
        builder = (tight if plain else cuts if by_cores else compact).build
        while not (self.is_done or (any_plan and search.passes)) and options.remaining() > 0:
            data = self._data = self._data or self._first_round(options, by_cores)
            model = build_in_time("mip", partial(self._with_capacities, builder), data, options)
            if model is None:
                return
            if any_plan and isinstance(model, CompiledMip):
                model.payload = replace(model.payload, cost=np.zeros(model.width))
            start = None
            if search.passes and profile.warm_start:
                start = model.start_vector({"x": dict.fromkeys(data.plan(search.best).levels.items(), 1.0)})
            solution = solve_model(model, options, start, by_cores=by_cores)
            self.solver_version = solution.version or self.solver_version
            self.infeasible = solution.status == Status.INFEASIBLE and not search.passes
            if solution.bound is not None and not any_plan:
                self.bound = min(self.bound, solution.bound)
            values = solution.values if solution.refused is None else solution.refused
            if values is None:
                return
            taken = model.families(values)["x"].items()
            choice = data.choice(Plan({flight: level for (flight, level), x in taken if x > 0.5}))
            if not self._cut_off(data, choice, options):
                return

    @cached_property
    def _capacities(self) -> dict[Group, int]:
        return clique_capacities(self.search.graph)

    def _with_capacities(self, builder: Callable[[KnapsackData], Any], data: KnapsackData) -> Any:
        model = builder(data)
        model.capacity = pyo.ConstraintList()
        for clique, most in self._capacities.items():
            model.capacity.add(sum(model.x[data.option_keys[option]] for option in clique) <= most)
        return model

    def _cut_off(self, data: KnapsackData, choice: Ints, options: Options) -> bool:
        """Keep what is good in the solver's choice. Returns whether it overspends, so that a round must follow."""
        self.search.offer(choice)
        if (tighter := data.cut_off(choice)) is None:
            return False
        self._data = tighter
        if not self.is_done:
            self.search.run(_REPAIR_SWEEPS, options.remaining() / 20, choice, options.stop.is_set)
        return True

    def _first_round(self, options: Options, by_cores: bool) -> KnapsackData:
        graph = self.search.graph
        few = _FEW_FOR_CORES if by_cores else _FEW_FOR_LP
        most = min(_MOST_GROUPS, _GROUPS_A_SECOND * (1 + options.remaining()))
        groups: set[Group] = set()
        crowded: Bools = np.zeros(len(graph.flight), bool)
        # Under a sampled estimate there are no rows to fall back on, and every question about a group takes long.
        listed = np.full(len(crowded), graph.rule.kind < DRAWS)
        for option, found, whole in groups_of(graph, listed, few):
            crowded[option] = not whole
            groups.update(found if whole else ())
            if len(groups) > most or options.remaining() <= 0:
                # Too many: begin with those among the flights' first wishes, and let the rounds find the rest.
                groups, crowded[:] = set(), not by_cores
                break
        return KnapsackData(graph, frozenset(groups | groups_in(graph, graph.starts[:-1])), crowded)
