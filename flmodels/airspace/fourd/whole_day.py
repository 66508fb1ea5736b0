"""Every flight in the grid at once, and all that meets there."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.fourd.alternatives import DELAY, fly
from flmodels.airspace.fourd.grid import Grid, add, empty_grid, meetings, track_in
from flmodels.airspace.fourd.meeting import Rule, cut, time_differences, weight
from flmodels.airspace.fourd.nominal import BEGIN, TIME, Nominal
from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled
from flmodels.core.limits import PAIRS

_FLIGHTS_A_CALL = 200  # compiled code cannot be interrupted


@dataclass(frozen=True)
class Laid:
    grid: Grid
    extensions: Floats  # L / L₀ − 1, by flight

    @classmethod
    def of(cls, nominal: Nominal, choices: Floats, rule: Rule, most_points: Ints | None = None) -> "Laid":
        """`most_points` leaves room for other tracks."""
        flown = [fly(nominal, flight, choice) for flight, choice in enumerate(choices)]
        sizes = np.array([len(track) for track, _ in flown], np.int64)
        grid = empty_grid(rule, sizes if most_points is None else np.maximum(sizes, most_points))
        for flight, (track, _) in enumerate(flown):
            cut(track, rule)
            add(grid, flight, track, nominal.facts[flight, BEGIN] + choices[flight, DELAY])
        return cls(grid, np.array([extension for _, extension in flown]))

    def meetings(self, others: "Laid | None" = None) -> pd.DataFrame:
        """A row for each two pieces that weigh something: the flights `a` and `b`, a's `time`, and the `weight`.

        `least` and `most` are the ends of t_a − t_b over their points that are too close. Alone, each pair comes once.
        a's piece begins `later` than b's.
        """
        flights, parts = len(self.grid.first_leg) - 1, [np.zeros((0, 7))]
        for first in range(0, flights, _FLIGHTS_A_CALL):
            end = min(first + _FLIGHTS_A_CALL, flights)
            parts.append(_meetings_of(self.grid, first, end, (others or self).grid, others is None))
            PAIRS.require(sum(map(len, parts)), "the pieces of trajectory that meet", "give a smaller uncertainty")
        found = np.concatenate(parts)
        table = pd.DataFrame(found, columns=["a", "b", "time", "weight", "least", "most", "later"])
        return table.astype({"a": np.int64, "b": np.int64})

    def pairs(self, others: "Laid | None" = None) -> pd.DataFrame:
        """`a`, `b` and their `interaction`, which counts from both sides as (7) does; and the range of `later`."""
        by_pair = self.meetings(others).groupby(["a", "b"])
        later = {"least_later": by_pair["later"].min(), "most_later": by_pair["later"].max()}
        return pd.DataFrame({"interaction": 2 * by_pair["weight"].sum(), **later}).reset_index()


@compiled
def _meetings_of(own: Grid, first: int, end: int, others: Grid, once: bool) -> Floats:
    found = []
    for flight in range(first, end):
        track = track_in(own, flight)
        for other, i, j, later in meetings(others, flight, track, 0.0, 0.0):
            if (flight < other or not once) and weight(own.rule, later) > 0:
                least, most = time_differences(track, i, others.rows, j)
                where = float(flight), float(other), track[i, TIME]
                found.append((*where, weight(own.rule, later), later + least, later + most, later))
    table = np.empty((len(found), 7))
    for row in range(len(found)):
        for column in range(7):
            table[row, column] = found[row][column]
    return table
