"""A first-order method for linear programs in which each flight splits one unit among its options.

It is the primal-dual hybrid gradient method, with diagonal steps and Halpern's anchoring. It never has to
converge: any prices on the rows give a Lagrangian bound.
"""

import numpy as np
from scipy.sparse import csr_array

from flmodels.core.arrays import Floats, Ints
from flmodels.core.jit import compiled

_ROUNDING = 1e-12  # of the sizes of a sum's terms: far more than floats can lose


def lagrangian_bound(starts: Ints, cost: Floats, rows: csr_array, limits: Floats, prices: Floats) -> float:
    """No choice with rows·x ≤ limits costs less, whatever the prices, provided that none is negative."""
    cheapest = np.minimum.reduceat(cost + prices @ rows, starts[:-1])
    sizes = np.abs(cheapest).sum() + prices @ (np.abs(limits) + abs(rows).sum(axis=1))
    return float(cheapest.sum() - prices @ limits - _ROUNDING * sizes)


def improve(
    starts: Ints, cost: Floats, rows: csr_array, limits: Floats, x: Floats, prices: Floats, steps: int, scale: float
) -> None:
    """Move `x` and `prices` in place towards an optimum. `scale` is about how large a price is."""
    sizes = abs(rows)
    x_step = 1 / (scale * np.maximum(1.0, np.maximum.reduceat(sizes.sum(axis=0), starts[:-1])))
    price_step = scale / np.maximum(1e-9, sizes.sum(axis=1))
    matrix = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data
    _iterate(starts.astype(np.uint32), cost, matrix, limits, x, prices, x_step, price_step, steps)


@compiled
def _iterate(
    starts: np.ndarray,
    cost: Floats,
    matrix: tuple[np.ndarray, np.ndarray, Floats],
    limits: Floats,
    x: Floats,
    prices: Floats,
    x_step: Floats,
    price_step: Floats,
    steps: int,
) -> None:
    first, column, value = matrix
    x_anchor, price_anchor = x.copy(), prices.copy()
    priced, ahead = cost.copy(), np.empty(len(x))
    for row in range(len(prices)):
        for entry in range(first[row], first[row + 1]):
            priced[column[entry]] += value[entry] * prices[row]
    for step in range(steps):
        # Only the last step must end on a true x and on prices that are not negative.
        last, pull = step == steps - 1, 1 / (step + 2)
        for flight in range(len(x_step)):
            begin, end = starts[flight], starts[flight + 1]
            total, top = 0.0, -np.inf
            for option in range(begin, end):
                ahead[option] = x[option] - x_step[flight] * priced[option]
                total, top = total + ahead[option], max(top, ahead[option])
            # Michelot's projection on the simplex: raise the floor until it cuts off no more options.
            floor, above = max(top - 1, (total - 1) / (end - begin)), -1
            while True:
                total, counted = 0.0, 0
                for option in range(begin, end):
                    total += ahead[option] * (ahead[option] > floor)
                    counted += ahead[option] > floor
                if counted == above or counted == 0:
                    break
                floor, above = max(floor, (total - 1) / counted), counted
            for option in range(begin, end):
                moved = max(0.0, ahead[option] - floor)
                ahead[option] = 2 * moved - x[option]
                x[option] = moved if last else pull * x_anchor[option] + (1 - pull) * ahead[option]
                priced[option] = cost[option]
        for row in range(len(prices)):
            excess = -limits[row]
            for entry in range(first[row], first[row + 1]):
                excess += value[entry] * ahead[column[entry]]
            moved = max(0.0, prices[row] + price_step[row] * excess)
            price = moved if last else pull * price_anchor[row] + (1 - pull) * (2 * moved - prices[row])
            prices[row] = price
            if price != 0:
                for entry in range(first[row], first[row + 1]):
                    priced[column[entry]] += value[entry] * price
