"""What a detected encounter may cost, and how likely it is. docs/reference/budgets.md derives both."""

from collections.abc import Sequence

import numpy as np

from flmodels.core.arrays import Floats

Intervals = Sequence[tuple[float, float]]

_MOST_PENALTY = 2.0


def angle_penalties(angle_deg: Floats) -> Floats:
    """The delay that lets one aircraft pass behind another grows as 1 / cos(θ / 2). A right angle counts 1."""
    right = np.cos(np.pi / 4)
    return np.round(right / np.maximum(np.cos(np.radians(angle_deg) / 2), right / _MOST_PENALTY), 1)


def conflict_probabilities(intervals: Sequence[Intervals], window_min: float) -> Floats:
    """The chance that each C_ij holds the difference of two take-off errors, each uniform within ± window / 2."""
    pair = np.repeat(np.arange(len(intervals)), [len(spans) for spans in intervals])
    ends = np.array([span for spans in intervals for span in spans], float).reshape(-1, 2)
    if window_min:
        # The difference is triangular on ± window.
        scaled = np.clip(ends / (60 * window_min), -1, 1)
        below = scaled - scaled * np.abs(scaled) / 2
        chance = below[:, 1] - below[:, 0]
    else:
        chance = (ends[:, 0] <= 0) & (ends[:, 1] >= 0)
    return np.bincount(pair, chance, len(intervals)).astype(float).round(6)
