"""The equitable model (6) to (12) on fewer cells, and with smaller constants.

As in `compact.py`, a cell that only one flight can reach is removed, and cells with the same options are merged. (7)
and (8) become one constraint without y. Each cell has its own N: the number of flights that can reach it.
"""

import pyomo.core as pyo

from flmodels.problems.routing.data import EquitableData
from flmodels.problems.routing.formulations.assignment import options_model
from flmodels.problems.routing.formulations.equitable import minimise_worst_route


def build(data: EquitableData) -> pyo.ConcreteModel:
    data = data.compacted()
    N = {cell: len({f for f, *_ in options}) for cell, options in data.occupants.items()}

    model = options_model(data, f"equitable, compact, {data.count}")
    model.notation["N_ktl"] = "the number of flights that can reach the cell"
    model.z = pyo.Var(model.CELLS, within=pyo.Binary, doc="(10): the cell has a conflict")

    @model.Constraint(model.CELLS, doc="(7), (8): Σ_{(f,j,l,s)∈O_ktl} x_fjls ≤ 1 + (N_ktl − 1) z_ktl")
    def conflict(model: pyo.ConcreteModel, k: str, t: int, l: int) -> object:
        return sum(model.x[option] for option in data.occupants[k, t, l]) <= 1 + (N[k, t, l] - 1) * model.z[k, t, l]

    minimise_worst_route(model, data)
    return model
