"""The partial-ordering formulation of list colouring, after Jabrayilov and Mutzel (2018).

This is `edge` after a change of variables, so it has the same LP bound. The difference is in branching. A branch on
u_ik splits a flight's levels into high and low ones, while a branch on x_ik separates only one level from the rest.
"""

from itertools import pairwise

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations.assignment import add_costs, model_with_sets


def build(data: ColouringData) -> pyo.ConcreteModel:
    higher = {(i, k): next_k for i in data.flights for k, next_k in pairwise(sorted(data.levels[i]))}

    model = model_with_sets(data, "colouring, order")
    model.STEPS = pyo.Set(
        initialize=list(higher), dimen=2, doc="(i, k, l) ∈ S: flight i may take level k, and its next higher level is l"
    )
    model.u = u = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="flight i is on level k or higher")

    @model.Expression(
        model.OPTIONS, doc="x_ik: flight i takes level k; it is u_ik − u_il, or u_ik on its highest level"
    )
    def x(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return u[i, k] - u[i, higher[i, k]] if (i, k) in higher else u[i, k]

    add_costs(model, data)

    @model.Constraint(model.FLIGHTS, doc="u_ik = 1, where k = min(K_i)")
    def lowest(model: pyo.ConcreteModel, i: str) -> object:
        return u[i, min(data.levels[i])] == 1

    @model.Constraint(model.STEPS, doc="u_ik ≥ u_il")
    def ordered(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return u[i, k] >= u[i, higher[i, k]]

    @model.Constraint(model.CLASHES, doc="(4): x_ik + x_jk ≤ 1 + y_ijk")
    def apart(model: pyo.ConcreteModel, i: str, j: str, k: int) -> object:
        y_ijk = 0 if data.conflict_free else model.y[i, j, k]
        return model.x[i, k] + model.x[j, k] - y_ijk <= 1

    return model
