"""The restricted master problem of column generation, with its prices stabilised as in a proximal bundle method.

The master mixes the known solutions of each block, so that the linking rows A w = b hold. The prices of that LP would
jump from one extreme to another. So they are held near a centre π̂, the best prices so far: the master may break its
rows by g = b − A w, and minimises

    c w + π̂ g + t ‖g‖² / 2.

Its prices are π̂ + t g. As the centre converges g goes to 0, and w solves the master LP.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array, eye_array, hstack

from flmodels.core.arrays import Floats, Ints, group_starts
from flmodels.core.jit import compiled, kernel
from flmodels.dispatch.algorithms.decomposition.node import NodeModel
from flmodels.dispatch.model.blocks import NO_BLOCK

_MOST_IDLE_ROUNDS = 30  # after which a column with no weight is dropped
_MOST_SWEEPS, _MOST_WORK = 2_000, 2e8  # work is counted in coefficients


@dataclass(frozen=True)
class Proposal:
    prices: Floats
    promise: float  # the bound at these prices is at most this
    point: Floats  # the mix, in the model's variables
    breach: float  # the largest g, relative to its row's largest coefficient


class Master:
    def __init__(self, node: NodeModel) -> None:
        self._node, matrix, linking = node, node.subproblems, node.linking
        self._scales = 1 / linking.largest
        self._rows = diags_array(self._scales) @ linking.coefficients
        # A column is a solution of one block.
        self._solutions, self._block = csc_array((len(node.block), 0)), np.zeros(0, np.int64)
        self._weights, self._idle = np.zeros(0), np.zeros(0, np.int64)
        self._marks = np.random.default_rng(0).random(len(node.block))

        # The master has the variables that are in no block, and a slack for each inequality.
        self._own = np.flatnonzero((node.block == NO_BLOCK) & (node.linking.uses > 0) & (matrix.lower < matrix.upper))
        self._fixed = np.where(node.block == NO_BLOCK, matrix.cheapest(), 0)
        values, self._fixed[self._own] = self._fixed[self._own], 0
        self._sides = self._scales * linking.sides - self._rows @ self._fixed
        slack = np.flatnonzero(linking.lower < linking.upper)
        is_upper = np.isfinite(linking.upper[slack])
        self._own_columns = hstack([self._rows[:, self._own], eye_array(len(linking), format="csc")[:, slack]])
        self._own_costs = np.append(matrix.cost[self._own], np.zeros(len(slack)))
        self._lower = np.append(matrix.lower[self._own], np.where(is_upper, 0, -np.inf))
        self._upper = np.append(matrix.upper[self._own], np.where(is_upper, np.inf, 0))
        self._values = np.append(values, np.zeros(len(slack)))

    def __len__(self) -> int:
        return len(self._block)

    @property
    def has_every_block(self) -> bool:
        return len(np.unique(self._block)) == self._node.block_count

    def add(self, points: list[Floats]) -> None:
        """A column for each block that a point solves, once it is brought within the node's bounds."""
        node, solutions, blocks = self._node, [self._solutions], [self._block]
        for given in points:
            point = np.clip(given, node.subproblems.lower, node.subproblems.upper)
            solved = node.blocks_solved_by(point)
            used = np.flatnonzero((point != 0) & np.isin(node.block, solved))
            shape = len(point), node.block_count
            solutions.append(csc_array((point[used], (used, node.block[used])), shape)[:, solved])
            blocks.append(solved)
        self._solutions, self._block = hstack(solutions, format="csc"), np.concatenate(blocks)
        more = len(self._block) - len(self._weights)
        self._weights, self._idle = np.pad(self._weights, (0, more)), np.pad(self._idle, (0, more))
        # This also sorts them by block. Of equal columns the oldest stays, with its weight.
        marks = np.column_stack([self._block, self._marks @ self._solutions])
        is_kept = self._idle <= _MOST_IDLE_ROUNDS
        kept = np.flatnonzero(is_kept)[np.unique(marks[is_kept], axis=0, return_index=True)[1]]
        self._solutions, self._block = self._solutions[:, kept], self._block[kept]
        self._weights, self._idle = self._weights[kept], self._idle[kept]

    def value(self, prices: Floats) -> float:
        """The bound that these prices would give, if the blocks had no solutions but the known ones."""
        priced, starts = self._node.priced(prices), self._starts
        outside = self._node.block == NO_BLOCK
        by_block = np.minimum.reduceat(priced.cost @ self._solutions, starts[:-1])
        return float(priced.offset + priced.cost[outside] @ priced.cheapest()[outside] + by_block.sum())

    def solve(self, centre: Floats, t: float, tolerance: float) -> Proposal:
        matrix, starts, count = self._node.subproblems, self._starts, len(self)
        self._weights[starts[:-1]] += np.bincount(self._block, self._weights, len(starts) - 1) == 0
        columns = csc_array(hstack([self._rows @ self._solutions, self._own_columns], format="csc"))
        costs = np.append(matrix.cost @ self._solutions, self._own_costs)
        w = np.append(self._weights, self._values)
        prices = centre / self._scales + t * (self._sides - columns @ w)
        sweeps = int(np.clip(_MOST_WORK / (1 + columns.nnz), 1, _MOST_SWEEPS))
        entries = columns.indptr.astype(np.int64), columns.indices.astype(np.int64), columns.data
        _descend(entries, costs, starts, (self._lower, self._upper), w, prices, float(t), float(tolerance), sweeps)

        self._weights, self._values = w[:count], w[count:]
        self._idle = np.where(self._weights > 0, 0, self._idle + 1)
        point = self._fixed + self._solutions @ self._weights
        point[self._own] = self._values[: len(self._own)]
        g = self._sides - columns @ w
        promise = matrix.objective(point) + float(prices @ g)
        return Proposal(prices * self._scales, promise, point, float(np.abs(g).max(initial=0)))

    @property
    def _starts(self) -> Ints:
        return group_starts(self._block, self._node.block_count)


