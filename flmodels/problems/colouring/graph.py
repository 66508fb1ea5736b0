"""The colouring problem as arrays: an option is a flight on a level, and a clash is two options in conflict."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from flmodels.core.arrays import Bools, Floats, Ints, distinct, group_starts
from flmodels.problems.option_lists import OptionLists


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

        a, b = np.sort([number(pairs["flight_a"]), number(pairs["flight_b"])], axis=0).astype(np.int64)
        only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
        options = OptionLists(names.to_numpy(object), flight, level)
        first, second, _ = options.on_shared_levels(a, b, only_on)
        clashes = distinct(first * len(flight) + second)
        return cls(options.names, flight, level, cost, np.array(np.divmod(clashes, len(flight))))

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

    def part(self, keep: Bools, clashes: Ints | None = None) -> "OptionGraph":
        """The graph of some options, and of the flights that have any of them."""
        clashes = self.clashes if clashes is None else clashes
        flights, flight = np.unique(self.flight[keep], return_inverse=True)
        renumbered = (np.cumsum(keep) - 1)[clashes[:, keep[clashes].all(axis=0)]]
        return OptionGraph(self.names[flights], flight, self.level[keep], self.cost[keep], renumbered)
