"""The best choice so far, which several threads improve at once. A choice holds one option for each flight."""

import threading
from abc import ABC, abstractmethod

import numpy as np

from flmodels.core.arrays import Ints
from flmodels.core.draws import new_state
from flmodels.core.run import Run


class Incumbent(ABC):
    """A family's search derives from this, and adds its own annealing."""

    def __init__(self, first: Ints, seed: int | None, start: Ints | None) -> None:
        self.best = first
        self._rng = np.random.default_rng(seed or 0)
        self._lock = threading.Lock()
        if start is not None:
            self.offer(start)

    @property
    def passes(self) -> bool:
        """Whether the best choice is a plan. Once it is, it stays one."""
        return True

    def offer(self, choice: Ints) -> None:
        """Keep what is better in this choice."""
        with self._lock:
            self.best = self._merged(choice)

    def find_first(self, run: Run) -> bool:
        """A quick search: in a quarter of the time, unless moves are counted. Returns whether it found a plan."""
        run.progress("searching for a first plan")
        self._search_briefly(run.for_share(0.25) if run.settings.moves is None else run)
        return self.passes

    @abstractmethod
    def _merged(self, choice: Ints) -> Ints:
        """A mixture of this choice and the best one, which is no worse than either."""

    @abstractmethod
    def _search_briefly(self, run: Run) -> None: ...

    def _new_generator(self) -> np.random.Generator:
        with self._lock:
            return self._rng.spawn(1)[0]

    def _new_state(self) -> np.ndarray:
        """The random numbers of one run of a compiled loop."""
        with self._lock:
            return new_state(self._rng)
