"""Random scenarios that depend only on a seed and on the flights' names.

Every plan thus meets the same scenarios, whatever else flies and however the tables are ordered. A sampled risk
then never falls when a neighbour is added, and `check` sees what `solve` saw.
"""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled

Keys = NDArray[np.uint64]


def flight_keys(names: Iterable[str], seed: int) -> Keys:
    digests = (blake2b(f"{seed} {name}".encode(errors="surrogatepass"), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<u8").astype(np.uint64)


@compiled
def scramble(x: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@compiled
def _uniform(key: np.uint64, scenario: int) -> float:
    bits = scramble(key + np.uint64(scenario) * np.uint64(0x9E3779B97F4A7C15))
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@compiled
def add_drawn_costs(totals: Floats, payer: np.uint64, other: np.uint64, penalty: float, probability: float) -> None:
    """In each scenario the conflict occurs with its probability, and then costs from 0 to its penalty."""
    key = scramble(payer) ^ other
    for scenario in range(len(totals)):
        chance = _uniform(key, scenario)
        if chance < probability:
            totals[scenario] += penalty * chance / probability


@compiled
def add_flown_costs(
    totals: Floats, payer: np.uint64, other: np.uint64, penalty: float, intervals: Floats, window_s: float
) -> None:
    """As above, but it occurs when the take-off errors bring the two together. `intervals` are of t_payer − t_other."""
    key = scramble(payer) ^ other
    for scenario in range(len(totals)):
        later = window_s * (_uniform(other, scenario) - _uniform(payer, scenario))
        for span in range(len(intervals)):
            if intervals[span, 0] <= later <= intervals[span, 1]:
                totals[scenario] += penalty * _uniform(key, scenario)
                break


@compiled
def count_meetings(keys: Keys, a: Ints, b: Ints, intervals: Floats, window_s: float, runs: int) -> Ints:
    """For each scenario of take-off errors, how many of the intervals of t_a − t_b hold the difference."""
    counts, late = np.zeros(runs, np.int64), np.empty(len(keys))
    for scenario in range(runs):
        for flight in range(len(keys)):
            late[flight] = window_s * _uniform(keys[flight], scenario)
        for span in range(len(a)):
            counts[scenario] += intervals[span, 0] <= late[b[span]] - late[a[span]] <= intervals[span, 1]
    return counts


@compiled
def count_occurrences(a: Keys, b: Keys, probability: Floats, runs: int) -> Ints:
    """For each scenario, how many of these independent conflicts occur."""
    counts = np.zeros(runs, np.int64)
    for pair in range(len(a)):
        key = scramble(min(a[pair], b[pair])) ^ max(a[pair], b[pair])
        for scenario in range(runs):
            counts[scenario] += _uniform(key, scenario) < probability[pair]
    return counts
