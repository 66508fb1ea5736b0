"""Dantzig–Wolfe decomposition by flight: a flight on a level chooses the neighbours that may join it there.

A pattern S is a maximal set of neighbours that stays within the budget of flight i on level k. The constraints describe
the convex hull of one flight's budget constraint, so no model that treats each budget separately has a better LP bound.
The weights u need not be binary: if x is integer, every pattern with a positive weight contains all the neighbours on
that level.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    S = data.patterns
    N = {(i, k): range(len(S[i, k])) for i, k in S}

    model = assignment_model(data, "knapsack, patterns")
    model.in_rounds = False  # patterns count even the smallest penalty
    model.PAYERS = pyo.Set(initialize=list(S), dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in S for j in data.neighbours[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays a penalty if j is also on level k",
    )
    model.PATTERNS = pyo.Set(
        initialize=[(i, k, n) for i, k in N for n in N[i, k]],
        dimen=3,
        doc="(i, k, n) ∈ N: flight i, level k, and the number n of a pattern",
    )
    model.u = pyo.Var(model.PATTERNS, bounds=(0, 1), doc="i is on level k, and only the flights of S_ikn may join it")
    model.notation["j ∈ S_ikn"] = "a pattern: a maximal set of neighbours that stays within the budget of i on level k"
    x, u = model.x, model.u

    @model.Constraint(model.PAYERS, doc="Σ_n u_ikn = x_ik")
    def one_pattern(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(u[i, k, n] for n in N[i, k]) == x[i, k]

    @model.Constraint(model.PAYMENTS, doc="x_ik + x_jk − 1 ≤ Σ_{n:j∈S_ikn} u_ikn")
    def meet(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return x[i, k] + x[j, k] - 1 <= sum(u[i, k, n] for n in N[i, k] if j in S[i, k][n])

    return model
