"""The time expansion: every option of a day, and the cells that it occupies. Only those cells exist."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from flmodels.airspace.routes import RoutedDay
from flmodels.core.arrays import Ints, distinct, group_starts, unfold
from flmodels.core.limits import EXPANSION
from flmodels.problems.routing.occupancy import Occupancy


@dataclass(frozen=True, eq=False)
class Expansion:
    """What the options and cells of an Occupancy are, by their numbers in the whole day."""

    day: RoutedDay
    period: float
    slots: int
    options: pd.DataFrame  # trip (a row of day.routes), level, slot, cost
    cells: pd.DataFrame  # area, period, level

    def option_keys(self, numbers: Ints) -> list[tuple[str, str, int, int]]:
        options = self.options.iloc[numbers]
        routes = self.day.routes.iloc[options["trip"]]
        columns = routes["flight"], routes["route"], options["level"], options["slot"]
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def cell_keys(self, numbers: Ints) -> list[tuple[str, int, int]]:
        cells = self.cells.iloc[numbers]
        columns = self.day.areas["name"].iloc[cells["area"]], cells["period"], cells["level"]
        return list(zip(*(column.tolist() for column in columns), strict=True))


def expand(day: RoutedDay, levels: pd.DataFrame, period: float, widen: int, slots: int) -> tuple[Expansion, Occupancy]:
    owner = pd.Index(day.flights["flight"]).get_indexer(day.routes["flight"])
    trips = pd.DataFrame({"flight": day.routes["flight"], "trip": np.arange(len(owner)), "fare": day.routes["cost"]})
    options = trips.merge(levels, on="flight")
    trip, passage = _passages(day)
    entries = np.bincount(trip, minlength=len(owner))[options["trip"]].sum() + len(options)
    advice = "give fewer routes, levels or slots, or a smaller widen"
    EXPANSION.require(int(entries) * (slots + 1) * (2 * widen + 1), "the time expansion", advice)
    options = options.merge(pd.DataFrame({"slot": np.arange(slots + 1)}), how="cross")
    options["cost"] += options["fare"] + options["slot"]
    order = np.lexsort((options["trip"], options["cost"], owner[options["trip"]]))
    options = options.iloc[order][["trip", "level", "slot", "cost"]].reset_index(drop=True)

    # First each trip on time, as (area, period). A merged area may be passed twice in one period.
    when = day.period_at(owner[trip], day.passages["miles"].to_numpy()[passage], period)
    span, areas = int(when.max(initial=0)) + 2 * widen + slots + 1, max(1, len(day.areas))
    spots = (trip * areas + day.passages["area"].to_numpy()[passage]) * span + when
    trip, spot = np.divmod(distinct((spots[:, None] + np.arange(2 * widen + 1)).ravel()), areas * span)

    starts = group_starts(trip, len(owner))
    sizes = np.diff(starts)[options["trip"]]
    option, nth = unfold(sizes)
    ladder, rung = np.unique(options["level"], return_inverse=True)
    spot = spot[starts[options["trip"]][option] + nth] + options["slot"].to_numpy()[option]
    keys, cell = np.unique(spot * len(ladder) + rung[option], return_inverse=True)
    spot, rung = np.divmod(keys, len(ladder))
    cells = pd.DataFrame({"area": spot // span, "period": spot % span - widen, "level": ladder[rung]})

    shape = len(options), len(cells)
    reach = csr_array((np.ones(len(cell), np.int64), cell, np.concatenate([[0], np.cumsum(sizes)])), shape=shape)
    flight, cost = owner[options["trip"]].astype(np.int64), options["cost"].to_numpy(float, copy=True)
    occupancy = Occupancy(np.arange(shape[0]), flight, cost, np.arange(shape[1]), np.ones(shape[1], np.int64), reach)
    return Expansion(day, period, slots, options, cells), occupancy


def take_off_cells(expansion: Expansion) -> csr_array:
    """Cells × trips, for (9) as printed: a route's areas, on each level of its flight, in the take-off period."""
    day = expansion.day
    trip, passage = _passages(day)
    owner = pd.Index(day.flights["flight"]).get_indexer(day.routes["flight"])[trip]
    take_off = day.period_at(owner, np.zeros(len(trip)), expansion.period)
    spots = pd.DataFrame({"trip": trip, "area": day.passages["area"].to_numpy()[passage], "period": take_off})
    cells = spots.drop_duplicates().merge(expansion.options[["trip", "level"]].drop_duplicates(), on="trip")
    cells = cells.merge(expansion.cells.reset_index(names="cell"), on=["area", "period", "level"])
    shape = len(expansion.cells), len(day.routes)
    return csr_array((np.ones(len(cells), np.int64), (cells["cell"], cells["trip"])), shape=shape)


def _passages(day: RoutedDay) -> tuple[Ints, Ints]:
    """For every area on every candidate route of every flight: its row in day.routes, and in day.passages."""
    starts, path = group_starts(day.passages["path"].to_numpy(), len(day.paths)), day.routes["path"].to_numpy()
    trip, nth = unfold(np.diff(starts)[path])
    return trip, starts[path[trip]] + nth
