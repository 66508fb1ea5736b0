"""Reductions that keep the optimum, for every goal: none of them ever gains from a fuller cell."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Bools, Ints, unfold
from flmodels.problems.routing.data import AnyRoutingData
from flmodels.problems.routing.occupancy import Occupancy

_WORTH_ANOTHER_ROUND = 0.01  # the share of the options that a round must drop
_PAIRS_AT_ONCE = 200_000


def reduced(data: AnyRoutingData, start: Ints | None) -> AnyRoutingData:
    """Drop the dominated options, settle the flights that then meet nobody, and compact the cells.

    The options of `start` stay.
    """
    kept = np.zeros(0, np.int64) if start is None else data.occupancy.option[start]
    occupancy = data.occupancy.contested()
    while True:
        needed = ~_dominated(occupancy) | np.isin(occupancy.option, kept)
        occupancy = occupancy.with_options(np.flatnonzero(needed)).contested()
        if (~needed).sum() <= _WORTH_ANOTHER_ROUND * len(needed):
            break
    settled = (np.diff(occupancy.starts) == 1)[occupancy.flight] & (np.diff(occupancy.reach.indptr) == 0)
    return replace(
        data,
        occupancy=occupancy.with_options(np.flatnonzero(~settled)),
        settled=np.concatenate([data.settled, occupancy.option[settled]]),
    ).compacted()


def _dominated(occupancy: Occupancy) -> Bools:
    """Options that occupy every contested cell of an earlier, and so no dearer, option of the same flight."""
    reach, first = occupancy.reach, occupancy.starts[occupancy.flight]
    sizes = np.diff(reach.indptr)
    # A bit for each cell, modulo 64, rules out most pairs at once.
    bits = np.zeros(len(sizes), np.uint64)
    np.bitwise_or.at(bits, unfold(sizes)[0], np.uint64(1) << (reach.indices % 64).astype(np.uint64))
    dominated = np.zeros(len(sizes), bool)
    later = np.arange(len(sizes))
    for rank in range(int(np.diff(occupancy.starts).max(initial=0))):
        later = later[(later > first[later] + rank) & ~dominated[later]]
        earlier = first[later] + rank
        likely = np.flatnonzero(((bits[earlier] & ~bits[later]) == 0) & (sizes[earlier] <= sizes[later]))
        for block in np.array_split(likely, len(likely) // _PAIRS_AT_ONCE + 1):
            common = np.diff(reach[earlier[block]].multiply(reach[later[block]]).indptr)
            dominated[later[block]] = common == sizes[earlier[block]]
    return dominated
