"""Read a linear Pyomo model into a matrix.

Pyomo's own compilers visit every node of every expression, and that is most of the time of an export. A linear model
is nearly all plain sums, which are read here directly. Whatever else a row holds goes to Pyomo.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import compress
from operator import attrgetter
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression, MonomialTermExpression, NegationExpression, SumExpression
from pyomo.repn.linear import LinearRepnVisitor
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import without_noise
from flmodels.core.errors import InputError
from flmodels.dispatch.model.matrix import Matrix

_PLAIN = (int, float)
_SUMS = (LinearExpression, SumExpression)
_DEEPEST = 20  # sums within sums; Pyomo's visitor takes any depth
_ROUNDING, _SOLVER_ROUNDING = 1e-9, 1e-6
DOMAIN_SLOTS = ("_domain", "_lb", "_ub", "_fixed", "_value")


@dataclass(frozen=True)
class Family:
    """The columns or rows that one of the model's components gives: from `first` on, one for each index."""

    component: Any
    first: int
    indices: Sequence[Any]

    @property
    def places(self) -> range:
        return range(self.first, self.first + len(self.indices))


class _Terms:
    """The terms of many expressions, one after another. A variable is known by its id."""

    def __init__(self) -> None:
        self.ids: list[int] = []
        self.coefficients: list[float] = []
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
                coefficients.append(scale * (factor if factor.__class__ in _PLAIN else pyo.value(factor)))
            elif kind in _PLAIN:
                constant += scale * term
            elif kind in _SUMS and depth < _DEEPEST:
                constant += self.add(term, scale, depth + 1)
            elif kind is NegationExpression and depth < _DEEPEST:
                constant += self.add(term.args[0], -scale, depth + 1)
            else:
                form = self._visitor.walk_expression(term)
                if form.nonlinear is not None:
                    raise ValueError("it has a nonlinear term")
                ids += form.linear
                coefficients += (scale * float(factor) for factor in form.linear.values())
                constant += scale * float(form.constant)
        return constant


class LinearModel:
    """`matrix` minimises `sign` × the model's objective."""

    def __init__(self, model: Any) -> None:
        _refuse_other_components(model)
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"the model must have one active objective, but has {len(objectives)}")
        self.objective = objectives[0]
        self.sign = 1 if self.objective.sense == pyo.minimize else -1

        costs, terms = _Terms(), _Terms()
        offset = _constant_of(self.objective, costs, self.sign)
        families = model.component_objects(pyo.Constraint, active=True)
        read = [(part, *_read_rows(part, terms)) for part in families if not _is_alias(part, model)]
        parts = list(declared_variables(model))
        variables = [variable for part in parts for variable in part.values()]
        ids = np.fromiter(map(id, variables), np.int64, len(variables))
        self._ids, self._column = np.unique(ids, return_index=True)
        used = self.columns(np.array(costs.ids + terms.ids, np.int64))
        self.column_families, declared = _by_first_use(parts, used)
        place = np.argsort(declared)
        self._column = place[self._column]

        ends, lower, upper = np.concatenate([np.zeros((3, 0)), *(numbers for _, _, numbers in read)], axis=1)
        columns, starts = place[used[len(costs.ids) :]].astype(np.int32), np.append(0, ends).astype(np.int32)
        rows = csr_array((np.array(terms.coefficients, float), columns, starts), (len(ends), len(variables)))
        rows.sum_duplicates()
        rows.eliminate_zeros()
        cost = self._dense(costs)
        finite = all(np.isfinite(numbers).all() for numbers in (cost, offset, rows.data))
        if not (finite and (lower < np.inf).all() and (upper > -np.inf).all()):
            raise InputError("the model has a coefficient that is not a finite number")
        source, row_lower, row_upper = _one_sided(without_noise(lower), without_noise(upper), np.diff(rows.indptr) == 0)
        self.row_families = list(_row_families([(part, indices) for part, indices, _ in read], source))
        least, most, integer = _domains(variables)[declared].T
        self.matrix = Matrix(cost, offset, rows[source], row_lower, row_upper, least.copy(), most.copy(), integer > 0)

    def columns(self, ids: Ints) -> Ints:
        """The column of each variable, from its id."""
        places = np.searchsorted(self._ids, ids)
        if (places == len(self._ids)).any() or (self._ids[places] != ids).any():
            raise InputError("the model uses a variable that belongs to another model, or to none")
        return self._column[places]

    def row_of(self, expression: Any) -> tuple[Floats, float]:
        """A named expression as a coefficient for each column, and a constant."""
        terms = _Terms()
        constant = _constant_of(expression, terms, 1)
        return self._dense(terms), constant

    def _dense(self, terms: _Terms) -> Floats:
        columns = self.columns(np.array(terms.ids, np.int64))
        return np.bincount(columns, np.array(terms.coefficients, float), len(self._ids)).astype(float)


def declared_variables(block: Any) -> Iterator[Any]:
    """In every kind of block, such as the disjuncts that a transformation has left behind."""
    for part in block.component_objects(descend_into=False):
        if part.ctype is pyo.Var and not part.is_reference():
            yield part
        elif isinstance(part, pyo.Block) and not part.is_reference():
            for inner in part.values():
                yield from declared_variables(inner)


def _is_alias(constraints: Any, model: Any) -> bool:
    """Whether it only refers to rows that are read where they stand."""
    if not constraints.is_reference():
        return False
    read = {id(block) for block in model.block_data_objects(active=True)}
    return all(id(row.parent_block()) in read for row in constraints.values())