_Entries = tuple[Ints, Ints, Floats]  # of a matrix by columns: where each begins, the rows, and the coefficients


@compiled
def _descend(
    entries: _Entries,
    costs: Floats,
    starts: Ints,
    bounds: tuple[Floats, Floats],
    w: Floats,
    prices: Floats,
    t: float,
    tolerance: float,
    sweeps: int,
) -> None:
    """Coordinate descent, which goes on from the last round's w. No bound relies on how exact it is."""
    first, rows, coefficients = entries
    change = np.zeros(len(prices))
    for _ in range(sweeps):
        error = 0.0
        # In each block, shift weight from the column with the highest reduced cost to that with the lowest.
        for block in range(len(starts) - 1):
            lowest, highest, to, away = np.inf, -np.inf, 0, 0
            for column in range(starts[block], starts[block + 1]):
                reduced = costs[column] - _product(entries, column, prices)
                if reduced < lowest:
                    lowest, to = reduced, column
                if reduced > highest and w[column] > 0:
                    highest, away = reduced, column
            if highest > lowest:
                _add(entries, to, 1.0, change)
                _add(entries, away, -1.0, change)
                curvature = t * (_product(entries, to, change) - _product(entries, away, change))
                for column in (to, away):
                    for entry in range(first[column], first[column + 1]):
                        change[rows[entry]] = 0
                step = w[away] if curvature * w[away] <= highest - lowest else (highest - lowest) / curvature
                w[to] += step
                w[away] -= step
                _add(entries, to, -t * step, prices)
                _add(entries, away, t * step, prices)
                error += highest - lowest
        # Move each of the master's own variables to its best value.
        for column in range(starts[-1], len(w)):
            curvature = 0.0
            for entry in range(first[column], first[column + 1]):
                curvature += t * coefficients[entry] ** 2
            best = w[column] - (costs[column] - _product(entries, column, prices)) / curvature
            step = min(max(best, bounds[0][column - starts[-1]]), bounds[1][column - starts[-1]]) - w[column]
            w[column] += step
            _add(entries, column, -t * step, prices)
            error += curvature * abs(step)
        if error <= tolerance:
            break


@kernel
def _product(entries: _Entries, column: int, vector: Floats) -> float:
    first, rows, coefficients = entries
    total = 0.0
    for entry in range(first[column], first[column + 1]):
        total += coefficients[entry] * vector[rows[entry]]
    return total


@kernel
def _add(entries: _Entries, column: int, factor: float, vector: Floats) -> None:
    first, rows, coefficients = entries
    for entry in range(first[column], first[column + 1]):
        vector[rows[entry]] += factor * coefficients[entry]
