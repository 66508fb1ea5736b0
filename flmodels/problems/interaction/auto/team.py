"""Anneal on several cores. Each thread has its own copy of the traffic, and moves the flights of one time of day."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.core.arrays import Bools, Floats
from flmodels.core.draws import new_state
from flmodels.problems.interaction.auto.ejection import advance, put_back
from flmodels.problems.interaction.domains import MOVABLE
from flmodels.problems.interaction.local_search import LocalSearch
from flmodels.problems.interaction.traffic import Traffic, put, take, traffic_of

FLIGHTS_A_THREAD, _MOST_THREADS = 250, 4  # each thread needs the memory of a grid


class Team:
    """Flights of different times seldom meet. Where two threads' moves do, the second flight is placed again."""

    def __init__(self, state: LocalSearch, flights: int) -> None:
        self._state, nominal = state, state.data.tables.nominal
        helpers = min(state.run.settings.thread_count(), _MOST_THREADS, flights // FLIGHTS_A_THREAD) - 1
        # A copy that is still being made at the time limit would keep Python from ending.
        if state.run.settings.moves is not None or state.run.stop.remaining() < 2 * state.seconds_to_lay:
            helpers = 0
        self._rng = np.random.default_rng([state.run.seed or 0, 1])
        self._pool = ThreadPoolExecutor(max(1, helpers))
        self._making = [
            self._pool.submit(self._make_copy, number, state.traffic.choices.copy()) for number in range(helpers)
        ]
        middle = nominal.facts[:, BEGIN] + nominal.step * np.diff(nominal.starts) / 2
        self._time_of_day = np.argsort(np.argsort(middle)) / len(middle)

    def close(self) -> None:
        self._pool.shutdown(wait=False)

    def advance(self, moves: int, repairs: float, heat: float, repair_heat: float) -> None:
        """This thread makes so many moves, and the others as many as they can meanwhile."""
        traffic, chances, is_over = self._state.traffic, (repairs, heat, repair_heat), np.zeros(1, bool)
        if not self._making or not all(making.done() for making in self._making):
            advance(traffic, moves, *chances, is_over)
            return
        # The borders move, so that no two flights stay apart.
        owner = ((self._time_of_day + self._rng.random()) % 1 * (len(self._making) + 1)).astype(np.int64)
        copies, before = [making.result() for making in self._making], traffic.choices.copy()

        def help_with(copy: Traffic, own: Bools) -> None:
            _follow(copy, before)
            advance(_only(copy, own), 2 * moves, *chances, is_over)

        helping = [self._pool.submit(help_with, copy, owner == number) for number, copy in enumerate(copies, 1)]
        try:
            advance(_only(traffic, owner == 0), moves, *chances, is_over)
        finally:
            is_over[0] = True
        for number, (copy, helped) in enumerate(zip(copies, helping, strict=True), 1):
            helped.result()
            for flight in _follow(traffic, np.where((owner == number)[:, None], copy.choices, traffic.choices)):
                if traffic.met[flight] > copy.met[flight]:
                    take(traffic, flight)
                    if put_back(traffic, flight, math.inf) < 0:
                        put(traffic, flight, copy.choices[flight])

    def _make_copy(self, number: int, choices: Floats) -> Traffic:
        data, random = self._state.data, new_state(np.random.default_rng([self._state.run.seed or 0, 2 + number]))
        return traffic_of(data.tables, data.domains, choices, random)


def _only(traffic: Traffic, movable: Bools) -> Traffic:
    limits = traffic.domains.limits.copy()
    limits[~movable, MOVABLE] = 0
    return traffic._replace(domains=traffic.domains._replace(limits=limits))


def _follow(traffic: Traffic, choices: Floats) -> list[int]:
    """Give the traffic these choices. Returns the flights that changed."""
    changed = np.flatnonzero((traffic.choices != choices).any(axis=1)).tolist()
    for flight in changed:
        take(traffic, flight)
    for flight in changed:
        put(traffic, flight, choices[flight])
    return changed
