"""Rows that all have one form, such as x[i, k] + x[j, k] <= 1, are kept as that form and their indices.

The compiler reads them all at once. Whatever else looks at them makes Pyomo build them in the usual way.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr
from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.var import IndexedVar, VarData
from pyomo.core.expr.template_expr import GetItemExpression, IndexTemplate

from flmodels.core.arrays import Ints

FEWEST_ROWS = 200  # fewer are quicker to build one by one

_NUMBERS = (int, float)
_LINEAR = (expr.SumExpression, expr.NegationExpression, expr.InequalityExpression, expr.EqualityExpression)


class _NoOneForm(Exception):
    pass


@dataclass(frozen=True)
class RowTemplate:
    """`relation` is the row with a stand-in for each variable whose index depends on the row's."""

    relation: Any
    stand_ins: list[tuple[Any, Any, tuple[int, ...]]]  # each with its Var, and its index as places in the row's index
    indices: list[Any]

    def variable_ids(self, variable_id: int) -> Ints | int:
        """The variable that each row has in place of this one of `relation`. KeyError means that one is missing."""
        for stand_in, variables, places in self.stand_ins:
            if id(stand_in) == variable_id:
                first = self.indices[0]
                is_whole = places == tuple(range(len(first) if isinstance(first, tuple) else 1))
                keys = self.indices if is_whole else map(itemgetter(*places), self.indices)
                return np.fromiter(map(id, members_at(variables, keys)), np.int64, len(self.indices))
        return variable_id


def members_at(variables: Any, keys: Iterable[Any]) -> Iterable[Any]:
    """As `variables[key]` for each key, without Pyomo's checks. To look up a million keys takes long even so."""
    own = variables._data
    return own.values() if isinstance(keys, list) and keys == list(own) else map(own.__getitem__, keys)


class TemplateRows(IndexedConstraint):
    """It becomes a plain IndexedConstraint as soon as Pyomo reads its rows."""

    template: RowTemplate

    @property
    def _data(self) -> dict[Any, Any]:
        self.build()
        return self._data

    def build(self) -> None:
        block, indices = self.parent_block(), self.__dict__.pop("template").indices
        self.__class__ = IndexedConstraint
        for index in indices:
            self._setitem_when_not_present(index, self.rule(block, index))

    def __deepcopy__(self, memo: dict[Any, Any]) -> Any:
        self.build()
        return self.__deepcopy__(memo)

    def _create_objects_for_deepcopy(self, *arguments: Any) -> Any:
        """Pyomo calls this first as it copies a model."""
        self.build()
        return self._create_objects_for_deepcopy(*arguments)

    def __reduce_ex__(self, protocol: Any) -> Any:
        self.build()
        return self.__reduce_ex__(protocol)


def keep_as_template(rows: Any, block: Any) -> None:
    """Take over the construction of `rows`, if it has one form. Its rule must depend on nothing but the index."""
    index_set = rows.index_set()
    if not index_set.is_constructed() or len(index_set) < FEWEST_ROWS:
        return
    # A rule that looks its index up in a table, or compares it, fails on placeholders in one way or another.
    with suppress(Exception):
        placeholders = tuple(IndexTemplate(index_set, place) for place in range(index_set.dimen))
        form = rows.rule(block, placeholders if len(placeholders) > 1 else placeholders[0])
        if form.__class__ in (expr.InequalityExpression, expr.EqualityExpression):
            lookups = {id(lookup): lookup for lookup in _lookups(form)}
            stand_ins = {key: VarData() for key in lookups}
            found = [
                (stand_ins[key], lookup.arg(0), tuple(place._index for place in lookup.args[1:]))
                for key, lookup in lookups.items()
            ]
            rows.template = RowTemplate(expr.replace_expressions(form, stand_ins), found, list(index_set))
            rows._constructed, rows.__class__ = True, TemplateRows


def _lookups(node: Any) -> Iterator[Any]:
    """The terms such as x[i, k] in a linear expression with constant coefficients."""
    if isinstance(node, GetItemExpression):
        variables, *index = node.args
        if variables.__class__ is not IndexedVar or any(part.__class__ is not IndexTemplate for part in index):
            raise _NoOneForm
        yield node
    elif isinstance(node, _LINEAR) or (isinstance(node, expr.ProductExpression) and node.arg(0).__class__ in _NUMBERS):
        for part in node.args:
            yield from _lookups(part)
    elif node.__class__ not in _NUMBERS and getattr(node, "ctype", None) is not pyo.Var:
        raise _NoOneForm
