"""Read a linear Pyomo model into a matrix, and remember which component each row and column is from."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component_namer import index_repr
from scipy.sparse import csr_array

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.decimals import difference
from flmodels.core.errors import InputError
from flmodels.core.row_template import TemplateRows, members_at
from flmodels.dispatch.model.domains import domains
from flmodels.dispatch.model.matrix import Matrix, Sos
from flmodels.dispatch.model.mistakes import MISTAKES, cause_of, refuse_other_components
from flmodels.dispatch.model.products import Products
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.model.terms import Terms, not_finite

_ROUNDING, _NOISE = 1e-9, 1e-15  # relative to a row's constant, and absolute


@dataclass(frozen=True)
class Family:
    """The columns or rows that one of the model's components gives: from `first` on, one for each index."""

    component: Any  # None for what is added to the model
    first: int
    indices: Sequence[Any]
    title: str = ""  # the name of what is added

    @cached_property
    def name(self) -> str:
        return self.title or self.component.name

    @property
    def places(self) -> range:
        return range(self.first, self.first + len(self.indices))


def member_at(families: Sequence[Family], place: int) -> tuple[Family, Any]:
    family = families[bisect_right(families, place, key=lambda family: family.first) - 1]
    return family, family.indices[place - family.first]


def name_at(families: Sequence[Family], place: int) -> str:
    """As Pyomo writes it, such as budget[A,350]."""
    family, index = member_at(families, place)
    return family.name + ("" if index is None else index_repr(index))


@dataclass(frozen=True)
class Declared:
    """Constraints as a model declares them. A range gives two of `rows`, and one that cannot fail gives none."""

    families: list[Family]
    lower: Floats
    upper: Floats
    rows: Rows
    source: Ints  # the constraint of each of `rows`


class LinearModel:
    """`matrix` minimises `sign` × the model's objective. The products in `goals` get columns too."""

    def __init__(self, model: Any, goals: Mapping[str, Any] | None = None) -> None:
        refuse_other_components(model)
        self._products = Products()
        self.objective = _objective(model)
        self.sign = -1 if self.objective is not None and self.objective.sense == pyo.maximize else 1
        costs, terms = Terms(self._products), Terms(self._products)
        offset = 0.0 if self.objective is None else costs.add_named(self.objective.expr, self.objective.name, self.sign)
        for name, goal in (goals or {}).items():
            Terms(self._products).add_named(goal, name)
        constraints = [
            part for part in model.component_objects(pyo.Constraint, active=True) if not _is_alias(part, model)
        ]
        read = [(part, *terms.add_rows(part)) for part in constraints]
        read += [(part, *terms.add_rows(part)) for part in self._products.components(pyo.Constraint)]
        self._products.is_closed = True

        parts = [*declared_variables(model), *self._products.components(pyo.Var)]
        keys = [list(part.keys()) for part in parts]
        variables = list(chain.from_iterable(map(members_at, parts, keys)))
        ids = np.fromiter(map(id, variables), np.int64, len(variables))
        self._ids, self._column = np.unique(ids, return_index=True)
        in_costs = self.columns(costs.ids, "the objective")
        in_rows = self._columns_in_rows(read, terms)
        self.column_families, declared = _by_first_use(parts, keys, np.append(in_costs, in_rows))
        place = np.argsort(declared)
        self._column = place[self._column]
        self._variables, self._declared_place = variables, declared

        self.declared = self._declared(read, terms, place[in_rows])
        self.row_families = list(_row_families(self.declared))
        rows, (least, most, integer) = self.declared.rows, domains(variables)[declared].T
        cost = np.bincount(place[in_costs], np.array(costs.coefficients, float), len(variables)).astype(float)
        sets = tuple(map(self._sos, model.component_data_objects(pyo.SOSConstraint, active=True)))
        self.matrix = Matrix(
            cost, offset, rows.coefficients, rows.lower, rows.upper, least.copy(), most.copy(), integer > 0, sets
        )

    @cached_property
    def variables(self) -> list[Any]:
        """By column."""
        return [self._variables[place] for place in self._declared_place.tolist()]

    def columns(self, ids: Sequence[int] | Ints, name: str | Callable[[int], str] = "the model") -> Ints:
        """The column of each variable, from its id. `name` is what uses them, or gives that from a place in `ids`."""
        ids = np.asarray(ids, np.int64)
        places = np.searchsorted(self._ids, ids)
        if (foreign := np.append(self._ids, 0)[places] != ids).any():
            user = name if isinstance(name, str) else name(int(foreign.argmax()))
            raise InputError(f"{user} uses a variable that belongs to another model, or to none")
        return self._column[places]

    def row_of(self, expression: Any, name: str) -> tuple[Floats, float]:
        """An expression as a coefficient for each column, and a constant."""
        terms = Terms(self._products)
        constant = terms.add_named(expression, name)
        columns = self.columns(terms.ids, name)
        return np.bincount(columns, np.array(terms.coefficients, float), len(self._ids)).astype(float), constant

    def rows_of(self, relations: Iterable[Any], name: str) -> Rows:
        """Further rows on the model's variables. An error calls them `name`."""
        scratch = pyo.ConcreteModel()
        scratch.add_component(name, constraints := pyo.ConstraintList())
        for relation in relations:
            try:
                constraints.add(relation)
            except MISTAKES as error:
                raise InputError(f"{name} has a constraint that cannot be used: {cause_of(error)}") from None
        terms = Terms(self._products)
        read = [(constraints, *terms.add_rows(constraints))]
        return self._declared(read, terms, self._columns_in_rows(read, terms)).rows

    def _columns_in_rows(self, read: list[tuple[Any, list[Any], Floats]], terms: Terms) -> Ints:
        def row_of_term(term: int) -> str:
            families, (ends, *_) = _joined(read)
            return name_at(families, int(np.searchsorted(ends, term, "right")))

        return self.columns(terms.ids, row_of_term)

    def _declared(self, read: list[tuple[Any, list[Any], Floats]], terms: Terms, columns: Ints) -> Declared:
        families, (ends, lower, upper, constants) = _joined(read)
        entries = np.array(terms.coefficients, float), columns.astype(np.int32), np.append(0, ends).astype(np.int32)
        rows = csr_array(entries, (len(ends), len(self._ids)))
        rows.sum_duplicates()
        rows.eliminate_zeros()
        faulty = ~((lower < np.inf) & (upper > -np.inf) & np.isfinite(constants))
        faulty[np.searchsorted(rows.indptr, np.flatnonzero(~np.isfinite(rows.data)), "right") - 1] = True
        if faulty.any():
            raise not_finite(name_at(families, int(faulty.argmax())))
        lower, upper = (difference(side, constants, np.abs(constants)) for side in (lower, upper))
        noise = np.maximum(_NOISE, _ROUNDING * np.abs(constants))
        idle = (np.diff(rows.indptr) == 0) & (lower <= noise) & (upper >= -noise)
        source, row_lower, row_upper = _one_sided(lower, upper, idle)
        return Declared(families, lower, upper, Rows(rows[source], row_lower, row_upper), source)

    def _sos(self, declared: Any) -> Sos:
        if declared.level not in (1, 2):
            raise InputError(f"{declared.name} is an SOS of level {declared.level}; use level 1 or 2, or binaries")
        members = sorted(declared.get_items(), key=lambda member: member[1])
        return Sos(
            declared.name, declared.level, self.columns([id(variable) for variable, _ in members], declared.name)
        )


