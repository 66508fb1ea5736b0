"""Tabucol as a member of the portfolio. On long lists of levels it removes conflicts far sooner than annealing does."""

import numpy as np

from flmodels.core.draws import new_state
from flmodels.core.stop import Stop
from flmodels.problems.colouring.auto.search import ColouringSearch
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.heuristics.tabu_moves import Walk, advance, begin
from flmodels.problems.colouring.heuristics.tabucol import PATIENCE

_MOVES_BETWEEN_CHECKS = 2_000
_LONG_LIST = 8  # levels to a flight, on average


class Tabu:
    """One walk goes on from turn to turn. The first is that of the method `tabucol`; later ones begin at the best."""

    def __init__(self, data: ColouringData, search: ColouringSearch, seed: int | None) -> None:
        self._data, self._search = data, search
        self._state = new_state(np.random.default_rng(seed or 0))
        self._walk: Walk | None = None
        # On long lists a walk may stay far behind, and then lose all its conflicts at once.
        self.is_patient = len(data.graph.flight) >= _LONG_LIST * len(search.best)
        self._least_reached: int | None = None  # the conflicts of the last plan with which it beat the search

    def take_turn(self, stop: Stop) -> bool:
        """Returns whether it deserves a long turn next: it has found the fewest conflicts, or is closing in on them."""
        graph, search = self._data.graph, self._search
        walk = self._walk = self._walk or begin(graph, self._data.requested_choice())
        counts, has_ended = walk.counts[0], False
        before = int(counts["best_conflicts"])
        while not has_ended and not stop():
            has_ended = advance(walk, counts["moves"] + _MOVES_BETWEEN_CHECKS, PATIENCE, self._state)
        reached, to_beat = int(counts["best_conflicts"]), graph.figures(search.best)[0]
        if reached < to_beat:
            self._least_reached = reached
        if reached <= to_beat:
            search.offer(walk.best.copy())
        if has_ended:
            self._walk, self.is_patient = begin(graph, search.best), False
        leads = self._least_reached == min(reached, to_beat)
        return not has_ended and (self.is_patient or leads or reached - (before - reached) < to_beat)
