"""Find the clique and odd-cycle rows that a fractional choice breaks.

Both take a graph as `first` and `others`, in which two nodes are joined if no plan has both.
"""

import heapq

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled
from flmodels.problems.colouring.graph import Indices

_Graph = tuple[Indices, Indices]

_SEEDS = 4  # cliques grown from each node
_MOST_VISITS = 100  # in the search for one cycle
_TIGHT = 0.6  # a cycle's edges hold at least this much of x
# A plain cycle is broken only if it is shorter than 1, but growing its edges to cliques may break a longer one.
_LONGEST_CYCLE = 1.5


@compiled
def _grow(graph: _Graph, weight: Floats, node: int, candidates: Ints, marks: Ints, members: list[int]) -> None:
    """Add `node` to `members`, and then the heaviest candidate that is joined to all that were added, in turn."""
    (first, others), left = graph, len(candidates)
    while node >= 0:
        members.append(node)
        for other in others[first[node] : first[node + 1]]:
            marks[other] = node
        kept, heaviest = 0, -1
        for candidate in candidates[:left]:
            if marks[candidate] == node:
                candidates[kept] = candidate
                kept += 1
                if heaviest < 0 or weight[candidate] > weight[heaviest]:
                    heaviest = candidate
        left, node = kept, heaviest


@compiled
def broken_cliques(graph: _Graph, x: Floats, weight: Floats, nodes: Ints, margin: float) -> tuple[Ints, Ints]:
    """Maximal cliques around `nodes` with more than 1 + margin of x, as starts and members. Heavy nodes join first."""
    first, others = graph
    starts, members = [0], [0][:0]
    marks, taken = np.full(len(x), -1), np.full(len(x), -1)
    for node in nodes:
        around = others[first[node] : first[node + 1]].astype(np.int64)
        if x[node] + x[around].sum() <= 1 + margin:
            continue
        # A seed that is in one of this node's cliques already would give much the same one.
        fresh = weight[around] * (x[around] > 0)
        for _ in range(_SEEDS):
            if fresh.max() <= 0:
                break
            seed = around[fresh.argmax()]
            clique = [node]
            _grow(graph, weight, seed, around.copy(), marks, clique)
            total = 0.0
            for member in clique:
                total += x[member]
                taken[member] = node
            for place, other in enumerate(around):
                fresh[place] *= taken[other] != node
            if total > 1 + margin:
                members.extend(clique)
                starts.append(len(members))
    return np.array(starts, np.int64), np.array(members, np.int64)


@compiled
def broken_cycles(graph: _Graph, x: Floats, weight: Floats, roots: Ints, margin: float) -> tuple[Ints, Ints, Ints]:
    """Odd cycles, at most one through each root, with each edge grown to a clique.

    Of 2k + 1 cliques a plan takes at most 2k + 1 nodes, counted once for each clique. So it takes at most k if
    each counts half as often, rounded down. Gives the starts and the members of all the cliques together, and k.
    """
    first, others = graph
    starts, members, limits = [0], [0][:0], [0][:0]
    marks, used = np.full(len(x), -1), np.zeros(len(x), np.bool_)
    weight, odd = weight.copy(), np.zeros(len(x), np.bool_)
    # Cycles are sought among the fractional nodes, where an edge is as long as its row has room.
    open_first, open_others = np.zeros(len(x) + 1, np.int64), np.empty(len(others), np.int64)
    for node in range(len(x)):
        filled = open_first[node]
        if margin < x[node] < 1 - margin:
            for other in others[first[node] : first[node + 1]]:
                if margin < x[other] < 1 - margin and x[node] + x[other] > _TIGHT:
                    open_others[filled] = other
                    filled += 1
        open_first[node + 1] = filled
    distance, before, seen = np.zeros(2 * len(x)), np.zeros(2 * len(x), np.int64), np.full(2 * len(x), -1)
    for root in roots:
        if used[root] or open_first[root + 1] - open_first[root] < 2:
            continue
        cycle = _shortest_odd_cycle(open_first, open_others, x, root, distance, before, seen)
        if len(cycle) < 5:
            continue
        for node in cycle:
            used[node] = True
        for place in range(len(cycle)):
            node, grown = cycle[place], len(members)
            members.append(node)
            candidates = others[first[node] : first[node + 1]].astype(np.int64)
            # A node counts only if it is in two cliques, so one that the next clique can have too comes first.
            following = cycle[(place + 1) % len(cycle)]
            both = others[first[following] : first[following + 1]]
            weight[both] += 1
            _grow(graph, weight, cycle[place - 1], candidates, marks, members)
            weight[both] -= 1
            for member in members[grown:]:
                weight[member] += -2 if odd[member] else 2
                odd[member] = not odd[member]
        for member in members[starts[-1] :]:
            weight[member] -= 2 * odd[member]
            odd[member] = False
        starts.append(len(members))
        limits.append(len(cycle) // 2)
    return np.array(starts, np.int64), np.array(members, np.int64), np.array(limits, np.int64)


@compiled
def _shortest_odd_cycle(
    first: Ints, others: Ints, x: Floats, root: int, distance: Floats, before: Ints, seen: Ints
) -> list[int]:
    """Dijkstra's search on states 2·node + parity. A node that is reached with both parities closes an odd walk."""
    seen[2 * root], distance[2 * root] = root, 0.0
    queue, meeting, longest = [(0.0, 2 * root)], -1, _LONGEST_CYCLE
    for _ in range(_MOST_VISITS):
        if not queue:
            break
        far, state = heapq.heappop(queue)
        if 2 * far >= longest:
            break
        if far > distance[state]:
            continue
        node = state // 2
        for other in others[first[node] : first[node + 1]]:
            # The small constant prefers short cycles, whose rows are stronger.
            target, further = 2 * other + 1 - state % 2, far + max(0.0, 1 - x[node] - x[other]) + 0.01
            if other != root and further < longest and (seen[target] != root or further < distance[target]):
                seen[target], distance[target], before[target] = root, further, state
                heapq.heappush(queue, (further, target))
                if seen[target ^ 1] == root and further + distance[target ^ 1] < longest:
                    longest, meeting = further + distance[target ^ 1], target
    cycle = [0][:0]
    if meeting >= 0:
        state = meeting
        while state != 2 * root:
            cycle.append(state // 2)
            state = before[state]
        cycle.append(root)
        cycle.reverse()
        state = meeting ^ 1
        while state != 2 * root and before[state] != 2 * root:
            state = before[state]
            cycle.append(state // 2)
    return cycle