def _objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError(
            f"the model must have one active objective, but has {len(objectives)}, such as {objectives[0].name} and"
            f" {objectives[1].name}; deactivate the others, or rank them with model.goals and model.ranking"
        )
    if objectives and objectives[0].expr is None:
        raise InputError(f"the objective {objectives[0].name} has no expression")
    return objectives[0] if objectives else None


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
    if isinstance(constraints, TemplateRows) or not constraints.is_reference():
        return False
    read = {id(block) for block in model.block_data_objects(active=True)}
    return all(id(row.parent_block()) in read for row in constraints.values())


def _joined(read: list[tuple[Any, list[Any], Floats]]) -> tuple[list[Family], Floats]:
    """From what `Terms.add_rows` gave for each component."""
    firsts = np.cumsum([0, *(len(indices) for _, indices, _ in read)]).tolist()
    families = [Family(part, first, indices) for (part, indices, _), first in zip(read, firsts, strict=False)]
    return families, np.concatenate([np.zeros((4, 0)), *(numbers for _, _, numbers in read)], axis=1)


def _by_first_use(parts: list[Any], keys: list[list[Any]], used: Ints) -> tuple[list[Family], Ints]:
    """The families of columns, in the order that Pyomo gives them; and each column's place among those declared.

    A variable that no row has keeps its column, since a plan may be read from it.
    """
    starts = np.cumsum([0, *map(len, parts)])
    first_use = np.full(len(parts), len(used))
    np.minimum.at(first_use, np.repeat(np.arange(len(parts)), np.diff(starts))[used], np.arange(len(used)))
    families, declared, first = [], [np.zeros(0, np.int64)], 0
    for part in np.argsort(first_use, kind="stable").tolist():
        families.append(Family(parts[part], first, keys[part]))
        declared.append(np.arange(starts[part], starts[part + 1]))
        first += len(declared[-1])
    return families, np.concatenate(declared)


def _one_sided(lower: Floats, upper: Floats, idle: Bools) -> tuple[Ints, Floats, Floats]:
    """Split each range in two, and drop what cannot fail. Gives each new row's source, and its sides."""
    wanted = np.column_stack([np.isfinite(upper), np.isfinite(lower) & (lower != upper)]) & ~idle[:, None]
    source, is_lower = np.nonzero(wanted)
    lower, upper = lower[source], upper[source]
    return source, np.where((is_lower == 1) | (lower == upper), lower, -np.inf), np.where(is_lower, np.inf, upper)


def _row_families(declared: Declared) -> Iterator[Family]:
    source = np.ascontiguousarray(declared.source)
    for family in declared.families:
        first, end = np.searchsorted(source, [family.first, family.places.stop]).tolist()
        places = source[first:end] - family.first
        is_whole = np.array_equal(places, np.arange(len(family.indices)))
        yield Family(family.component, first, family.indices if is_whole else [family.indices[at] for at in places])
