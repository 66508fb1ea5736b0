"""Simulated annealing by the heat bath: each flight in turn draws one of all its levels, by how good they are.

Conflicts and cost each have a temperature. A level has the weight exp(−conflicts / the one − cost / the other).
"""

from functools import partial

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.draws import draw, new_state
from flmodels.core.jit import compiled
from flmodels.core.stop import Stop
from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.graph import Indices
from flmodels.search.cooling import cooling

# The share of a run that has passed, the temperature of cost in steps between levels, and that of conflicts.
Schedule = tuple[tuple[float, float, float], ...]

_STAGES = 100
_MOVES_BETWEEN_CHECKS = 400_000
_MOST_RIVALS = 128  # more conflicts than the flight's fewest; a level with more than this has no weight
_PRICE_STEP, _HIGHEST_PRICE = 0.15, 20.0


class Annealer:
    def __init__(self, data: ColouringData) -> None:
        self._graph, self._shares = graph, shares = data.graph, data.shares
        # Where steps of cost differ, a run must be hot enough for the large ones and cold enough for the small.
        self._small, self._large = map(float, np.quantile(graph.cost_steps, [0.2, 0.8]))
        self._prices = np.zeros(len(shares.airlines) if shares else 0)

    def cost(self) -> Floats:
        """With a surcharge for the airlines that have been over their share."""
        if not self._shares:
            return self._graph.cost
        return self._graph.cost + self._shares.unit * self._shares.surcharge(self._prices)

    def cool(
        self, start: Ints, movable: Ints, schedule: Schedule, sweeps: int, stop: Stop, rng: np.random.Generator
    ) -> tuple[Ints, int]:
        """Where the run ends, and how many moves it made."""
        if not len(movable):
            return start, 0
        graph, state = self._graph, new_state(rng)
        lists = graph.starts.astype(np.uint32), *graph.neighbours
        choice, load, flights = start.astype(np.uint32), graph.load(start), movable.astype(np.uint32)
        sweep = partial(_sweep, lists, choice, load, flights)
        marks, temperatures, conflict_temperatures = np.array(schedule).T
        batch, made = 1 + min(_MOVES_BETWEEN_CHECKS // len(movable), sweeps // _STAGES), 0
        for done, count in cooling(sweeps, batch, stop, rehearse=lambda: sweep(0, graph.cost, 1.0, 1.0, state)):
            step = self._large * (self._small / self._large) ** done
            for_cost = step * np.exp(np.interp(done, marks, np.log(temperatures)))
            for_conflicts = np.interp(done, marks, conflict_temperatures) * step / self._large
            sweep(count, self.cost(), for_cost, for_conflicts, state)
            self._reprice(choice)
            made += count
        _descend(lists, choice, load, flights, self.cost())
        return choice.astype(np.int64), made * len(movable)

    def _reprice(self, choice: Indices) -> None:
        if self._shares:
            sums = self._shares.sums(choice.astype(np.int64))
            over = np.clip(sums[:-1] / max(1.0, float(self._shares.limit) * sums.sum()) - 1, -1, 1)
            self._prices = np.clip(self._prices + _PRICE_STEP * over, 0, _HIGHEST_PRICE)


@compiled
def _sweep(
    lists: tuple[Indices, Indices, Indices],
    choice: Indices,
    load: np.ndarray,
    movable: Indices,
    sweeps: int,
    cost: Floats,
    for_cost: float,
    for_conflicts: float,
    state: np.ndarray,
) -> None:
    """`load` counts the chosen options that each option clashes with."""
    starts, first, others = lists
    # Both weights are relative to the flight's best, and kept above the range in which floats are slow.
    by_conflicts, by_cost, running = np.empty(_MOST_RIVALS + 1), np.empty(len(cost)), np.empty(len(cost))
    for rivals in range(_MOST_RIVALS + 1):
        weight = np.exp(-rivals / for_conflicts)
        by_conflicts[rivals] = weight if weight >= 1e-50 and rivals < _MOST_RIVALS else 0.0
    for flight in movable:
        cheapest = np.inf
        for option in range(starts[flight], starts[flight + 1]):
            cheapest = min(cheapest, cost[option])
        for option in range(starts[flight], starts[flight + 1]):
            by_cost[option] = np.exp(max(-570.0, (cheapest - cost[option]) / for_cost))
    for _ in range(sweeps):
        for flight in movable:
            begin, end = starts[flight], starts[flight + 1]
            fewest, total = load[begin], 0.0
            for option in range(begin, end):
                fewest = min(fewest, load[option])
            for option in range(begin, end):
                total += by_conflicts[np.uint32(min(load[option] - fewest, _MOST_RIVALS))] * by_cost[option]
                running[np.uint32(option - begin)] = total
            drawn, new = draw(state) * total, np.int64(begin)
            for place in range(end - begin - 1):
                new += running[place] <= drawn
            old = choice[flight]
            if new != old:
                choice[flight] = new
                for entry in range(first[old], first[old + 1]):
                    load[others[entry]] -= 1
                for entry in range(first[new], first[new + 1]):
                    load[others[entry]] += 1


@compiled
def _descend(
    lists: tuple[Indices, Indices, Indices], choice: Indices, load: np.ndarray, movable: Indices, cost: Floats
) -> None:
    """Move flights to better levels until none has one. Here no saving is worth a conflict."""
    starts, first, others = lists
    moved = True
    while moved:
        moved = False
        for flight in movable:
            for new in range(starts[flight], starts[flight + 1]):
                old = choice[flight]
                if load[new] < load[old] or (load[new] == load[old] and cost[new] < cost[old]):
                    choice[flight], moved = new, True
                    for entry in range(first[old], first[old + 1]):
                        load[others[entry]] -= 1
                    for entry in range(first[new], first[new + 1]):
                        load[others[entry]] += 1
