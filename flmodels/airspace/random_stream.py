"""Random numbers for generated days, which no version of NumPy can change.

NumPy promises the raw words of PCG64 for a seed, but not what `Generator` makes of them. So the distributions are
made here. They take the same words as those of NumPy 2.0 to 2.4, from which the bundled days were first drawn.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from flmodels.core.arrays import Floats, Ints

_Words = NDArray[np.uint64]

_LAYERS, _TAIL = 256, 3.6541528853610088  # of Marsaglia and Tsang's ziggurat, and where its tail begins
_WORDS_AT_ONCE = 256  # about one word in 70 falls outside its layer's core, and ends the batch


class RandomStream:
    def __init__(self, seed: int) -> None:
        self._source = np.random.PCG64(seed)
        self._words: _Words = np.zeros(0, np.uint64)  # drawn, and not yet used
        self._halves: _Words = np.zeros(0, np.uint64)

    def uniform(self, size: int) -> Floats:
        """From 0 up to 1."""
        return (self._take(size) >> 11) / 2.0**53

    def weighted(self, weights: Floats | Ints, size: int) -> Ints:
        """Indices of `weights`, each with a probability in proportion to its weight."""
        cumulative = np.cumsum(weights / weights.sum())
        return np.searchsorted(cumulative / cumulative[-1], self.uniform(size), side="right")

    def integers(self, stop: int, size: int) -> Ints:
        """From 0 up to `stop`, which is from 2 to 2³² − 1. It is Lemire's method, on half a word for each."""
        found = np.zeros(0, np.uint64)
        while missing := size - len(found):
            words = self._take((missing - len(self._halves) + 1) // 2)
            halves = np.concatenate([self._halves, np.column_stack([words % 2**32, words >> 32]).ravel()])
            scaled, self._halves = halves[:missing] * stop, halves[missing:]
            found = np.concatenate([found, scaled[scaled % 2**32 >= 2**32 % stop] >> 32])
        return found.astype(np.int64)

    def normal(self, size: int) -> Floats:
        """With mean 0 and standard deviation 1. A word holds a layer in 8 bits, a sign, and a fraction in 52 bits."""
        width, core, _ = _ziggurat()
        found, filled = np.empty(size), 0
        while filled < size:
            words = self._peek(min(size - filled, _WORDS_AT_ONCE))
            layer = words % _LAYERS
            fraction = (words >> 9) % 2**52 / 2.0**52
            values = np.where((words >> 8) % 2, -fraction, fraction) * width[layer]
            accepted = int(np.argmin(np.append(fraction < core[layer], False)))
            found[filled : filled + accepted] = values[:accepted]
            filled += len(self._take(accepted))
            if accepted < len(words) and (value := self._outside_core(values[accepted])) is not None:
                found[filled] = value
                filled += 1
        return found

    def _outside_core(self, value: float) -> float | None:
        """What the next word gives: a number from the tail, `value` if it is under the curve, or else none."""
        word, height = int(self._take(1)[0]), _ziggurat()[2]
        if layer := word % _LAYERS:
            drawn = height[layer] + (height[layer - 1] - height[layer]) * self.uniform(1)[0]
            return value if drawn < math.exp(-(value**2) / 2) else None
        while True:
            x, y = -np.log1p(-self.uniform(2))
            if 2 * y > (x / _TAIL) ** 2:
                return (_TAIL + x / _TAIL) * (-1 if (word >> 17) % 2 else 1)

    def _peek(self, size: int) -> _Words:
        if size > len(self._words):
            self._words = np.concatenate([self._words, self._source.random_raw(size - len(self._words))])
        return self._words[:size]

    def _take(self, size: int) -> _Words:
        words = self._peek(size)
        self._words = self._words[size:]
        return words


@cache
def _ziggurat() -> tuple[Floats, Floats, Floats]:
    """Layers of equal area under exp(−x²/2). Layer 0 is the base with the tail, and the rest run from the top down.

    Returns each one's width, the share of that width which is wholly under the curve, and the curve's height at its
    end. The height for layer 0 is that of the peak.
    """
    base = math.exp(-(_TAIL**2) / 2)
    area = _TAIL * base + math.sqrt(math.pi / 2) * math.erfc(_TAIL / math.sqrt(2))
    ends = [_TAIL]
    while len(ends) < _LAYERS - 1:
        ends.append(math.sqrt(-2 * math.log(area / ends[-1] + math.exp(-(ends[-1] ** 2) / 2))))
    end = np.array([0.0, *reversed(ends)])
    width = np.append(area / base, end[1:])
    return width, np.roll(end, 1) / width, np.exp(-(end**2) / 2)
