"""The sets, variables and constraint families of a compiled model, read from the model itself."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.core as pyo

from flmodels.dispatch.model.compiler import Compiled, CompiledCp, CompiledMip
from flmodels.dispatch.model.linear import Family, declared_variables

_MOST_TERMS = 6


@dataclass(frozen=True)
class Part:
    """A set, a family of variables or of constraints, or the objective."""

    name: str
    size: int
    over: str = ""  # the set that indexes it
    doc: str = ""  # its meaning or its equation, as the builder gave it
    detail: str = ""  # a variable's domain; otherwise the first member, row or terms
    nonzeros: int | None = None


@dataclass(frozen=True)
class Outline:
    maximise: bool
    sets: list[Part]
    variables: list[Part]
    objective: Part
    constraints: list[Part]


def model_size(model: Compiled) -> dict[str, int | None]:
    """A CP model's rows are its constraints, and it has no matrix."""
    if isinstance(model, CompiledMip):
        matrix = model.payload
        return {"rows": matrix.rows.shape[0], "columns": model.width, "nonzeros": int(matrix.rows.nnz)}
    return {"rows": len(model.model.proto.constraints), "columns": model.width, "nonzeros": None}


def outline(model: Compiled) -> Outline:
    if isinstance(model, CompiledMip):
        return _Mip(model).outline()
    assert isinstance(model, CompiledCp)
    return _cp_outline(model)


def _number(value: float) -> str:
    return f"{value + 0.0:.10g}".replace("inf", "∞")


def _sum(terms: Iterable[tuple[float, str]], length: int, constant: float = 0.0) -> str:
    """`terms` need hold only the first few of the `length` that there are."""
    pieces = [
        f"{'−' if factor < 0 else '+'} {'' if abs(factor) == 1 else _number(abs(factor)) + ' '}{name}"
        for (factor, name), _ in zip(terms, range(_MOST_TERMS), strict=False)
    ]
    pieces += [f"+ … ({length:,} terms)"] * (length > _MOST_TERMS)
    pieces += [f"{'−' if constant < 0 else '+'} {_number(abs(constant))}"] * bool(constant)
    return " ".join(pieces).removeprefix("+ ") or "0"


def _domain(lower: Sequence[float], upper: Sequence[float], integer: Sequence[bool]) -> str:
    if not len(lower):
        return ""
    least, most = min(lower), max(upper)
    if all(integer) and least >= 0 and most <= 1:
        return "binary"
    kind = "integer" if all(integer) else "partly integer" if any(integer) else "continuous"
    return (
        f"{kind} {'in' if (least, most) == (max(lower), min(upper)) else 'within'} [{_number(least)}, {_number(most)}]"
    )


class _Mip:
    def __init__(self, model: CompiledMip) -> None:
        self._model, self._matrix = model, model.payload
        self._relations, self._sides = model.payload.relations("=", "≤", "≥")

    def outline(self) -> Outline:
        model, matrix, linear = self._model.model, self._matrix, self._model.linear
        sets = [
            Part(each.name, len(each), doc=each.doc or "", detail=_index(next(iter(each), "")))
            for each in model.component_objects((pyo.Set, pyo.RangeSet))
            if each.is_indexed() or each.isfinite()
        ]
        declared = [id(part) for part in declared_variables(model)]
        families = sorted(linear.column_families, key=lambda family: declared.index(id(family.component)))
        variables = [
            _part(f, _domain(*(side[f.places].tolist() for side in (matrix.lower, matrix.upper, matrix.integer))))
            for f in families
        ]
        costed = np.flatnonzero(matrix.cost)
        terms = self._sum(costed, linear.sign * matrix.cost[costed], linear.sign * matrix.offset)
        doc = linear.objective.parent_component().doc or ""
        objective = Part(linear.objective.name, 1, doc=doc, detail=terms, nonzeros=len(costed))
        return Outline(linear.sign < 0, sets, variables, objective, list(map(self._rows, linear.row_families)))

    def _rows(self, family: Family) -> Part:
        rows, first = self._matrix.rows, family.first
        if not family.indices:
            return _part(family, "", 0)
        own = np.arange(rows.indptr[first], rows.indptr[first + 1])
        own = own[np.argsort(rows.data[own] < 0, kind="stable")]
        row = f"{self._sum(rows.indices[own], rows.data[own])} {self._relations[first]} {_number(self._sides[first])}"
        return _part(family, row, int(rows.indptr[family.places.stop] - rows.indptr[first]))

    def _sum(self, columns: Any, factors: Any, constant: float = 0.0) -> str:
        return _sum(zip(factors, map(self._name, columns), strict=True), len(columns), constant)

    def _name(self, column: int) -> str:
        family = next(family for family in self._model.linear.column_families if int(column) in family.places)
        index = family.indices[column - family.first]
        return family.component.name + ("" if index is None else f"[{_index(index)}]")


