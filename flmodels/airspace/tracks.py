"""Trajectories as flat arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import unit_vectors
from flmodels.core.arrays import Bools, Floats, Ints, group_starts


@dataclass(frozen=True)
class Tracks:
    """The points of all flights, by flight and then by time. Segment k joins points k and k + 1."""

    flight: Ints  # a place in the list of names
    time: Floats
    position: Floats
    altitude: Floats
    starts: Ints  # flight f has the points from starts[f] up to starts[f + 1]
    row: Ints  # each point's place in the table

    @classmethod
    def from_table(cls, points: pd.DataFrame, names: pd.Series) -> "Tracks":
        flight = pd.Index(names).get_indexer(points["flight"]).astype(np.int64)
        row = np.lexsort((points["time"].to_numpy(), flight))
        time, latitude, longitude, altitude = (
            points[column].to_numpy(float)[row] for column in ("time", "latitude", "longitude", "altitude")
        )
        position = unit_vectors(latitude, longitude)
        return cls(flight[row], time, position, altitude, group_starts(flight[row], len(names)), row)

    @property
    def flight_count(self) -> int:
        return len(self.starts) - 1

    @property
    def has_points(self) -> Bools:
        return np.diff(self.starts) > 0
