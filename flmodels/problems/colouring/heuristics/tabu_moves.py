"""Tabucol's moves, evaluated incrementally.

Two tournament trees hold the flights' best critical moves: one of all moves, and one of those that are not tabu. So a
move costs a few updates around it, and not a scan of all the flights in conflict.
"""

from typing import NamedTuple

import numpy as np

from flmodels.core.arrays import Bools, Ints
from flmodels.core.decimals import common_step
from flmodels.core.draws import draw
from flmodels.core.jit import compiled
from flmodels.problems.colouring.graph import Indices, OptionGraph

_NO_MOVE = 2**62
_LARGEST_COST = 2**36  # in whole units, so that a sum over all flights is exact
_CONFLICT = 2**38  # outweighs any change in one flight's cost
_ANY, _ALLOWED = 0, 1
_KEY, _TIES = 0, 1
_COUNTS = ("moves", "conflicts", "cost", "in_conflict", "best_conflicts", "best_cost", "best_at", "unsaved")


class Walk(NamedTuple):
    starts: Ints
    flight: Ints
    first: Indices
    others: Indices
    cost: Ints
    choice: Ints
    load: np.ndarray
    tabu_until: Ints  # for each option, the first move that may take it again
    tree: Ints  # node, tree, and then the least key or how many moves have it; flight f is the leaf len(choice) + f
    due: Ints  # a ring over the moves to come: the last earlier move whose tabu ends then, or -1
    made: Ints  # a ring over the moves made: the flight, and the move before it whose tabu ends at the same time
    best: Ints
    unsaved: Ints  # the flights that have moved since `best` was saved
    is_unsaved: Bools
    counts: np.ndarray


def begin(graph: OptionGraph, choice: Ints) -> Walk:
    flights, load = len(choice), graph.load(choice)
    above = graph.cost - graph.cost[graph.starts[graph.flight]]
    unit = max(common_step(graph.cost) or 0.0, above.max(initial=1e-9) / _LARGEST_COST)
    cost, ring = np.rint(above / unit).astype(np.int64), flights + 12
    counts = np.zeros(1, [(name, np.int64) for name in _COUNTS])
    counts["conflicts"] = counts["best_conflicts"] = load[choice].sum() // 2
    counts["cost"] = counts["best_cost"] = cost[choice].sum()
    counts["in_conflict"] = np.count_nonzero(load[choice])
    tree = np.zeros((2 * flights + 2, 2, 2), np.int64)
    tree[..., _KEY] = _NO_MOVE
    rings = np.full(ring, -1), np.zeros((ring, 2), np.int64)
    saved = choice.copy(), np.zeros(flights, np.int64), np.zeros(flights, np.bool_)
    lists = graph.starts, graph.flight, *graph.neighbours, cost
    walk = Walk._make((*lists, choice.copy(), load, np.zeros(len(cost), np.int64), tree, *rings, *saved, counts))
    _review(walk, np.arange(flights))
    return walk


