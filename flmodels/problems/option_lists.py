"""Flights' lists of levels as arrays, which the graphs of colouring and of the knapsack problems both build on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from flmodels.core.arrays import Bools, Floats, Ints, group_starts, unfold
from flmodels.core.limits import CLASHES


@dataclass(frozen=True, eq=False)
class OptionLists:
    """An option is a flight on a level. Options are ordered by flight."""

    names: np.ndarray
    flight: Ints
    level: Ints

    @cached_property
    def starts(self) -> Ints:
        return group_starts(self.flight, len(self.names))

    @cached_property
    def rank(self) -> Ints:
        """Each option's place in its flight's list."""
        return np.arange(len(self.flight)) - self.starts[self.flight]

    @cached_property
    def keys(self) -> list[tuple[str, int]]:
        """Each option as (flight, level)."""
        return list(zip(self.names[self.flight].tolist(), self.level.tolist(), strict=True))

    def taken(self, choice: Ints) -> Bools:
        """Whether each option is in a choice. A negative entry of that is a flight with no option."""
        mask = np.zeros(len(self.flight), bool)
        mask[choice[choice >= 0]] = True
        return mask

    def require_room(self, a: Ints, b: Ints, only_on: Floats) -> None:
        """Refuse these pairs if they may share too many levels, which the ends of their lists tell at little cost."""
        sizes = np.diff(self.starts)
        if len(a) * sizes.max(initial=0) > CLASHES.most:
            lowest, highest = (end.reduceat(self.level, self.starts[:-1]) for end in (np.minimum, np.maximum))
            overlap = (np.minimum(highest[a], highest[b]) - np.maximum(lowest[a], lowest[b])) // 10 + 1
            shared = np.clip(overlap, 0, np.where(np.isnan(only_on), np.minimum(sizes[a], sizes[b]), 1))
            CLASHES.require(shared.sum(), "the pairs and their levels", "give a smaller window, or fewer levels")

    def on_shared_levels(self, a: Ints, b: Ints, only_on: Floats) -> tuple[Ints, Ints, Ints]:
        """Each pair of flights on each level that both may take: a's option, b's option, and the pair's number.

        `only_on` holds a pair to one level, or is NaN.
        """
        pair, place = unfold(np.diff(self.starts)[a])
        first = self.starts[a[pair]] + place
        span, level = self.level.max() + 1, self.level[first]
        second = pd.Index(self.flight * span + self.level).get_indexer(b[pair] * span + level).astype(np.int64)
        shared = (second >= 0) & (np.isnan(only_on[pair]) | (only_on[pair] == level))
        return first[shared], second[shared], pair[shared]

    def components(self, links: Ints) -> Ints:
        """Number the groups of flights that these pairs of options, given as two rows, hold together."""
        joined = coo_array((np.ones(links.shape[1], bool), tuple(self.flight[links])), (len(self.names),) * 2)
        return connected_components(joined, directed=False)[1].astype(np.int64)
