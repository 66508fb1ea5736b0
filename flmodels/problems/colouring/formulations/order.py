"""The partial-ordering formulation of list colouring, after Jabrayilov and Mutzel (2018).

It is `edge` in other variables, so it has the same LP bound. But a branch on u_ik splits a flight's levels into the
high and the low ones, where a branch on x_ik splits off a single level.
"""

from itertools import pairwise

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations.assignment import add_costs, model_with_sets


def build(data: ColouringData) -> pyo.ConcreteModel:
    higher = {(i, k): next_k for i in data.flights for k, next_k in pairwise(sorted(data.levels[i]))}

    model = model_with_sets(data, "colouring, order")
    model.STEPS = pyo.Set(initialize=list(higher), dimen=2, doc="flight i may take level k, and a next higher one l")
    model.u = u = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="flight i is on level k or higher")

    @model.Expression(model.OPTIONS, doc="x_ik = u_ik − u_il: flight i takes level k")
    def x(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return u[i, k] - u[i, higher[i, k]] if (i, k) in higher else u[i, k]

    add_costs(model, data)

    @model.Constraint(model.FLIGHTS, doc="u_ik = 1 for the lowest level k of i")
    def lowest(model: pyo.ConcreteModel, i: str) -> object:
        return u[i, min(data.levels[i])] == 1

    @model.Constraint(model.STEPS, doc="u_ik ≥ u_il")
    def ordered(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return u[i, k] >= u[i, higher[i, k]]

    @model.Constraint(
        model.CLASHES, doc="(4): u_ik − u_il + u_jk − u_jm ≤ 1 + y_ijk, where l and m are their next levels above k"
    )
    def apart(model: pyo.ConcreteModel, i: str, j: str, k: int) -> object:
        y_ijk = 0 if data.conflict_free else model.y[i, j, k]
        return model.x[i, k] + model.x[j, k] - y_ijk <= 1

    return model
