"""A CP-SAT model as a Pyomo model that allows all its solutions, so that it has an LP relaxation."""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from flmodels.dispatch.model.cp import CompiledCp, kind_of

_LINEAR = ("linear", "bool_or", "bool_and", "at_most_one", "exactly_one", "empty")


def cp_as_mip(compiled: CompiledCp) -> tuple[Any, list[str]]:
    """Also gives the names of the constraints and variables that it states only in part, or not at all."""
    proto, model = compiled.model.proto, pyo.ConcreteModel()
    domains = [list(variable.domain) for variable in proto.variables]
    x: dict[int, Any] = {}
    weakened = []
    for name, columns in compiled.named_columns.items():
        own = {index: column for index, column in columns.items() if column not in x}
        variables = pyo.Var(*[] if None in columns else [list(own)], within=pyo.Integers)
        model.add_component(_unused(model, name), variables)
        for index, column in own.items():
            x[column] = variables[index]
            x[column].bounds = domains[column][0], domains[column][-1]
        weakened += [name] * any(len(domains[column]) > 2 for column in own.values())

    for name, places in compiled.constraint_families.items():
        rows = [proto.constraints[place] for place in places]
        model.add_component(_unused(model, name), listed := pyo.ConstraintList())
        for relation in (relation for row in rows for relation in _relations(row, x, domains)):
            listed.add(
                pyo.Constraint.Infeasible
                if relation is False
                else pyo.Constraint.Skip
                if relation is True
                else relation
            )
        weakened += [name] * any(
            kind_of(row) not in _LINEAR or (row.has_linear() and len(row.linear.domain) > 2) for row in rows
        )

    if compiled.has_objective:
        floating = proto.has_floating_point_objective()
        goal = proto.floating_point_objective if floating else proto.objective
        scale = 1 if floating else goal.scaling_factor or 1
        total = pyo.quicksum(scale * a * x[column] for column, a in zip(goal.vars, goal.coeffs, strict=True))
        model.add_component(
            _unused(model, "objective"), pyo.Objective(expr=total + scale * goal.offset, sense=compiled.sign)
        )
    return model, weakened


def _unused(model: Any, name: str) -> str:
    return _unused(model, f"_{name}") if hasattr(model, name) else name


def _relations(row: Any, x: dict[int, Any], domains: list[list[int]]) -> Iterator[Any]:
    def total(literals: Any) -> Any:
        return sum(x[literal] if literal >= 0 else 1 - x[-literal - 1] for literal in literals)

    # It is 0 where the constraint is enforced.
    off = len(row.enforcement_literal) - total(row.enforcement_literal)
    kind = kind_of(row)
    if kind in ("bool_or", "exactly_one"):
        yield total(getattr(row, kind).literals) + off >= 1
    if kind in ("at_most_one", "exactly_one"):
        literals = getattr(row, kind).literals
        yield total(literals) <= 1 + (len(literals) - 1) * off
    if kind == "bool_and":
        yield from (total([literal]) + off >= 1 for literal in row.bool_and.literals)
    if kind == "lin_max" and not len(row.enforcement_literal):
        target, *parts = (
            part.offset + sum(a * x[column] for column, a in zip(part.vars, part.coeffs, strict=True))
            for part in (row.lin_max.target, *row.lin_max.exprs)
        )
        yield from (target >= part for part in parts)
    if kind == "linear":
        terms, allowed = list(zip(row.linear.coeffs, row.linear.vars, strict=True)), list(row.linear.domain)
        body = sum(a * x[column] for a, column in terms)
        least, most = (sum(end(a * domains[c][0], a * domains[c][-1]) for a, c in terms) for end in (min, max))
        if not allowed:
            yield off >= 1
        elif allowed[0] == allowed[-1] and not len(row.enforcement_literal):
            yield body == allowed[0]
        else:
            yield from [body >= allowed[0] - (allowed[0] - least) * off] if allowed[0] > least else []
            yield from [body <= allowed[-1] + (most - allowed[-1]) * off] if allowed[-1] < most else []
