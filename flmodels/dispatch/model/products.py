"""Products with a binary, as linear terms.

Each product b·v of a binary and a variable with L ≤ v ≤ U becomes a variable w. McCormick's four rows make w = b·v:

    L b ≤ w ≤ U b        v − U (1 − b) ≤ w ≤ v − L (1 − b)
"""

import math
from functools import cached_property, reduce
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import DivisionExpression, NegationExpression, PowExpression, ProductExpression, SumExpression
from pyomo.repn import generate_standard_repn

from flmodels.dispatch.model.domains import domain_of

_HIGHEST_POWER = 8
_REMEDY = "rewrite it with pyo.Piecewise or with binary variables"


class Products:
    """The new variables and rows stand on a model of their own, so that the user's model is not changed."""

    def __init__(self) -> None:
        self._variables: dict[frozenset[int], Any] = {}
        self.is_closed = False  # once the columns are numbered, there can be no new product

    @cached_property
    def _model(self) -> Any:
        model = pyo.ConcreteModel()
        model.add_component("_product", pyo.VarList(doc="w = b v: a product with a binary"))
        model.add_component("_product_rows", pyo.ConstraintList(doc="L b ≤ w ≤ U b, and L (1 − b) ≤ v − w ≤ U (1 − b)"))
        return model

    def components(self, kind: type) -> list[Any]:
        return list(self._model.component_objects(kind)) if self._variables else []

    def linearised(self, expression: Any) -> Any:
        if pyo.polynomial_degree(expression) in (0, 1):
            return expression
        if expression.is_named_expression_type():
            return self.linearised(expression.expr)
        parts = [self.linearised(part) for part in expression.args]
        if isinstance(expression, SumExpression):
            return pyo.quicksum(parts)
        if isinstance(expression, NegationExpression):
            return -parts[0]
        if isinstance(expression, ProductExpression):
            return self._times(*parts)
        if len(parts) == 2 and pyo.is_fixed(parts[1]):
            if isinstance(expression, DivisionExpression):
                return parts[0] / pyo.value(parts[1])
            if isinstance(expression, PowExpression) and pyo.value(parts[1]) in range(1, _HIGHEST_POWER + 1):
                return reduce(self._times, [parts[0]] * int(pyo.value(parts[1])))
        raise ValueError(f"it has a nonlinear term, {str(expression)[:80]}; {_REMEDY}")

    def _times(self, one: Any, other: Any) -> Any:
        def terms(linear: Any) -> list[tuple[float, Any]]:
            form = generate_standard_repn(linear, quadratic=False)
            return [*zip(form.linear_coefs, form.linear_vars, strict=True), (form.constant, None)]

        left, right = terms(one), terms(other)
        return pyo.quicksum(a * b * self._product(u, v) for a, u in left for b, v in right if a * b)

    def _product(self, one: Any, other: Any) -> Any:
        """None stands for the number 1."""
        if one is None or other is None:
            return next((factor for factor in (one, other) if factor is not None), 1)
        b, v = (one, other) if _is_binary(one) else (other, one)
        if not _is_binary(b):
            raise ValueError(
                f"it has a nonlinear term, {one.name}*{other.name}, in which neither factor is binary; {_REMEDY}"
            )
        if b is v:
            return b
        if (key := frozenset((id(b), id(v)))) not in self._variables:
            self._variables[key] = self._new_product(b, v)
        return self._variables[key]

    def _new_product(self, b: Any, v: Any) -> Any:
        if self.is_closed:
            raise ValueError(
                f"it has a product, {b.name}*{v.name}, that is in none of the model's constraints;"
                " add a variable for this product"
            )
        L, U, is_integer = domain_of(v)
        if not math.isfinite(U - L):
            raise ValueError(f"its product {b.name}*{v.name} needs finite bounds on {v.name}")
        w = self._model._product.add()
        w.domain = pyo.Binary if _is_binary(v) else pyo.Integers if is_integer else pyo.Reals
        w.bounds = min(L, 0), max(U, 0)
        for row in (*[w >= L * b] * bool(L), w <= U * b, w >= v - U * (1 - b), w <= v - L * (1 - b)):
            self._model._product_rows.add(row)
        return w


def _is_binary(variable: Any) -> bool:
    lower, upper, is_integer = domain_of(variable)
    return is_integer and lower >= 0 and upper <= 1
