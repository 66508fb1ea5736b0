"""How an `auto` uses its cores: this thread works with the solver, and the others search."""

import threading
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor

from flmodels.core.run import Run

_MOST_HELPERS = 7


class Portfolio(ABC):
    def __init__(self, run: Run) -> None:
        self.run = run
        self.over = threading.Event()
        self.stop = run.stop.or_when(self.over.is_set)

    def solve(self) -> None:
        helpers = min(self.run.settings.thread_count() - 1, _MOST_HELPERS)
        pool = ThreadPoolExecutor(max(1, helpers))
        try:
            searches = [pool.submit(self.keep_searching) for _ in range(helpers)]
            self.use_solver(alone=not helpers)
        finally:
            self.over.set()
            # A run that is halted does not wait for a helper, which may be compiling.
            pool.shutdown(wait=False)
        for search in searches:
            search.result()

    def is_done(self) -> bool:
        return self.stop() or self.review()

    @abstractmethod
    def keep_searching(self) -> None:
        """What each spare core does, until `stop`."""

    @abstractmethod
    def use_solver(self, *, alone: bool) -> None:
        """Raise the bounds and solve subproblems. `alone` means that no other core searches."""

    @abstractmethod
    def review(self) -> bool:
        """Show the best plan and bound. Returns whether they leave nothing to do."""
