"""The limit on the share of the cost that one airline bears, as arrays."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import common_step
from flmodels.core.jit import compiled
from flmodels.problems.colouring.graph import Indices, OptionGraph
from flmodels.problems.colouring.tables import Tables

_ENOUGH_OPTIONS = 1_000  # to choose a move from, so that mending a continent takes a moment


@dataclass(frozen=True, eq=False)
class Shares:
    """A burden is a cost beyond the flight's cheapest, in whole units. The last row is for those with no airline."""

    limit: Fraction
    unit: float  # of cost
    airlines: list[str]
    burden: csc_array  # airlines × options
    borne: Ints  # by each row already, through flights that are not in the graph

    @classmethod
    def of(cls, tables: Tables, graph: OptionGraph) -> "Shares | None":
        if tables.airline_share is None:
            return None
        lists = tables.lists
        number, airlines = pd.factorize(lists["flight"].map(tables.flights.set_index("flight")["airline"]))
        leader = lists["flight"].map(tables.flows.leader) if tables.flows else lists["flight"]
        options = pd.MultiIndex.from_arrays([graph.names[graph.flight], graph.level])
        option = options.get_indexer(pd.MultiIndex.from_arrays([leader, lists["level"]]))
        rows, used = len(airlines) + 1, (option >= 0) & (lists["burden"].to_numpy() > 0)
        burden = csc_array((lists["burden"][used], (number[used] % rows, option[used])), (rows, len(options)))
        unit = common_step(lists["cost"].to_numpy(float)) or 1.0
        return cls(tables.airline_share, unit, list(airlines), burden, np.zeros(rows, np.int64))

    @cached_property
    def total(self) -> Ints:
        """Each option's burden, whoever bears it."""
        return self.burden.sum(axis=0)

    @property
    def allows_no_burden(self) -> bool:
        """Whether the airlines are too few to share anything within the limit."""
        return len(self.airlines) * self.limit < 1 and not self.burden[[-1]].sum() + self.borne[-1]

    def sums(self, choice: Ints) -> Ints:
        return self.borne + self.burden[:, choice].sum(axis=1)

    def holds(self, choice: Ints) -> bool:
        sums = self.sums(choice)
        return int(sums[:-1].max()) <= self.limit * int(sums.sum())

    def part(self, keep: Bools, fixed: Ints) -> "Shares":
        """For some options, while the other flights take those in `fixed`."""
        return replace(self, burden=self.burden[:, keep], borne=self.sums(fixed))

    def surcharge(self, prices: Floats) -> Floats:
        """For each option, in units of burden: what it does to the airlines' limits, each at its price."""
        return np.append(prices, 0) @ self.burden - float(self.limit) * prices.sum() * self.total

    def mended(self, graph: OptionGraph, choice: Ints) -> Ints | None:
        """A choice near this one that keeps the limit, if greedy steps find one."""
        if self.holds(choice):
            return choice
        choice, burden = choice.copy(), self.burden
        columns = burden.indptr.astype(np.int64), burden.indices.astype(np.int64), burden.data
        limit = self.limit.numerator, self.limit.denominator
        _mend(graph.flight, graph.neighbours, columns, self.total, limit, choice, graph.load(choice), self.sums(choice))
        return choice if self.holds(choice) else None


@compiled
def _mend(
    flight: Ints,
    neighbours: tuple[Indices, Indices],
    columns: tuple[Ints, Ints, Ints],
    total: Ints,
    limit: tuple[int, int],
    choice: Ints,
    load: np.ndarray,
    sums: Ints,
) -> None:
    """While an airline is over the limit, help it by the move with the fewest conflicts, and then the cheapest.

    A move helps by lowering that airline's burden, or by raising another's within its own limit. Once a move has had
    to add a conflict, none raises a burden, so that this ends.
    """
    first, others = neighbours
    entries, airline, amount = columns
    may, of = limit
    raising, new = True, 0
    for step in range(3 * len(choice)):
        worst, whole = np.argmax(sums[:-1]), sums.sum()
        excess = of * sums[worst] - may * whole
        if excess <= 0:
            return
        best, least = -1, (np.inf, np.inf)
        for looked in range(len(flight)):
            if looked >= _ENOUGH_OPTIONS and best >= 0 and (least[0] <= 0 or not raising):
                break
            new = new + 1 if new + 1 < len(flight) else 0
            old = choice[flight[new]]
            more, more_conflicts = total[new] - total[old], load[new] - load[old]
            if more > 0 and (not raising or more_conflicts > 0):
                continue
            relief = may * more
            for entry in range(entries[old], entries[old + 1]):
                relief += of * amount[entry] * (airline[entry] == worst)
            for entry in range(entries[new], entries[new + 1]):
                other = airline[entry]
                relief -= of * amount[entry] * (other == worst)
                if more > 0 and other < len(sums) - 1 and of * (sums[other] + more) > may * (whole + more):
                    relief = 0
                    break
            needed = min(relief, excess)
            if relief > 0 and (more_conflicts / needed, more / needed) < least:
                best, least = new, (more_conflicts / needed, more / needed)
        if best < 0:
            return
        raising = raising and least[0] <= 0 and step < len(choice)
        for option, sign in ((choice[flight[best]], -1), (best, 1)):
            for other in others[first[option] : first[option + 1]]:
                load[other] += sign
            for entry in range(entries[option], entries[option + 1]):
                sums[airline[entry]] += sign * amount[entry]
        choice[flight[best]] = best
