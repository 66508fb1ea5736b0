"""When the centre of the prices moves, and how far from it the master may go."""

import math

import numpy as np

_ENOUGH_TO_MOVE = 0.1  # of the rise that the master promised
_WIDEST_RANGE = 1e15  # of t, to each side of the typical cost


class Stabilisation:
    """A larger `t` lets the prices go further from the centre."""

    def __init__(self, typical_cost: float) -> None:
        self._typical_cost = typical_cost
        self.t = self._first_t = typical_cost / 10
        self._failures = 0

    def begin_node(self) -> None:
        """t grows as a node's prices converge. After a branch, the master knows too little for such long steps."""
        self.t = min(self.t, math.sqrt(self.t * self._first_t) / 3 + self._first_t)
        self._failures = 0

    def accepts(self, achieved: float) -> bool:
        """Whether prices that reached this share of the promised rise become the centre. It adapts t to that."""
        if achieved >= _ENOUGH_TO_MOVE:
            self._failures = 0
            self.scale(3 if achieved > 0.9 else 1.5 if achieved > 0.5 else 1)
            return True
        self._failures += 1
        if achieved < -1 and self._failures > 2:
            self.scale(0.7)
        return False

    def scale(self, factor: float) -> None:
        self.t = float(np.clip(self.t * factor, self._typical_cost / _WIDEST_RANGE, self._typical_cost * _WIDEST_RANGE))
