"""Dantzig–Wolfe decomposition by flight: a flight on a level chooses the neighbours that may join it there.

A pattern S is a largest set of neighbours that flight i can bear on level k. The rows are the convex hull of one
flight's budget, so no model that states each budget on its own has a better LP bound. The weights u need not be
binary: where x is whole, every pattern that has some weight holds all the neighbours who are there.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    S = data.patterns
    N = {(i, k): range(len(S[i, k])) for i, k in S}

    model = assignment_model(data, "knapsack, patterns")
    model.in_rounds = False  # patterns count even the tiniest penalty
    model.PAYERS = pyo.Set(initialize=list(S), dimen=2, doc="(i, k) ∈ B: the options that could overspend")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in S for j in data.neighbours[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays for meeting j on level k",
    )
    model.PATTERNS = pyo.Set(
        initialize=[(i, k, n) for i, k in N for n in N[i, k]],
        dimen=3,
        doc="(i, k, n) ∈ N: flight i, level k, and the number n of a pattern",
    )
    model.u = pyo.Var(model.PATTERNS, bounds=(0, 1), doc="i is on level k, and only the flights of S_ikn may join it")
    model.notation["j ∈ S_ikn"] = "a pattern: a largest set of neighbours that i can bear on level k"
    x, u = model.x, model.u

    @model.Constraint(model.PAYERS, doc="Σ_n u_ikn = x_ik")
    def one_pattern(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(u[i, k, n] for n in N[i, k]) == x[i, k]

    @model.Constraint(model.PAYMENTS, doc="x_ik + x_jk − 1 ≤ Σ_{n:j∈S_ikn} u_ikn")
    def meet(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return x[i, k] + x[j, k] - 1 <= sum(u[i, k, n] for n in N[i, k] if j in S[i, k][n])

    return model