@compiled
def advance(walk: Walk, until: int, patience: int, state: np.ndarray) -> bool:
    """Make moves until there have been `until`. Returns whether the search has ended by the paper's rule."""
    counts, choice, load, ring = walk.counts[0], walk.choice, walk.load, len(walk.due)
    touched = np.empty(3 * len(choice) + ring, np.int64)
    while counts.moves < until:
        least = walk.tree[1, _ANY, _KEY]
        if counts.conflicts == 0 or counts.moves - counts.best_at >= patience or least == _NO_MOVE:
            return True
        # Aspiration: if the best move of all beats the best plan, it is made even if it is tabu.
        more_conflicts = (least + _CONFLICT // 2) // _CONFLICT
        reached = (counts.conflicts + more_conflicts, counts.cost + least - more_conflicts * _CONFLICT)
        gains = reached < (counts.best_conflicts, counts.best_cost)
        new = _drawn(walk, _ANY if gains else _ALLOWED, state)
        now, used = counts.moves, 0
        counts.moves += 1
        if new >= 0:
            mover = walk.flight[new]
            old = choice[mover]
            counts.conflicts += load[new] - load[old]
            counts.cost += walk.cost[new] - walk.cost[old]
            counts.in_conflict -= load[new] == 0
            choice[mover], touched[0], used = new, mover, 1
            for option, change in ((old, -1), (new, 1)):
                for other in walk.others[walk.first[option] : walk.first[option + 1]]:
                    rival = walk.flight[other]
                    was_in_conflict = load[choice[rival]] > 0
                    load[other] += change
                    is_in_conflict = load[choice[rival]] > 0
                    if was_in_conflict or is_in_conflict:
                        counts.in_conflict += int(is_in_conflict) - int(was_in_conflict)
                        touched[used] = rival
                        used += 1
            ends = counts.moves + int(10 * draw(state)) + 6 * counts.in_conflict // 10
            walk.tabu_until[old] = ends
            walk.made[now % ring, 0], walk.made[now % ring, 1] = mover, walk.due[ends % ring]
            walk.due[ends % ring] = now % ring
            _remember(walk, mover, gains)
        ended, walk.due[counts.moves % ring] = walk.due[counts.moves % ring], -1
        while ended >= 0:
            touched[used], ended = walk.made[ended, 0], walk.made[ended, 1]
            used += 1
        _review(walk, touched[:used])
    return counts.conflicts == 0


@compiled
def _remember(walk: Walk, mover: int, is_best: bool) -> None:
    counts = walk.counts[0]
    if not walk.is_unsaved[mover]:
        walk.is_unsaved[mover], walk.unsaved[counts.unsaved] = True, mover
        counts.unsaved += 1
    if is_best:
        for flight in walk.unsaved[: counts.unsaved]:
            walk.best[flight], walk.is_unsaved[flight] = walk.choice[flight], False
        counts.best_conflicts, counts.best_cost, counts.best_at = counts.conflicts, counts.cost, counts.moves
        counts.unsaved = 0


@compiled
def _review(walk: Walk, flights: Ints) -> None:
    """Work out these flights' best moves again, and carry any change up the trees."""
    tree, load, cost, now = walk.tree, walk.load, walk.cost, walk.counts[0].moves
    for flight in flights:
        old = walk.choice[flight]
        for kind in (_ANY, _ALLOWED):
            least, ties = _NO_MOVE, 0
            # Only a flight in conflict has critical moves.
            for new in range(walk.starts[flight], walk.starts[flight + 1] if load[old] else 0):
                if new != old and (kind == _ANY or walk.tabu_until[new] <= now):
                    key = _CONFLICT * (load[new] - load[old]) + cost[new] - cost[old]
                    least, ties = min(least, key), ties * (least <= key) + (key <= least)
            node = len(walk.choice) + flight
            while node and (tree[node, kind, _KEY] != least or tree[node, kind, _TIES] != ties):
                tree[node, kind, _KEY], tree[node, kind, _TIES] = least, ties
                key = tree[node ^ 1, kind, _KEY]
                least, ties = min(least, key), ties * (least <= key) + tree[node ^ 1, kind, _TIES] * (key <= least)
                node //= 2


@compiled
def _drawn(walk: Walk, kind: int, state: np.ndarray) -> int:
    """The option that one of the best moves takes, each as likely as the next, or -1 if there is no move."""
    tree, node = walk.tree, 1
    least, place = tree[1, kind, _KEY], int(draw(state) * tree[1, kind, _TIES])
    if least == _NO_MOVE:
        return -1
    while node < len(walk.choice):
        node *= 2
        on_left = tree[node, kind, _TIES] * (tree[node, kind, _KEY] == least)
        if place >= on_left:
            node, place = node + 1, place - on_left
    flight = node - len(walk.choice)
    old = walk.choice[flight]
    for new in range(walk.starts[flight], walk.starts[flight + 1]):
        if new != old and (kind == _ANY or walk.tabu_until[new] <= walk.counts[0].moves):
            place -= _CONFLICT * (walk.load[new] - walk.load[old]) + walk.cost[new] - walk.cost[old] == least
            if place < 0:
                return new
    return -1
