"""The clique formulation of list colouring: each level takes at most one flight of each clique."""

from itertools import combinations

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import edge
from flmodels.problems.colouring.formulations.assignment import assignment_model


def build(data: ColouringData) -> pyo.ConcreteModel:
    if data.conflict_free:
        model, cliques = assignment_model(data, ""), data.cliques
    else:
        # n flights of a clique on one level are n(n − 1)/2 conflicts, but its constraint counts only n − 1.
        # So the edge constraints are kept to count conflicts, and the larger cliques are added to tighten the bound.
        model, cliques = edge.build(data), [(k, flights) for k, flights in data.cliques if len(flights) > 2]
    model.name = "colouring, clique"
    model.CLIQUES = pyo.Set(
        initialize=range(len(cliques)), doc="(Q, k) ∈ C: flights Q that all conflict on one level k"
    )

    @model.Constraint(model.CLIQUES, doc="(4) for a clique Q: Σ_{i∈Q} x_ik ≤ 1 + Σ_{i<j∈Q} y_ijk")
    def clique(model: pyo.ConcreteModel, q: int) -> object:
        k, Q = cliques[q]
        tolerated = 0 if data.conflict_free else sum(model.y[i, j, k] for i, j in combinations(Q, 2))
        return sum(model.x[i, k] for i in Q) - tolerated <= 1

    return model
