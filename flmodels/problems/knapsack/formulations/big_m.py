"""Klopfenstein and Nace's model (1) to (4), or (5) to (7) for one level, with the M that their paper suggests.

For `robust-share`, only the flights of I_c have penalties in the data, so this is RP^l(I_c).
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P = data.penalty, data.room  # room is the budget with its tolerance
    M = {(i, k): data.total((i, k)) for i, k in p}

    model = assignment_model(data, "knapsack, big-m")
    model.notation |= notation.PENALTIES | {"M_ik": "Σ_{j∈S_ik} p̄_ij"}
    model.PAYERS = pyo.Set(initialize=list(p), dimen=2, doc="(i, k) ∈ B: the options that may pay penalties")
    x = model.x

    @model.Constraint(model.PAYERS, doc="(2), (6): Σ_{j∈S_ik} p̄_ij x_jk + M_ik x_ik ≤ M_ik + P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(p[i, k][j] * x[j, k] for j in p[i, k]) + M[i, k] * x[i, k] <= M[i, k] + P[i, k]

    return model
