"""The colouring problem as arrays: an option is a flight on a level, and a clash is two options in conflict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from flmodels.core.arrays import Bools, Floats, Ints, distinct, unfold
from flmodels.problems.option_lists import OptionLists

# Searches wait mostly for memory, and Numba checks a signed index for wrapping round.
Indices = NDArray[np.uint32]

_CLASHES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class OptionGraph(OptionLists):
    """Options are ordered by flight, and then from the cheapest. A *choice* holds one option for each flight."""

    cost: Floats
    clashes: Ints  # two rows; the first option of each clash is the lower

    @classmethod
    def of(cls, names: pd.Series, lists: pd.DataFrame, pairs: pd.DataFrame) -> "OptionGraph":
        number = pd.Index(names).get_indexer
        flight, level, cost = (number(lists["flight"]), lists["level"].to_numpy(), lists["cost"].to_numpy(float))
        order = np.lexsort((level, cost, flight))
        flight, level, cost = flight[order].astype(np.int64), level[order].astype(np.int64), cost[order]

        ends = [number(pairs[end]).astype(np.int64) for end in ("flight_a", "flight_b")]
        a, b = np.minimum(*ends), np.maximum(*ends)
        only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
        options, found = OptionLists(names.to_numpy(object), flight, level), []
        options.require_room(a, b, only_on)
        at_once = _CLASHES_AT_ONCE // int(np.diff(options.starts).max(initial=1))
        for first in range(0, len(pairs) + 1, at_once):
            some = slice(first, first + at_once)
            lower, higher, _ = options.on_shared_levels(a[some], b[some], only_on[some])
            found.append(lower * len(flight) + higher)
        clashes = distinct(np.concatenate(found))
        return cls(options.names, flight, level, cost, np.array(np.divmod(clashes, len(flight))))

    @cached_property
    def neighbours(self) -> tuple[Indices, Indices]:
        """Option o clashes with `others[first[o]:first[o + 1]]`. Returns first and others."""
        return adjacency(self.clashes, len(self.flight))

    @cached_property
    def rivals(self) -> csr_array:
        """Flights × flights: whether the two clash on any level."""
        first, others = self.neighbours
        options = len(self.flight)
        owner = csr_array((np.ones(options, bool), np.arange(options), self.starts), (len(self.names), options))
        clashes = csr_array((np.ones(len(others), bool), others.view(np.int32), first.view(np.int32)), (options,) * 2)
        return owner @ clashes @ owner.T

    @cached_property
    def cheapest(self) -> float:
        """The least that any choice costs."""
        return float(np.minimum.reduceat(self.cost, self.starts[:-1]).sum())

    @cached_property
    def dearest(self) -> float:
        return float(np.maximum.reduceat(self.cost, self.starts[:-1]).sum())

    @cached_property
    def cost_steps(self) -> Floats:
        """The rises in cost from one option of a flight to its next, or just 1 where there are none."""
        steps = np.diff(self.cost)[self.rank[1:] > 0]
        return steps[steps > 0] if steps.any() else np.ones(1)

    def around(self, options: Ints) -> tuple[Ints, Ints]:
        """Every clash of these options: the option, and the other end."""
        first, others = self.neighbours
        own, place = unfold(first[options + 1].astype(np.int64) - first[options])
        return options[own], others[first[options][own] + place].astype(np.int64)

    def load(self, choice: Ints) -> NDArray[np.int32]:
        """For each option, how many of the chosen ones it clashes with."""
        return np.bincount(self.around(choice)[1], minlength=len(self.flight)).astype(np.int32)

    def conflicts(self, choice: Ints) -> Ints:
        """The clashes that a choice makes."""
        own, other = self.around(choice)
        made = self.taken(choice)[other] & (own < other)
        return np.array([own[made], other[made]])

    def figures(self, choice: Ints) -> tuple[int, float]:
        """Its conflicts and its cost."""
        return self.conflicts(choice).shape[1], float(self.cost[choice].sum())

    def part(self, keep: Bools, clashes: Ints | None = None) -> "OptionGraph":
        """The graph of some options, and of the flights that have any of them."""
        if clashes is None and keep.all():
            return self
        clashes = self.clashes if clashes is None else clashes
        flights, flight = np.unique(self.flight[keep], return_inverse=True)
        renumbered = (np.cumsum(keep) - 1)[clashes[:, keep[clashes[0]] & keep[clashes[1]]]]
        return OptionGraph(self.names[flights], flight, self.level[keep], self.cost[keep], renumbered)


def adjacency(links: Ints, nodes: int) -> tuple[Indices, Indices]:
    """Of the undirected graph whose edges are the columns of `links`."""
    one_way = coo_array((np.ones(links.shape[1], bool), tuple(links.astype(np.int32))), (nodes, nodes)).tocsr()
    both = one_way + one_way.T
    return both.indptr.astype(np.uint32), both.indices.astype(np.uint32)
