"""Trajectories as flat arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import along, distance_nm, unit_vectors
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

    @cached_property
    def segments(self) -> Ints:
        return np.flatnonzero(np.diff(self.flight) == 0)

    def seconds(self, segment: Ints) -> Floats:
        return self.time[segment + 1] - self.time[segment]

    def knots(self, segment: Ints) -> Floats:
        miles = distance_nm(self.position[segment], self.position[segment + 1])
        return 3600 * miles / np.maximum(self.seconds(segment), 1e-9)

    def only(self, points: Bools | Ints) -> "Tracks":
        if points.dtype == bool and points.all():
            return self
        flight, rest = self.flight[points], (self.time[points], self.position[points], self.altitude[points])
        return Tracks(flight, *rest, group_starts(flight, self.flight_count), self.row[points])

    def between(self, tail: Ints, head: Ints, time: Floats) -> tuple[Floats, Floats]:
        """The position and the altitude at a time between each two points."""
        share = (time - self.time[tail]) / np.maximum(self.time[head] - self.time[tail], 1e-9)
        altitude = self.altitude[tail] + share * (self.altitude[head] - self.altitude[tail])
        return along(self.position[tail], self.position[head], share), altitude

    def at(self, flight: Ints, time: Floats) -> tuple[Floats, Floats, Floats]:
        """Each flight's position and altitude at a time, and the seconds to its nearest point.

        Before its first point and after its last, a flight is at that point.
        """
        first, last = self.starts[flight], self.starts[flight + 1] - 1
        within = np.clip(time, self.time[first], self.time[last])
        # Complex numbers are ordered by their real part first.
        tail = np.searchsorted(self.flight + 1j * self.time, flight + 1j * within, side="right") - 1
        head = np.minimum(tail + 1, last)
        return *self.between(tail, head, within), np.abs(self.time[[tail, head]] - time).min(axis=0)