def _refuse_other_components(model: Any) -> None:
    """An SOS or a disjunction would otherwise be left out unseen."""
    known = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)
    for part in model.component_objects(active=True):
        if isinstance(part, ActiveComponent) and part.ctype not in known:
            raise InputError(f"the model is not a linear program: {part.name} is a {part.ctype.__name__}")


def _constant_of(named: Any, terms: _Terms, scale: int) -> float:
    try:
        return float(terms.add(named.expr, scale))
    except (PyomoException, TypeError, ValueError) as error:
        raise InputError(f"the model is not a linear program: {named.name}: {error}") from None


def _read_rows(constraints: Any, terms: _Terms) -> tuple[list[Any], Floats]:
    """The indices of the active rows; and for each, where its terms end, and its two sides."""
    indices, ends, lowers, uppers, constants = [], [], [], [], []
    add, ids = terms.add, terms.ids
    try:
        for index, row in constraints.items():
            if row.active:
                lower, body, upper = row.to_bounded_expression()
                constants.append(0.0 if body is None else add(body))
                indices.append(index)
                ends.append(len(ids))
                lowers.append(-np.inf if lower is None else lower if lower.__class__ in _PLAIN else pyo.value(lower))
                uppers.append(np.inf if upper is None else upper if upper.__class__ in _PLAIN else pyo.value(upper))
    except (PyomoException, TypeError, ValueError) as error:
        raise InputError(f"the model is not a linear program: {constraints.name}: {error}") from None
    numbers = np.array([ends, lowers, uppers], float)
    with np.errstate(invalid="ignore"):
        numbers[1:] -= np.array(constants, float)
    return indices, numbers


def _by_first_use(parts: list[Any], used: Ints) -> tuple[list[Family], Ints]:
    """The families of columns, in the order that Pyomo gives them; and each column's place among those declared.

    A variable that no row has keeps its column, since a plan may be read from it.
    """
    starts = np.cumsum([0, *map(len, parts)])
    first_use = np.full(len(parts), len(used))
    np.minimum.at(first_use, np.searchsorted(starts, used, "right") - 1, np.arange(len(used)))
    families, declared = [], np.zeros(0, np.int64)
    for part in np.argsort(first_use, kind="stable").tolist():
        families.append(Family(parts[part], len(declared), list(parts[part].keys())))
        declared = np.append(declared, np.arange(starts[part], starts[part + 1]))
    return families, declared


def _domains(variables: list[Any]) -> Floats:
    """A row for each variable: its bounds, and 1 if it is an integer."""
    # Pyomo is slow to work these out, so it is asked once for each run of variables that hold the same objects.
    new = _differs(variables, DOMAIN_SLOTS) if slots_tell_domains(DOMAIN_SLOTS) else np.ones(len(variables), bool)
    runs = np.array([_domain(variable) for variable in compress(variables, new.tolist())], float).reshape(-1, 3)
    # GLPK refuses an integer variable with a fractional bound.
    whole = runs[:, 2] > 0
    runs[whole, 0], runs[whole, 1] = np.ceil(runs[whole, 0] - _ROUNDING), np.floor(runs[whole, 1] + _ROUNDING)
    return runs[np.cumsum(new) - 1]


def _differs(variables: list[Any], slots: tuple[str, ...]) -> Bools:
    """Whether each variable's private fields hold other objects than those of the one before it."""
    new = np.arange(len(variables)) == 0
    for slot in slots:
        new[1:] |= np.diff(np.fromiter(map(id, map(attrgetter(slot), variables)), np.int64, len(variables))) != 0
    return new


@cache
def slots_tell_domains(slots: tuple[str, ...]) -> bool:
    """Whether, in this version of Pyomo, every change to a variable shows in those fields."""
    changes = {"domain": pyo.Integers, "lb": 0, "ub": 1, "fixed": True, "value": 1}
    model = pyo.ConcreteModel()
    model.v = pyo.Var(list(changes), [0, 1])
    for name, value in changes.items():
        setattr(model.v[name, 1], name, value)
    try:
        return bool(_differs(list(model.v.values()), slots).all())
    except AttributeError:
        return False


def _domain(variable: Any) -> tuple[float, float, bool]:
    integer = variable.is_integer()
    if not (integer or variable.is_continuous()):
        raise InputError(f"variable {variable.name} is neither integer nor continuous")
    if variable.fixed and variable.value is None:
        raise InputError(f"variable {variable.name} is fixed, but has no value")
    lower, upper = (variable.value, variable.value) if variable.fixed else variable.bounds
    # It may have been fixed at what a solver gave.
    if variable.fixed and integer and abs(lower - np.rint(lower)) <= _SOLVER_ROUNDING:
        lower = upper = np.rint(lower)
    return -np.inf if lower is None else lower, np.inf if upper is None else upper, integer


def _one_sided(lower: Floats, upper: Floats, empty: Bools) -> tuple[Ints, Floats, Floats]:
    """Split each range in two, and drop what cannot fail. Gives each new row's source, and its sides."""
    idle = empty & (lower <= _ROUNDING) & (upper >= -_ROUNDING)
    wanted = np.column_stack([np.isfinite(upper), np.isfinite(lower) & (lower != upper)]) & ~idle[:, None]
    source, is_lower = np.nonzero(wanted)
    lower, upper = lower[source], upper[source]
    return source, np.where((is_lower == 1) | (lower == upper), lower, -np.inf), np.where(is_lower, np.inf, upper)


def _row_families(read: list[tuple[Any, list[Any]]], source: Ints) -> Iterator[Family]:
    start = 0
    for part, indices in read:
        first, end = np.searchsorted(source, [start, start + len(indices)]).tolist()
        yield Family(part, first, [indices[place] for place in (source[first:end] - start).tolist()])
        start += len(indices)
