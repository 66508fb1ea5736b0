"""Find a small group of flights that have no plan, even with the sky to themselves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Ints
from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.problems.knapsack.auto.row_generation import RowGeneration
from flmodels.problems.knapsack.auto.search import KnapsackSearch
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph

_FIRST_SIZE, _GROWTH = 8, 1.5
_MOST_SEEDS, _PROOFS_A_SIZE = 30, 2
_SWEEPS = 300
_SHARE_FOR_LP, _SHARE_FOR_CORES = 0.1, 0.4  # of the time that is left, for one proof
_SHARE_FOR_THINNING = 0.6  # the rest is for the least raise of budgets


def infeasible_group(search: KnapsackSearch, run: Run, share: float = 1.0) -> list[str]:
    """A group that a solver has proven to have no plan, or none if none is found in `share` of the time.

    Groups grow around the flights that the search cannot place. The first that has no plan is then thinned, until
    each of its flights is needed or the time is up.
    """
    run = run.for_subproblems(gap=0.0, log=False)
    if (group := _any_group(search, run.for_share(share))) is None:
        return []
    return search.graph.names[np.sort(_thinned(search.graph, group, run.for_share(_SHARE_FOR_THINNING)))].tolist()


def has_no_plan(search: KnapsackSearch, run: Run) -> bool:
    """Whether a solver proves that. If it finds a plan instead, the search has it."""
    return _any_group(search, run.for_share(0.5)) is not None or _is_infeasible(search, run)


def _any_group(search: KnapsackSearch, run: Run) -> Ints | None:
    graph, run = search.graph, replace(run, stop=run.stop.or_when(lambda: search.passes))
    if run.stop():
        return None
    search.improve(_SWEEPS // 10, run.stop.share(1 / 10))
    for groups in _candidates(graph, np.flatnonzero(search.best == UNPLACED)):
        # The further a group is from a plan, the easier the proof that it has none.
        unplaced = [_unplaced(_searched(graph, group, _SWEEPS // 2, run)) for group in groups]
        for place in np.argsort(unplaced, kind="stable")[::-1][:_PROOFS_A_SIZE]:
            if unplaced[place] and _group_has_no_plan(graph, groups[place], run):
                return groups[place]
        if run.stop():
            break
    return None


def group_within(search: KnapsackSearch, run: Run) -> list[str]:
    """For a graph that is proven to have no plan: a small group, or if none is found in time, all of its flights."""
    group = infeasible_group(search, run)
    if search.passes:
        raise SolverError(
            f"{run.settings.solver} claimed that no plan exists, but a search found one. If the formulation is your"
            " own, one of its constraints is probably not valid. Otherwise, try another solver"
        )
    return group or search.graph.names.tolist()


def _candidates(graph: BudgetGraph, unplaced: Ints) -> Iterator[list[Ints]]:
    """Ever larger groups around each of these flights. The next to join is the one most tied to those who are in."""
    ends = graph.flight[graph.links]
    ties = csr_array((graph.rule.penalty, tuple(ends)), (len(graph.names),) * 2)
    ties = csr_array(ties + ties.T)
    seeds = unplaced[np.argsort(-ties.sum(axis=1)[unplaced], kind="stable")][:_MOST_SEEDS]
    growing = [([seed], np.zeros(len(graph.names))) for seed in seeds.tolist()]
    size, seen = _FIRST_SIZE, set()
    while growing:
        groups = []
        for group, pull in growing:
            while len(group) < size:
                row = slice(ties.indptr[group[-1]], ties.indptr[group[-1] + 1])
                pull[ties.indices[row]] += ties.data[row]
                pull[group[-1]] = -np.inf
                if pull.max() <= 0:
                    break
                group.append(int(pull.argmax()))
            if frozenset(group) not in seen:
                seen.add(frozenset(group))
                groups.append(np.array(group))
        yield groups
        growing = [(group, pull) for group, pull in growing if len(group) == size]
        size = int(size * _GROWTH)


def _thinned(graph: BudgetGraph, flights: Ints, run: Run) -> Ints:
    """Leave out ever smaller blocks of flights, the last to have joined first."""
    block = len(flights)
    while block > 1:
        block = max(1, block // 4)
        for end in range(len(flights), 0, -block):
            rest = np.delete(flights, slice(max(0, end - block), end))
            if len(rest) and not run.stop() and _group_has_no_plan(graph, rest, run):
                flights = rest
    return flights


def _searched(graph: BudgetGraph, flights: Ints, sweeps: int, run: Run) -> KnapsackSearch:
    search = KnapsackSearch(graph.part(np.isin(graph.flight, flights)), run.seed)
    search.improve(sweeps, run.stop.share(1 / 20).or_when(lambda: search.passes))
    return search


def _unplaced(search: KnapsackSearch) -> int:
    return int(np.count_nonzero(search.best == UNPLACED))


def _group_has_no_plan(graph: BudgetGraph, flights: Ints, run: Run) -> bool:
    return _is_infeasible(_searched(graph, flights, _SWEEPS, run), run)


def _is_infeasible(search: KnapsackSearch, run: Run) -> bool:
    if not search.passes and RowGeneration(search).is_overfull(run.for_share(_SHARE_FOR_LP)):
        return True
    # The LP sees that there are too many flights for their levels. Cores see through a sparser tangle.
    for by_cores, share in ((False, _SHARE_FOR_LP), (True, _SHARE_FOR_CORES)):
        exact = RowGeneration(search, by_cores=by_cores)
        exact.solve(run.for_share(share), any_plan=True)
        if exact.infeasible:
            return True
    return False
