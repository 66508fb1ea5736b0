"""Count the conflicts of a day, over many scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.detection import conflict_intervals, detected_pairs, pair_ends
from flmodels.airspace.encounters import Intervals, conflict_probabilities
from flmodels.airspace.sampling import Keys, count_meetings, count_occurrences, flight_keys
from flmodels.core.arrays import Floats, Ints
from flmodels.core.instance import Instance


@dataclass(frozen=True)
class Conflicts:
    counts: Ints  # for each run
    probabilities: Floats  # for each pair that can conflict
    on_time: int | None  # where there are tracks


def under_jitter(day: Instance, levels: Ints, jitter_min: float, runs: int, seed: int) -> Conflicts:
    """Each take-off is off by up to ± jitter, so two flights can come closer in time by twice that."""
    names = pd.Index(day.flights["flight"])
    pairs = detected_pairs(day, 2 * jitter_min)
    ends = pair_ends(names, pairs)
    shared = levels[ends[0]] == levels[ends[1]]
    return of_intervals(names, ends[:, shared], conflict_intervals(day, pairs[shared]), jitter_min, runs, seed)


def of_intervals(
    names: pd.Index, ends: Ints, intervals: Sequence[Intervals], jitter_min: float, runs: int, seed: int
) -> Conflicts:
    """For each pair of `ends`, the disjoint intervals of t_a − t_b at which the two conflict."""
    spans = np.array([span for own in intervals for span in own], float).reshape(-1, 2)
    a, b = np.repeat(ends, [len(own) for own in intervals], axis=1)
    involved, place = np.unique([a, b], return_inverse=True)
    a, b = place.reshape(2, -1).astype(np.int64)
    counts = count_meetings(_keys(names[involved], seed), a, b, spans, 120.0 * jitter_min, runs)
    on_time = int(conflict_probabilities(intervals, 0).sum())
    return Conflicts(counts, conflict_probabilities(intervals, 2 * jitter_min), on_time)


def as_listed(day: Instance, levels: Ints, runs: int, seed: int) -> Conflicts:
    """With no tracks to shift, each listed pair that shares a level conflicts with its probability."""
    names, listed = pd.Index(day.flights["flight"]), day.tables["conflicts"]
    a, b = np.sort(pair_ends(names, listed), axis=0)
    pairs = listed.reindex(columns=["level", "probability"]).assign(a=a, b=b)
    pairs = pairs[(levels[a] == levels[b]) & (pairs["level"].isna() | (pairs["level"] == levels[a]))]
    # A row for the level comes before a row for all levels, and a filled cell before an empty one.
    pairs = pairs.sort_values(["level", "probability"], ascending=False).groupby(["a", "b"], as_index=False).first()
    keys, chances = _keys(names, seed), pairs["probability"].fillna(1.0).to_numpy(float, copy=True)
    return Conflicts(count_occurrences(keys[pairs["a"]], keys[pairs["b"]], chances, runs), chances, None)


def _keys(names: pd.Index, seed: int) -> Keys:
    # Negative, so that no plan of `chance` is flown on the very scenarios that it was made for.
    return flight_keys(names, -1 - seed)
