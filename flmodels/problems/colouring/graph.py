"""The colouring problem as arrays: an option is a flight on a level, and a clash is two options in conflict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Bools, Floats, Ints, distinct, group_starts, unfold


@dataclass(frozen=True, eq=False)
class OptionGraph:
    """Options are ordered by flight, and then from the cheapest. A *choice* holds one option for each flight."""

    names: np.ndarray
    flight: Ints
    level: Ints
    cost: Floats
    clashes: Ints  # two rows; the first option of each clash is the lower

    @classmethod
    def of(cls, names: pd.Series, lists: pd.DataFrame, pairs: pd.DataFrame) -> "OptionGraph":
        number = pd.Index(names).get_indexer
        flight, level, cost = (number(lists["flight"]), lists["level"].to_numpy(), lists["cost"].to_numpy(float))
        order = np.lexsort((level, cost, flight))
        flight, level, cost = flight[order].astype(np.int64), level[order].astype(np.int64), cost[order]
        starts = group_starts(flight, len(names))

        a, b = np.sort([number(pairs["flight_a"]), number(pairs["flight_b"])], axis=0).astype(np.int64)
        pair, place = unfold(np.diff(starts)[a])
        first = starts[a[pair]] + place
        span = level.max() + 1
        second = pd.Index(flight * span + level).get_indexer(b[pair] * span + level[first])
        exists = second >= 0
        if "level" in pairs:
            only = pairs["level"].to_numpy(float)[pair]
            exists &= np.isnan(only) | (only == level[first])
        clashes = distinct(first[exists] * len(flight) + second[exists])
        return cls(names.to_numpy(object), flight, level, cost, np.array(np.divmod(clashes, len(flight))))

    @cached_property
    def starts(self) -> Ints:
        return group_starts(self.flight, len(self.names))

    @cached_property
    def rank(self) -> Ints:
        """Each option's place in its flight's list."""
        return np.arange(len(self.flight)) - self.starts[self.flight]

    @cached_property
    def neighbours(self) -> tuple[Ints, Ints]:
        """Option o clashes with `others[starts[o]:starts[o + 1]]`. Returns starts and others."""
        own, others = self.clashes.ravel(), self.clashes[::-1].ravel()
        order = np.argsort(own, kind="stable")
        return group_starts(own[order], len(self.flight)), others[order]

    def taken(self, choice: Ints) -> Bools:
        mask = np.zeros(len(self.flight), bool)
        mask[choice] = True
        return mask

    def conflicts(self, choice: Ints) -> Ints:
        """The clashes that a choice makes."""
        return self.clashes[:, self.taken(choice)[self.clashes].all(axis=0)]

    def components(self, clashes: Ints) -> Ints:
        """Number the groups of flights that these clashes hold together."""
        links = coo_array((np.ones(clashes.shape[1], bool), tuple(self.flight[clashes])), (len(self.names),) * 2)
        return connected_components(links, directed=False)[1].astype(np.int64)

    def part(self, keep: Bools, clashes: Ints | None = None) -> "OptionGraph":
        """The graph of some options, and of the flights that have any of them."""
        clashes = self.clashes if clashes is None else clashes
        flights, flight = np.unique(self.flight[keep], return_inverse=True)
        renumbered = (np.cumsum(keep) - 1)[clashes[:, keep[clashes].all(axis=0)]]
        return OptionGraph(self.names[flights], flight, self.level[keep], self.cost[keep], renumbered)
