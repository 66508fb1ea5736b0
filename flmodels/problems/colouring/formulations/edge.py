"""The edge formulation of list colouring: the simplest MIP, with a constraint for each pair and level."""

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations.assignment import assignment_model


def build(data: ColouringData) -> pyo.ConcreteModel:
    model = assignment_model(data, "colouring, edge")

    @model.Constraint(model.CLASHES, doc="(4): x_ik + x_jk ≤ 1 + y_ijk")
    def apart(model: pyo.ConcreteModel, i: str, j: str, k: int) -> object:
        y_ijk = 0 if data.conflict_free else model.y[i, j, k]
        return model.x[i, k] + model.x[j, k] - y_ijk <= 1

    return model
