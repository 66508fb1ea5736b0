"""How an `auto` uses its cores: this thread works with the solver, and the others search.

On a small day, one of the others also solves a whole formulation on a second solver, since neither always wins.
"""

import threading
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from flmodels.core.errors import SolverError
from flmodels.core.run import Run
from flmodels.core.stop import Stop

_MOST_HELPERS = 7
_BEFORE_FORMULATION_S = 0.5
# Shares of the time that is left.
_BEFORE_FORMULATION, _FOR_FORMULATION = 0.15, 0.6


class Portfolio(ABC):
    def __init__(self, run: Run) -> None:
        self.over = threading.Event()
        self.stop = run.stop.or_when(self.over.is_set)
        self.run = replace(run, stop=self.stop)

    def solve(self) -> None:
        helpers = min(self.run.settings.thread_count() - 1, _MOST_HELPERS)
        pool = ThreadPoolExecutor(max(1, helpers))
        try:
            searches = [pool.submit(self._help, is_first=not number) for number in range(helpers)]
            self.use_solver(alone=not helpers)
        finally:
            self.over.set()
            # A run that is halted does not wait for a helper, which may be compiling.
            pool.shutdown(wait=False)
        for search in searches:
            search.result()

    def is_done(self) -> bool:
        """Once there is nothing left to do, every thread's work ends, and that of its solver too."""
        if not self.stop() and self.review():
            self.over.set()
        return self.stop()

    @abstractmethod
    def keep_searching(self, stop: Stop) -> None:
        """What each spare core does."""

    @abstractmethod
    def use_solver(self, *, alone: bool) -> None:
        """Raise the bounds and solve subproblems. `alone` means that no other core searches."""

    @abstractmethod
    def review(self) -> bool:
        """Show the best plan and bound. Returns whether they leave nothing to do."""

    def second_solver(self) -> str | None:
        """The solver for `solve_formulation`, if that is worth its time."""
        return None

    def search_before_formulation(self) -> None:
        """To give it a good start."""
        self.search_briefly(_BEFORE_FORMULATION_S)

    def solve_formulation(self, run: Run) -> None:
        """From the best plan. It keeps a better plan or bound."""
        raise NotImplementedError

    def try_formulation(self, share: float) -> None:
        """The first spare core does this. With none, `use_solver` should."""
        if not self.is_done() and (solver := self.usable_second_solver()):
            with suppress(SolverError):
                self.solve_formulation(self.run.for_share(share).aside().using(solver=solver, threads=1))
            self.is_done()

    def assist(self) -> None:  # noqa: B027
        """Further work for the first spare core, before it only searches."""

    def search_briefly(self, most_seconds: float) -> None:
        self.keep_searching(self.stop.share(_BEFORE_FORMULATION).within(most_seconds))

    def usable_second_solver(self) -> str | None:
        # A solver's options are for that solver, and a user who gives them wants to see their effect.
        return None if self.run.settings.tuning.given() else self.second_solver()

    def _help(self, *, is_first: bool) -> None:
        if is_first and self.usable_second_solver():
            self.search_before_formulation()
            self.try_formulation(_FOR_FORMULATION)
        if is_first:
            self.assist()
        self.keep_searching(self.stop)
        self.is_done()