def _index(index: Any) -> str:
    return ",".join(map(str, index)) if isinstance(index, tuple) else str(index)


def _part(family: Family, detail: str, nonzeros: int | None = None) -> Part:
    component = family.component
    sets = component.index_set().subsets() if component.is_indexed() else ()
    # A set that was given in place has no name, and would print all its members.
    named = set(map(id, component.model().component_objects((pyo.Set, pyo.RangeSet))))
    over = " × ".join(each.name for each in sets if id(each) in named)
    return Part(component.name, len(family.indices), over, component.doc or "", detail, nonzeros)


def _cp_outline(compiled: CompiledCp) -> Outline:
    """A family of constraints is those with one name. The dictionary `doc` on the model explains any name."""
    proto, docs = compiled.model.proto, getattr(compiled.model, "doc", {})
    families = {name: list((compiled.columns(name) or {}).values()) for name in compiled.family_names}
    if others := sorted(set(range(compiled.width)).difference(*families.values())):
        families["others"] = others
    variables = []
    for name, columns in families.items():
        domains = [list(proto.variables[column].domain) for column in columns]
        domain = _domain([ends[0] for ends in domains], [ends[-1] for ends in domains], [True])
        variables.append(Part(name, len(columns), doc=docs.get(name, ""), detail=domain))

    kinds = (
        [name.removeprefix("has_") for name in dir(proto.constraints[0]) if name.startswith("has_")]
        if len(proto.constraints)
        else []
    )
    groups = defaultdict(list)
    for row in proto.constraints:
        groups[row.name or next((kind for kind in kinds if getattr(row, f"has_{kind}")()), "empty")].append(row)
    constraints = [
        Part(name, len(rows), doc=docs.get(name, ""), detail=_cp_row(proto, rows[0])) for name, rows in groups.items()
    ]

    floating = proto.has_floating_point_objective()
    goal = proto.floating_point_objective if floating else proto.objective
    scale = 1 if floating else goal.scaling_factor or 1
    terms = ((scale * factor, _literal(proto, column)) for column, factor in zip(goal.vars, goal.coeffs, strict=True))
    detail = _sum(terms, len(goal.vars), scale * goal.offset)
    objective = Part("objective", 1, doc=docs.get("objective", ""), detail=detail, nonzeros=len(goal.vars))
    return Outline(compiled.sign < 0, [], variables, objective, constraints)


def _literal(proto: Any, reference: int) -> str:
    if reference < 0:
        return f"not {_literal(proto, -reference - 1)}"
    return proto.variables[reference].name or f"v{reference}"


def _cp_row(proto: Any, row: Any) -> str:
    if row.has_bool_or():
        stated = " or ".join(_literal(proto, literal) for literal in list(row.bool_or.literals)[:_MOST_TERMS])
        stated += " or …" * (len(row.bool_or.literals) > _MOST_TERMS)
    elif row.has_linear():
        terms = zip(row.linear.coeffs, (_literal(proto, column) for column in row.linear.vars), strict=True)
        stated = f"{_sum(terms, len(row.linear.vars))} {_cp_relation(list(row.linear.domain))}"
    else:
        return ""
    conditions = " and ".join(_literal(proto, literal) for literal in row.enforcement_literal)
    return f"{stated}, if {conditions}" if conditions else stated


def _cp_relation(domain: list[int]) -> str:
    open_below, open_above = domain[0] < -(2**62), domain[-1] > 2**62
    if len(domain) == 4 and open_below and open_above and domain[2] - domain[1] == 2:
        return f"≠ {domain[1] + 1}"
    if len(domain) == 2 and (open_below or open_above or domain[0] == domain[1]):
        return f"≤ {domain[1]}" if open_below else f"≥ {domain[0]}" if open_above else f"= {domain[0]}"
    return "∈ " + " ∪ ".join(f"[{low}, {high}]" for low, high in zip(domain[::2], domain[1::2], strict=True))
