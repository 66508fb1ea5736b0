"""The equitable model (6) to (12): no route has more than Z conflict points."""

from typing import Any

import pyomo.core as pyo

from flmodels.problems.routing.data import EquitableData
from flmodels.problems.routing.formulations.assignment import assignment_model, weight_symbol


def build(data: EquitableData) -> pyo.ConcreteModel:
    N = data.largest_cluster

    model = assignment_model(data, f"equitable, arc-path, {data.count}")
    model.z = pyo.Var(model.CELLS, within=pyo.Binary, doc="(10): the cell has a conflict")

    @model.Constraint(model.CELLS, doc="(7): N z_ktl ≥ y_ktl")
    def conflict(model: pyo.ConcreteModel, k: str, t: int, l: int) -> object:
        return N * model.z[k, t, l] >= model.y[k, t, l]

    minimise_worst_route(model, data)
    return model


def minimise_worst_route(model: pyo.ConcreteModel, data: EquitableData) -> None:
    """Add the objective Z and constraint (9) to a model that has z."""
    M = {row: sum(data.weight[cell] for cell in cells) for row, cells in data.counted.items()}

    if data.count == "flown":
        model.ROUTES = pyo.Set(initialize=list(M), dimen=4, doc="(f, j, l, s) ∈ P: the options that Z limits")
        model.notation["(k, t) ∈ C_fjls"] = "the areas and periods of the cells that the option occupies"
        model.notation["M_fjls"] = "the maximum number of conflict points that the option can have"
        stated = f"Σ_{{(k,t)∈C_fjls}} {weight_symbol(data)}z_ktl ≤ Z + M_fjls (1 − x_fjls)"
    else:
        model.ROUTES = pyo.Set(initialize=list(M), dimen=2, doc="(f, j) ∈ P: flight f, route j")
        model.notation["(k, t, l) ∈ C_fj"] = "the route's areas, on the flight's levels, in the period of its take-off"
        stated = "Σ_{(k,t,l)∈C_fj} z_ktl ≤ Z"
    model.Z = pyo.Var(
        within=pyo.Integers,
        bounds=(0, max(M.values(), default=0)),
        doc="Z ≥ 0: the maximum number of conflict points on one route",
    )
    model.total = pyo.Objective(expr=model.Z, doc="Z")

    @model.Constraint(model.ROUTES, doc=f"(9): {stated}")
    def fair_share(model: pyo.ConcreteModel, *row: Any) -> object:
        conflicts = sum(data.weight[cell] * model.z[cell] for cell in data.counted[row])
        if data.count == "printed":
            return conflicts <= model.Z
        # For an option that is not chosen, M makes the constraint redundant.
        return conflicts <= model.Z + M[row] * (1 - model.x[row])
