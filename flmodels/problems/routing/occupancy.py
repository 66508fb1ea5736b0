"""Which options occupy which cells, as a sparse matrix: the paper's a, for the searches and the reductions.

An option is one way to fly a flight: a route, a level and a slot. A choice holds one option for each flight.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints, group_starts


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Options are sorted by flight, the cheapest first. Flights are numbered from 0 with no gap."""

    option: Ints  # each option's number in the whole day
    flight: Ints
    cost: Floats
    cell: Ints  # each cell's number in the whole day
    weight: Ints  # how many cells each stands for
    reach: csr_array  # options × cells

    @cached_property
    def starts(self) -> Ints:
        """Flight f has the options from starts[f] up to starts[f + 1]."""
        return group_starts(self.flight, int(self.flight.max(initial=-1)) + 1)

    @property
    def flight_count(self) -> int:
        return len(self.starts) - 1

    @property
    def spreads(self) -> Floats:
        """From each flight's cheapest option to its dearest."""
        return self.cost[self.starts[1:] - 1] - self.cost[self.starts[:-1]]

    @cached_property
    def members(self) -> csr_array:
        """Cells × options."""
        return self.reach.T.tocsr()

    @property
    def presence(self) -> csr_array:
        """Flights × cells: how many of the flight's options reach the cell."""
        size = len(self.flight)
        owns = csr_array((np.ones(size, np.int64), np.arange(size), self.starts), shape=(self.flight_count, size))
        return owns @ self.reach

    @cached_property
    def rivals(self) -> Ints:
        """The number of flights that can reach each cell."""
        return np.bincount(self.presence.indices, minlength=len(self.cell))

    def load(self, choice: Ints) -> Ints:
        return np.bincount(self.reach[choice].indices, minlength=len(self.cell))

    def with_options(self, options: Ints) -> "Occupancy":
        """Only these options, given in order, and the cells that they reach."""
        reach = self.reach[options]
        cells, column = _renumbered(reach.indices, len(self.cell))
        return Occupancy(
            self.option[options],
            _renumbered(self.flight[options], self.flight_count)[1],
            self.cost[options],
            self.cell[cells],
            self.weight[cells],
            csr_array((reach.data, column, reach.indptr), shape=(len(options), len(cells))),
        )

    def with_cells(self, cells: Bools) -> "Occupancy":
        return replace(self, cell=self.cell[cells], weight=self.weight[cells], reach=self.reach[:, cells])

    def contested(self) -> "Occupancy":
        """Without the cells that only one flight can reach."""
        return self.with_cells(self.rivals > 1)

    def merged(self) -> "Occupancy":
        """Of the cells with the same options, the first stands for all."""
        marks = np.random.default_rng(0).integers(0, 2**40, len(self.flight))
        _, first, same = np.unique(self.members @ marks, return_index=True, return_inverse=True)
        leader = first[same]
        # Equal sums are only a hint.
        differs = np.diff((self.members != self.members[leader]).indptr) > 0
        leader[differs] = np.flatnonzero(differs)
        weight = np.bincount(leader, self.weight, len(leader)).astype(np.int64)
        return replace(self, weight=weight).with_cells(weight > 0)


def _renumbered(numbers: Ints, limit: int) -> tuple[Ints, Ints]:
    """The numbers that occur, and each entry's place among them."""
    occurs = np.zeros(limit, bool)
    occurs[numbers] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs) - 1)[numbers]
