"""The sets, variables and constraint families of a Pyomo model, read from the model itself."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
import pyomo.core as pyo

from flmodels.dispatch.model.linear import declared_variables, member_at
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.rows import Rows

MOST_TERMS = 6

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Domain:
    """Of a family of variables. A bound is None if its members differ in it."""

    lower: float | None
    upper: float | None
    is_binary: bool
    is_integer: bool
    has_integers: bool


@dataclass(frozen=True)
class Part:
    """A set, a family of variables or of constraints, or the objective."""

    name: str
    size: int
    over: str = ""  # the set that indexes it
    doc: str = ""  # its meaning or its equation, as the builder gave it
    detail: str = ""  # a variable's domain; otherwise the first member, row or terms
    nonzeros: int | None = None
    index_sets: tuple[tuple[str, int], ...] = ()  # the name of each, if it has one, and its dimension
    arguments: tuple[str, ...] = ()  # what its rule calls the indices
    domain: Domain | None = None


@dataclass(frozen=True)
class Outline:
    maximise: bool
    sets: list[Part]
    variables: list[Part]
    objective: Part
    constraints: list[Part]
    notation: dict[str, str] = field(default_factory=dict)  # symbol -> meaning, for what is no component
    parameters: list[Part] = field(default_factory=list)
    expressions: list[Part] = field(default_factory=list)
    separated: list[Part] = field(default_factory=list)  # the families of rows that `separate` can add


def _number(value: float) -> str:
    return f"{value + 0.0:.10g}".replace("inf", "∞")


def sum_text(terms: Iterable[tuple[float, str]], length: int, constant: float = 0.0, most: int = MOST_TERMS) -> str:
    """`terms` need hold only the first few of the `length` that there are."""
    pieces = [
        f"{'−' if factor < 0 else '+'} {'' if abs(factor) == 1 else _number(abs(factor)) + ' '}{name}"
        for (factor, name), _ in zip(terms, range(most), strict=False)
    ]
    pieces += [f"+ … ({length:,} terms)"] * (length > most)
    pieces += [f"{'−' if constant < 0 else '+'} {_number(abs(constant))}"] * bool(constant)
    return " ".join(pieces).removeprefix("+ ") or "0"


def domain_text(lower: Sequence[float], upper: Sequence[float], integer: Sequence[bool]) -> str:
    if not len(lower):
        return ""
    least, most = min(lower), max(upper)
    if all(integer) and least >= 0 and most <= 1:
        return "binary"
    kind = "integer" if all(integer) else "partly integer" if any(integer) else "continuous"
    return (
        f"{kind} {'in' if (least, most) == (max(lower), min(upper)) else 'within'} [{_number(least)}, {_number(most)}]"
    )


def domain_of(lower: Sequence[float], upper: Sequence[float], integer: Sequence[bool]) -> Domain | None:
    if not len(lower):
        return None
    least, most = (side[0] if min(side) == max(side) else None for side in (lower, upper))
    return Domain(least, most, all(integer) and min(lower) >= 0 and max(upper) <= 1, all(integer), any(integer))


def notation_of(model: Any) -> dict[str, str]:
    notation = getattr(model, "notation", None)
    return {str(symbol): str(meaning) for symbol, meaning in notation.items()} if isinstance(notation, dict) else {}


def row_text(model: CompiledMip, rows: Rows, row: int, most: int = MOST_TERMS) -> str:
    """With its positive terms first."""
    terms = sorted(zip(*rows.terms(row), strict=True), key=lambda term: term[1] < 0)
    relation = "=" if rows.lower[row] == rows.upper[row] else "≤" if np.isfinite(rows.upper[row]) else "≥"
    return f"{_terms_text(model, terms, most=most)} {relation} {_number(rows.sides[row])}"


def _terms_text(
    model: CompiledMip, terms: list[tuple[int, float]], constant: float = 0.0, most: int = MOST_TERMS
) -> str:
    def name(column: int) -> str:
        family, index = member_at(model.linear.column_families, column)
        return family.name + ("" if index is None else f"[{_index(index)}]")

    return sum_text(((factor, name(column)) for column, factor in terms), len(terms), constant, most)


def mip_outline(compiled: CompiledMip) -> Outline:
    model, matrix, linear = compiled.model, compiled.payload, compiled.linear
    named_sets = list(model.component_objects((pyo.Set, pyo.RangeSet)))
    named = set(map(id, named_sets))

    def part(first: Any, size: int, detail: str, nonzeros: int | None = None) -> Part:
        """For a component, with its copies in the other members of an indexed Block."""
        # A set that was given in place has no name, and would print all its members.
        over = [one for owner in _owners(first) if owner.is_indexed() for one in owner.index_set().subsets()]
        names = " × ".join(_shared_name(one) for one in over if id(one) in named)
        index_sets = tuple((_shared_name(one) if id(one) in named else "", _dimension(one)) for one in over)
        return Part(_shared_name(first), size, names, first.doc or "", detail, nonzeros, index_sets, _arguments(first))

    def documented(kind: type) -> list[Part]:
        families = _by_name(model.component_objects(kind), lambda one: one).values()
        return [part(own[0], sum(map(len, own)), "") for own in families if own[0].doc]

    sets = [
        Part(name, sum(map(len, own)), doc=own[0].doc or "", detail=_index(next(iter(own[0]), "")))
        for name, own in _by_name(
            (one for one in named_sets if one.is_indexed() or one.isfinite()), lambda one: one
        ).items()
    ]

    variables = []
    order = {id(variable): place for place, variable in enumerate(declared_variables(model))}
    in_order = sorted(linear.column_families, key=lambda family: order.get(id(family.component), len(order)))
    for families in _by_name(in_order, attrgetter("component")).values():
        columns = [column for family in families for column in family.places]
        sides = [side[columns].tolist() for side in (matrix.lower, matrix.upper, matrix.integer)]
        variable = part(families[0].component, len(columns), domain_text(*sides))
        variables.append(replace(variable, domain=domain_of(*sides)))

    constraints, starts = [], matrix.rows.indptr
    for families in _by_name(linear.row_families, attrgetter("component")).values():
        first = next((row_text(compiled, matrix.constraints, one.first) for one in families if one.indices), "")
        nonzeros = sum(int(starts[one.places.stop] - starts[one.first]) for one in families)
        size = sum(len(one.indices) for one in families)
        constraints.append(part(families[0].component, size, first, nonzeros))
    for own in _by_name(model.component_objects(pyo.SOSConstraint, active=True), lambda one: one).values():
        if members := [member for one in own for member in one.values() if member.active]:
            names = [variable.name for variable in members[0].get_variables()]
            shown = ", ".join(names[:MOST_TERMS] + ["…"] * (len(names) > MOST_TERMS))
            constraints.append(part(own[0], len(members), f"SOS{members[0].level} of {shown}"))

    costed = np.flatnonzero(matrix.cost)
    terms = list(zip(costed.tolist(), (linear.sign * matrix.cost[costed]).tolist(), strict=True))
    detail = _terms_text(compiled, terms, linear.sign * matrix.offset)
    objective = Part("objective", 1, detail=detail, nonzeros=len(costed))
    if linear.objective is not None:
        objective = replace(objective, name=linear.objective.name, doc=linear.objective.parent_component().doc or "")
    return Outline(
        linear.sign < 0,
        sets,
        variables,
        objective,
        constraints,
        notation=notation_of(model),
        parameters=documented(pyo.Param),
        expressions=documented(pyo.Expression),
        separated=_separated(model),
    )


def _separated(model: Any) -> list[Part]:
    """The lines with a quantifier in the docstring of `separate`."""
    separate = getattr(model, "separate", None)
    lines = (inspect.getdoc(separate) or "").splitlines() if callable(separate) else []
    return [Part("separate", 0, doc=line.strip()) for line in lines if "∀" in line or r"\forall" in line]


def _dimension(index_set: Any) -> int:
    return index_set.dimen if isinstance(index_set.dimen, int) else 1


def _arguments(component: Any) -> tuple[str, ...]:
    # Pyomo wraps a rule, and has no public way to the function.
    code = getattr(getattr(getattr(component, "rule", None), "_fcn", None), "__code__", None)
    return code.co_varnames[1 : code.co_argcount] if code else ()


def _index(index: Any) -> str:
    return ",".join(map(str, index)) if isinstance(index, tuple) else str(index)


def _owners(component: Any) -> list[Any]:
    """The blocks that hold a component, from the outermost on and without the model; and then the component."""
    block = component.parent_block()
    is_inner = block is not None and block.parent_block() is not None
    return [*(_owners(block.parent_component()) if is_inner else ()), component]


def _shared_name(component: Any) -> str:
    """Such as f[*].take, for the variable `take` in each member of the Block `f`."""
    *blocks, own = _owners(component)
    return "".join(f"{block.local_name}{'[*]' * block.is_indexed()}." for block in blocks) + own.local_name


def _by_name(items: Iterable[_Item], component: Callable[[_Item], Any]) -> dict[str, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[_shared_name(component(item))].append(item)
    return groups
