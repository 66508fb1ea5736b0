"""Call a model's `separate`, and keep the rows that it gives."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.dispatch.model.hooks import call_hook
from flmodels.dispatch.model.linear import LinearModel
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.rows import Rows

SEPARATED = "separated"  # the name of the family of these rows

Hook = tuple[Callable[[Any], Any], Any]  # a function, and the model or block that it is given


class Separator:
    def __init__(self, hooks: Sequence[Hook], linear: LinearModel, load: Callable[[Floats], None]) -> None:
        self.hooks, self._linear, self._load = hooks, linear, load
        self._parts = [Rows.none(len(linear.matrix.cost))]
        self._seen: set[bytes] = set()
        self._passed: tuple[bytes, bool] | None = None

    def __len__(self) -> int:
        return len(self._seen)

    @property
    def found(self) -> Rows:
        """Each row once, in the order in which they came."""
        self._parts = [Rows.joined(self._parts)]
        return self._parts[0]

    def broken_by(self, values: Floats, matrix: Matrix) -> Rows:
        """For a solution of this matrix. A yielded row that it keeps is left out, or the rounds might never end."""
        point = values.tobytes(), matrix.is_lp
        if point == self._passed:
            return Rows.none(len(values))
        self._load(values)
        rows = self._linear.rows_of((row for hook in self.hooks for row in _rows_from(*hook)), SEPARATED)
        rows = rows[matrix.broken(rows, values)]
        new = [row for row in range(len(rows)) if self._is_new(rows, row)]
        self._parts += [rows[np.array(new)]] if new else []
        self._passed = None if len(rows) else point
        return rows

    def _is_new(self, rows: Rows, row: int) -> bool:
        key, before = np.concatenate([*rows.terms(row), [rows.lower[row], rows.upper[row]]]).tobytes(), len(self._seen)
        self._seen.add(key)
        return len(self._seen) > before


def _rows_from(function: Callable[[Any], Any], block: Any) -> list[Any]:
    def call() -> list[Any]:
        given = function(block)
        return [] if given is None else list(given) if isinstance(given, Iterable) else [given]

    before = _constraint_count(block)
    rows = call_hook("separate", call)
    if _constraint_count(block) != before:
        raise InputError("separate added a constraint to the model, where no solver would see it; yield it instead")
    # True is what is left of a row with no variable, such as an empty sum ≤ 1.
    rows = [row for row in rows if row is not True and row is not np.True_]
    for row in rows:
        if isinstance(row, bool | np.bool_):
            raise InputError(
                "separate yielded False, so it compared two numbers; write the constraint with variables,"
                " not their values. To say that there is no solution, yield pyo.Constraint.Infeasible"
            )
        if not isinstance(row, RelationalExpression):
            raise InputError(
                f"separate must yield constraints such as model.x[1] + model.x[2] <= 1, not a {type(row).__name__}"
            )
    return rows


def _constraint_count(block: Any) -> int:
    return sum(map(len, block.component_objects(pyo.Constraint, descend_into=False)))
