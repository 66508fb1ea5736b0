"""Find a small group of flights that have no plan, even with the sky to themselves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Ints
from flmodels.core.options import Options
from flmodels.problems.knapsack.exact import Exact
from flmodels.problems.knapsack.graph import UNPLACED, BudgetGraph
from flmodels.problems.knapsack.search import Search

_FIRST_SIZE, _GROWTH = 8, 1.5
_MOST_SEEDS = 30
_SWEEPS = 300
_SHARE_A_PROOF = 0.15  # of the time that is left


def infeasible_group(search: Search, options: Options, share: float = 1.0) -> list[str]:
    """A group that a solver has proven to have no plan, or none if none is found in `share` of the time.

    Groups grow around the flights that the search cannot place. The first that has no plan is then thinned, until
    each of its flights is needed or the time is up.
    """
    options = replace(options, gap=0.0, log=False, threads=1, progress=lambda _: None)
    looking = replace(options, deadline=options.deadline - (1 - share) * options.remaining())
    graph = search.graph
    search.run(_SWEEPS, looking.remaining() / 10)
    for flights in _candidates(graph, np.flatnonzero(search.best == UNPLACED)):
        if looking.remaining() <= 0:
            break
        if _has_no_plan(graph, flights, looking):
            return graph.names[np.sort(_thinned(graph, flights, options))].tolist()
    return []


def _candidates(graph: BudgetGraph, unplaced: Ints) -> Iterator[Ints]:
    """Ever larger groups around each of these flights. The next to join is the one most tied to those who are in."""
    ends = graph.flight[[graph.payer, graph.rule.other]]
    ties = csr_array((graph.rule.penalty, tuple(ends)), (len(graph.names),) * 2)
    ties = csr_array(ties + ties.T)
    seeds = unplaced[np.argsort(-ties.sum(axis=1)[unplaced], kind="stable")][:_MOST_SEEDS]
    growing = [([seed], np.zeros(len(graph.names))) for seed in seeds.tolist()]
    size, seen = _FIRST_SIZE, set()
    while growing:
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
                yield np.array(group)
        growing = [(group, pull) for group, pull in growing if len(group) == size]
        size = int(size * _GROWTH)


def _thinned(graph: BudgetGraph, flights: Ints, options: Options) -> Ints:
    """Leave out ever smaller runs of flights, the last to have joined first."""
    run = len(flights)
    while run > 1:
        run = max(1, run // 4)
        for end in range(len(flights), 0, -run):
            rest = np.delete(flights, slice(max(0, end - run), end))
            if len(rest) and options.remaining() > 0 and _has_no_plan(graph, rest, options):
                flights = rest
    return flights


def _has_no_plan(graph: BudgetGraph, flights: Ints, options: Options) -> bool:
    options = replace(options, deadline=options.deadline - (1 - _SHARE_A_PROOF) * options.remaining())
    search = Search(graph.part(np.isin(graph.flight, flights)), options.seed)
    for sweeps in (_SWEEPS // 10, _SWEEPS):
        search.run(sweeps, options.remaining() / 4, stop=lambda: search.is_complete)
    # Too many flights for too few levels is an argument by counting, which the LP sees and cores do not.
    exact = Exact(search, by_cores=False)
    exact.solve(options, any_plan=True)
    return exact.infeasible
