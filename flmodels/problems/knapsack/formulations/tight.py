"""The model of `big_m.py` with the smallest valid M, and no constraint for a budget that cannot be exceeded."""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P = data.penalty, data.room  # room is the budget with its tolerance
    M = {(i, k): data.excess((i, k), p[i, k].values()) for i, k in data.binding}

    model = assignment_model(data, "knapsack, tight")
    model.notation |= notation.PENALTIES | {"M_ik": "Σ_{j∈S_ik} p̄_ij − P_ik"}
    model.PAYERS = pyo.Set(
        initialize=data.binding, dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded"
    )
    x = model.x

    @model.Constraint(model.PAYERS, doc="(2), (6): Σ_{j∈S_ik} p̄_ij x_jk + M_ik x_ik ≤ M_ik + P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(p[i, k][j] * x[j, k] for j in p[i, k]) + M[i, k] * x[i, k] <= M[i, k] + P[i, k]

    return model
