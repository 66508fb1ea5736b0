"""The outline of a CP-SAT model."""

from typing import Any

from flmodels.dispatch.model.cp import CompiledCp
from flmodels.dispatch.model.outline import MOST_TERMS, Outline, Part, domain_of, domain_text, notation_of, sum_text


def cp_outline(compiled: CompiledCp) -> Outline:
    """A family of constraints is those with one name. The dictionary `doc` on the model explains any name."""
    proto, docs = compiled.model.proto, getattr(compiled.model, "doc", {})
    families = {name: list((compiled.columns(name) or {}).values()) for name in compiled.family_names}
    if others := sorted(set(range(compiled.width)).difference(*families.values())):
        families["others"] = others
    variables = []
    for name, columns in families.items():
        domains = [list(proto.variables[column].domain) for column in columns]
        lower, upper = [ends[0] for ends in domains], [ends[-1] for ends in domains]
        detail, domain = domain_text(lower, upper, [True]), domain_of(lower, upper, [True])
        variables.append(Part(name, len(columns), doc=docs.get(name, ""), detail=detail, domain=domain))

    constraints = [
        Part(name, len(places), doc=docs.get(name, ""), detail=cp_row_text(proto, proto.constraints[places[0]]))
        for name, places in compiled.constraint_families.items()
    ]

    floating = proto.has_floating_point_objective()
    goal = proto.floating_point_objective if floating else proto.objective
    scale = 1 if floating else goal.scaling_factor or 1
    terms = ((scale * factor, _literal(proto, column)) for column, factor in zip(goal.vars, goal.coeffs, strict=True))
    detail = sum_text(terms, len(goal.vars), scale * goal.offset)
    objective = Part("objective", 1, doc=docs.get("objective", ""), detail=detail, nonzeros=len(goal.vars))
    return Outline(compiled.sign < 0, [], variables, objective, constraints, notation_of(compiled.model))


def _literal(proto: Any, reference: int) -> str:
    if reference < 0:
        return f"not {_literal(proto, -reference - 1)}"
    return proto.variables[reference].name or f"v{reference}"


def cp_row_text(proto: Any, row: Any) -> str:
    if row.has_bool_or():
        stated = " or ".join(_literal(proto, literal) for literal in list(row.bool_or.literals)[:MOST_TERMS])
        stated += " or …" * (len(row.bool_or.literals) > MOST_TERMS)
    elif row.has_linear():
        terms = zip(row.linear.coeffs, (_literal(proto, column) for column in row.linear.vars), strict=True)
        stated = f"{sum_text(terms, len(row.linear.vars))} {_cp_relation(list(row.linear.domain))}"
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
