"""What the two MIP formulations share: all but the rows that keep flights apart."""

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData


def assignment_model(data: ColouringData, name: str) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name)
    model.FLIGHTS = pyo.Set(initialize=data.flights, doc="flight i")
    # (3): only the levels that a flight may take have a variable.
    model.OPTIONS = pyo.Set(initialize=list(data.cost), dimen=2, doc="flight i, and a level k that it may take")
    model.CLASHES = pyo.Set(initialize=data.clashes, dimen=3, doc="i and j conflict if both take level k")
    model.TOLERATED = pyo.Set(
        initialize=[] if data.conflict_free else data.clashes, dimen=3, doc="the clashes that may be left"
    )

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="flight i takes level k")
    model.y = pyo.Var(model.TOLERATED, within=pyo.Binary, doc="i and j are left in conflict on level k")

    # Section IV-B: (conflicts, cost) in lexicographic order.
    model.total = pyo.Objective(
        expr=pyo.quicksum(data.conflict_weight * y for y in model.y.values())
        + pyo.quicksum(cost * model.x[option] for option, cost in data.cost.items())
        + data.settled_cost,
        doc="W Σ_ijk y_ijk + Σ_ik c_ik x_ik",
    )

    @model.Constraint(model.FLIGHTS, doc="Σ_k x_ik = 1")
    def one_level(model: pyo.ConcreteModel, i: str) -> object:
        return sum(model.x[i, k] for k in data.levels[i]) == 1

    return model
