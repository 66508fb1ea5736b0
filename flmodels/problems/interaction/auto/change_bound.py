"""Lower bounds for the plans with no interaction, from the pairs that interact as requested.

Each such pair needs some least change c_ab of its two flights together. So the total is at least the optimum of
min Σ u_f, subject to u_a + u_b ≥ c_ab and u ≥ 0. With c_ab = 1, that LP is the fractional vertex cover, and bounds
the number of modified flights.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from flmodels.airspace.fourd.meeting import reach
from flmodels.core.arrays import Floats, Ints
from flmodels.problems.interaction.data import InteractionData
from flmodels.problems.interaction.domains import EARLIEST, LATEST, LONGEST
from flmodels.problems.interaction.tables import PER_LEVEL, PER_MINUTE

_UNITS = 60_000  # to a unit of change, so that each second and each foot is a whole number of them
_DEAREST = 10_000.0  # stands for a pair that nothing can separate


def bounds_with_no_interaction(data: InteractionData) -> dict[str, float]:
    pairs, lifts = data.tables.as_requested, np.abs(data.domains.lifts)
    a, b = pairs["a"].to_numpy(), pairs["b"].to_numpy()
    change = _cover(len(lifts), a, b, np.floor(_UNITS * _least_changes(data) + 1e-6)) / _UNITS
    return {
        "change_bound": max(change, float(PER_LEVEL * lifts[:, 0].sum() / 1000)),
        "modified_bound": math.ceil(_cover(len(lifts), a, b, np.ones(len(a)))),
    }


def _least_changes(data: InteractionData) -> Floats:
    """For each pair: the cheapest other level of either flight, or the least shift in time that parts them.

    It is 0 where one of them may bend. A bend of a few miles can part a pair, and adds next to nothing to a route.
    """
    pairs, (limits, lifts, step, *_) = data.tables.as_requested, data.domains
    a, b = pairs["a"].to_numpy(), pairs["b"].to_numpy()
    to_leave = PER_LEVEL * np.where(lifts != 0, np.abs(lifts), np.inf).min(axis=1) / 1000
    least, within = np.minimum(_DEAREST, np.minimum(to_leave[a], to_leave[b])), reach(data.tables.rule)
    for seconds, most_steps in (
        (within - pairs["least_later"].to_numpy(), limits[a, LATEST] - limits[b, EARLIEST]),
        (within + pairs["most_later"].to_numpy(), limits[b, LATEST] - limits[a, EARLIEST]),
    ):
        steps = np.maximum(1, np.ceil(seconds / step - 1e-9))
        least = np.minimum(least, np.where(steps <= most_steps, PER_MINUTE * steps * step / 60, np.inf))
    return np.where((limits[a, LONGEST] > 0) | (limits[b, LONGEST] > 0), 0.0, least)


def _cover(flights: int, a: Ints, b: Ints, least: Floats) -> float:
    """The LP's dual is a fractional matching, which is half of the best assignment of flights to flights."""
    a, b, least = a[least > 0], b[least > 0], least[least > 0]
    own, top = np.arange(flights), least.max(initial=0) + 1
    costs = top - np.concatenate([least, least, np.zeros(flights)])
    table = csr_array((costs, (np.concatenate([a, b, own]), np.concatenate([b, a, own]))), (flights, flights))
    return float((top - table[min_weight_full_bipartite_matching(table)]).sum() / 2)
