"""The equitable model (6) to (12) on fewer cells, and with smaller constants.

As in `compact.py`, a cell that only one flight can reach goes, and one cell stands for all with the same options.
(7) and (8) become one row with no y, and each cell has its own N: the number of flights that can reach it.
"""

from typing import Any

import pyomo.core as pyo

from flmodels.problems.routing.data import EquitableData


def build(data: EquitableData) -> pyo.ConcreteModel:
    data = data.compacted()
    N = {cell: len({f for f, *_ in options}) for cell, options in data.occupants.items()}
    M = {row: sum(data.weight[cell] for cell in cells) for row, cells in data.counted.items()}

    model = pyo.ConcreteModel(f"equitable, compact, {data.count}")
    model.FLIGHTS = pyo.Set(initialize=list(data.options), doc="flight f")
    model.OPTIONS = pyo.Set(initialize=list(data.cost), dimen=4, doc="flight f, route j, level l, slot s")
    model.CELLS = pyo.Set(initialize=list(data.weight), dimen=3, doc="area k, period t, level l")
    model.ROUTES = pyo.Set(
        initialize=list(M),
        dimen=4 if data.count == "flown" else 2,
        doc="an option, or as printed a flight and its route",
    )

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="(11): the option is flown")
    model.z = pyo.Var(model.CELLS, within=pyo.Binary, doc="(10): the cell holds a conflict")
    model.Z = pyo.Var(within=pyo.Integers, bounds=(0, max(M.values(), default=0)), doc="the most on one route")
    model.total = pyo.Objective(expr=model.Z, doc="Z")

    @model.Constraint(model.FLIGHTS, doc="(6): Σ_jls x_fjls = 1")
    def one_option(model: pyo.ConcreteModel, f: str) -> object:
        return sum(model.x[option] for option in data.options[f]) == 1

    @model.Constraint(model.CELLS, doc="(7), (8): Σ a x ≤ 1 + (N_ktl − 1) z_ktl")
    def conflict(model: pyo.ConcreteModel, k: str, t: int, l: int) -> object:
        return sum(model.x[option] for option in data.occupants[k, t, l]) <= 1 + (N[k, t, l] - 1) * model.z[k, t, l]

    @model.Constraint(model.ROUTES, doc="(9): Σ z ≤ Z along a route")
    def fair_share(model: pyo.ConcreteModel, *row: Any) -> object:
        conflicts = sum(data.weight[cell] * model.z[cell] for cell in data.counted[row])
        if data.count == "printed":
            return conflicts <= model.Z
        # An option that is not flown bears nothing.
        return conflicts <= model.Z + M[row] * (1 - model.x[row])

    return model
