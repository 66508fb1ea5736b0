"""Read Pyomo's expressions and constraints as lists of terms.

Pyomo's own compilers visit every node of every expression, and that is most of the time of an export. A linear model
is nearly all plain sums, which are read here directly. Whatever else a row holds goes to Pyomo.
"""

from array import array
from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import (
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
)
from pyomo.repn.linear import LinearRepnVisitor

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.row_template import RowTemplate, TemplateRows
from flmodels.dispatch.model.mistakes import MISTAKES, as_number, cause_of
from flmodels.dispatch.model.products import Products

_PLAIN = (int, float)
_SUMS = (LinearExpression, SumExpression)
_DEEPEST = 20  # sums within sums; Pyomo's visitor takes any depth


class Terms:
    """The terms of many expressions, one after another. A variable is known by its id."""

    def __init__(self, products: Products) -> None:
        self._products = products
        self.ids, self.coefficients = array("q"), array("d")
        self._visitor = LinearRepnVisitor({})

    def add(self, expression: Any, scale: float = 1, depth: int = 0) -> float:
        """Append the terms of scale × expression, and return its constant."""
        ids, coefficients, constant = self.ids, self.coefficients, 0.0
        for term in expression.args if expression.__class__ in _SUMS else (expression,):
            kind = term.__class__
            if kind is VarData:
                ids.append(id(term))
                coefficients.append(scale)
            elif kind is MonomialTermExpression:
                factor, variable = term.args
                ids.append(id(variable))
                coefficients.append(scale * (factor if factor.__class__ in _PLAIN else as_number(factor)))
            elif kind in _PLAIN:
                constant += scale * term
            elif kind in _SUMS and depth < _DEEPEST:
                constant += self.add(term, scale, depth + 1)
            elif kind is NegationExpression and depth < _DEEPEST:
                constant += self.add(term.args[0], -scale, depth + 1)
            elif kind is ProductExpression and term.args[0].__class__ in _PLAIN and depth < _DEEPEST:
                constant += self.add(term.args[1], scale * term.args[0], depth + 1)
            else:
                form = self._visitor.walk_expression(term)
                if form.nonlinear is not None:
                    form = self._visitor.walk_expression(self._products.linearised(term))
                ids.extend(form.linear)
                coefficients.extend(scale * as_number(factor) for factor in form.linear.values())
                constant += scale * as_number(form.constant)
        return constant

    def add_named(self, expression: Any, name: str, scale: float = 1) -> float:
        """As `add`, for an objective or another expression that an error can name."""
        first = len(self.coefficients)
        try:
            constant = float(self.add(expression, scale))
        except MISTAKES as error:
            raise _not_linear(name, error) from None
        if not (np.isfinite(constant) and np.isfinite(self.coefficients[first:]).all()):
            raise not_finite(name)
        return constant

    def add_rows(self, constraints: Any) -> tuple[list[Any], Floats]:
        """The indices of the active rows; and for each, where its terms end, its two sides, and its body's constant."""
        if isinstance(constraints, TemplateRows):
            # Where a variable is missing, Pyomo says so as it builds the rows.
            with suppress(KeyError):
                return self._add_template(constraints.template)
        indices, ends, lowers, uppers, constants = [], [], [], [], []
        add, ids = self.add, self.ids
        for index, row in constraints.items():
            if row.active:
                try:
                    lower, body, upper = row.to_bounded_expression()
                    constants.append(0.0 if body is None else add(body))
                    lowers.append(
                        -np.inf if lower is None else lower if lower.__class__ in _PLAIN else as_number(lower)
                    )
                    uppers.append(np.inf if upper is None else upper if upper.__class__ in _PLAIN else as_number(upper))
                except MISTAKES as error:
                    raise _not_linear(row.name, error) from None
                indices.append(index)
                ends.append(len(ids))
        return indices, np.array([ends, lowers, uppers, constants], float)

    def _add_template(self, template: RowTemplate) -> tuple[list[Any], Floats]:
        one, row, count = Terms(self._products), pyo.Constraint(expr=template.relation), len(template.indices)
        row.construct()
        numbers = np.repeat(one.add_rows(row)[1], count, axis=1)
        ids = np.empty((count, len(one.ids)), np.int64)
        for place, variable_id in enumerate(one.ids):
            ids[:, place] = template.variable_ids(variable_id)
        numbers[0] = len(self.ids) + len(one.ids) * np.arange(1, count + 1)
        self.ids.frombytes(ids.tobytes())
        self.coefficients.extend(one.coefficients * count)
        return template.indices, numbers


def _not_linear(name: str, error: Exception) -> InputError:
    return InputError(f"the model is not a linear program: {name}: {cause_of(error)}")


def not_finite(name: str) -> InputError:
    return InputError(f"{name} has a coefficient or a right-hand side that is not a finite number")
