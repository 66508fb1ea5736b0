"""Special ordered sets as binaries and rows, for the solvers and files that lack them.

A set has a binary for each member, or with level 2 for each two neighbours. At most one of the binaries is 1, and a
member can leave 0 only under a binary of its own.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.dispatch.model.matrix import Matrix, Sos
from flmodels.dispatch.model.propagation import implied_bounds
from flmodels.dispatch.model.rows import Rows


def _windows(one: Sos) -> int:
    """How many binaries it needs. A set with no more members than its level always holds."""
    return len(one.columns) - one.level + 1 if len(one.columns) > one.level else 0


def sets_as_binaries(matrix: Matrix) -> Matrix:
    """The new columns and rows come after the model's own."""
    if not matrix.sets:
        return matrix
    lower, upper = (
        np.where(np.isfinite(own), own, implied)
        for own, implied in zip((matrix.lower, matrix.upper), implied_bounds(matrix), strict=True)
    )
    width = len(matrix.cost)
    terms: list[dict[int, float]] = []
    sides: list[float] = []
    for one in filter(_windows, matrix.sets):
        if not np.isfinite([lower[one.columns], upper[one.columns]]).all():
            raise InputError(
                f"{one.name} has a variable with no finite bound, so it cannot be rewritten with binary variables;"
                " give its variables bounds, or solve it with scip"
            )
        binaries = range(width, width + _windows(one))
        terms.append(dict.fromkeys(binaries, 1.0))
        sides.append(1.0)
        for place, column in enumerate(one.columns.tolist()):
            own = binaries[max(0, place - one.level + 1) : place + 1]
            for sign, most in ((1, upper[column]), (-1, -lower[column])):
                if most > 0:
                    terms.append({column: sign} | dict.fromkeys(own, -most))
                    sides.append(0.0)
        width = binaries.stop
    entries = np.array([(row, *term) for row, own in enumerate(terms) for term in own.items()]).reshape(-1, 3)
    coefficients = coo_array((entries[:, 2], tuple(entries[:, :2].T.astype(np.int32))), (len(terms), width))
    rows = matrix.constraints.widened(width) + Rows.at_most(coefficients.tocsr(), np.array(sides))
    added = np.zeros(width - len(matrix.cost))
    return replace(
        matrix.with_rows(rows),
        cost=np.append(matrix.cost, added),
        lower=np.append(matrix.lower, added),
        upper=np.append(matrix.upper, added + 1),
        integer=np.append(matrix.integer, added == 0),
        sets=(),
    )


def with_binaries(sets: tuple[Sos, ...], values: Floats) -> Floats:
    """A solution, followed by the values of the binaries that `sets_as_binaries` adds."""
    parts = [values]
    for one in filter(_windows, sets):
        held = np.convolve(np.abs(values[one.columns]), np.ones(one.level), "valid")
        parts.append(np.eye(1, len(held), int(held.argmax()))[0])
    return np.concatenate(parts)
