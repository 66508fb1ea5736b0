"""Cut a day into parts that a solver can finish: small groups of flights that have much airspace in common."""

from dataclasses import replace

import numpy as np
from scipy.sparse import diags_array

from flmodels.core.arrays import Bools, Ints
from flmodels.problems.routing.data import AnyRoutingData, RoutingData
from flmodels.problems.routing.occupancy import Occupancy
from flmodels.problems.routing.reduce import reduced


class Grouping:
    def __init__(self, occupancy: Occupancy) -> None:
        # The cells that two flights would share on average, if each drew an option at random.
        odds = diags_array(1 / np.diff(occupancy.starts)) @ occupancy.presence
        self._affinity = (odds @ diags_array(occupancy.weight.astype(float)) @ odds.T).tocsr()

    def around(self, seed: int, size: int, bundle: Ints | None = None) -> Ints:
        """Up to `size` flights, the closest to the group joining next. Those of one `bundle` join all or none."""
        affinity = self._affinity
        pull, group = np.zeros(affinity.shape[0]), list[int]()
        pull[seed] = 1
        while len(group) < size and pull[closest := pull.argmax()] > 0:
            joining = [int(closest)] if bundle is None else np.flatnonzero(bundle == bundle[closest]).tolist()
            pull[joining] = -np.inf
            if len(group) + len(joining) <= size:
                group += joining
                for flight in joining:
                    row = slice(affinity.indptr[flight], affinity.indptr[flight + 1])
                    pull[affinity.indices[row]] += affinity.data[row]
        return np.array(group, np.int64)


def alone(data: AnyRoutingData, flights: Ints, choice: Ints) -> tuple[AnyRoutingData, Ints]:
    """These flights in an empty sky, which is a relaxation; and `choice` within it."""
    return _part(data, np.isin(data.occupancy.flight, flights), choice)


def among_others(data: AnyRoutingData, flights: Ints, choice: Ints) -> tuple[AnyRoutingData, Ints]:
    """These flights, with those that they can meet held to `choice`; and `choice` within that."""
    occupancy = data.occupancy
    kept = np.isin(occupancy.flight, flights)
    # Twice, since what a neighbour may bear depends on its other conflicts.
    for _ in range(2):
        cells = np.zeros(len(occupancy.cell), np.int64)
        cells[occupancy.reach[np.flatnonzero(kept)].indices] = 1
        kept[choice[occupancy.reach[choice] @ cells > 0]] = True
    return _part(data, kept, choice)


def adopted(data: RoutingData, choice: Ints, part: RoutingData, found: Ints) -> Ints:
    """`choice`, with the flights of a part as its own choice `found` has them."""
    options = np.searchsorted(data.occupancy.option, np.concatenate([part.settled, part.occupancy.option[found]]))
    choice = choice.copy()
    choice[data.occupancy.flight[options]] = options
    return choice


def _part(data: AnyRoutingData, kept: Bools, choice: Ints) -> tuple[AnyRoutingData, Ints]:
    chosen = data.occupancy.option[choice[kept[choice]]]
    part = replace(data, occupancy=data.occupancy.with_options(np.flatnonzero(kept)), settled=choice[:0])
    part = reduced(part, np.searchsorted(part.occupancy.option, chosen))
    return part, np.flatnonzero(np.isin(part.occupancy.option, chosen))
