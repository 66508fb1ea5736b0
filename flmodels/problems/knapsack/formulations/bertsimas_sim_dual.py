"""Bertsimas and Sim's model, which Klopfenstein and Nace give as RP_Γ in their section IV-A.

The worst-case penalty of flight i on level k is an LP: maximise Σ_j p̄_ij x_jk u_j, with Σ_j u_j ≤ Γ and 0 ≤ u_j ≤ 1.
Its dual has a variable z for the first constraint, and y_j for each upper bound. The constraints below require a dual
solution whose value is at most the budget P.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P = data.penalty, data.room  # room is the budget with its tolerance
    S = {(i, k): list(p[i, k]) for i, k in data.binding}  # the flights that i pays for on level k
    Γ = {(i, k): min(data.gamma[i], len(S[i, k])) for i, k in S}  # at most all of them count
    M = {(i, k): data.excess((i, k), data.worst((i, k))) for i, k in S}  # the smallest valid M

    model = assignment_model(data, "robust, dual")
    model.notation |= notation.PENALTIES | notation.GAMMA
    model.notation["M_ik"] = "the sum of the Γ_ik largest penalties, minus P_ik"
    model.PAYERS = pyo.Set(initialize=list(S), dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in S for j in S[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays a penalty if j is also on level k",
    )
    model.z = pyo.Var(
        model.PAYERS,
        bounds=lambda _, i, k: (0, max(p[i, k].values())),
        doc="0 ≤ z_ik ≤ max_j p̄_ij: the threshold above which a penalty is among the Γ largest",
    )
    model.y = pyo.Var(
        model.PAYMENTS,
        bounds=lambda _, i, k, j: (0, p[i, k][j]),
        doc="0 ≤ y_ikj ≤ p̄_ij: the amount by which the penalty for j exceeds z_ik",
    )
    x, y, z = model.x, model.y, model.z

    @model.Constraint(model.PAYERS, doc="Γ_ik z_ik + Σ_{j∈S_ik} y_ikj + M_ik x_ik ≤ M_ik + P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return Γ[i, k] * z[i, k] + sum(y[i, k, j] for j in S[i, k]) + M[i, k] * x[i, k] <= M[i, k] + P[i, k]

    @model.Constraint(model.PAYMENTS, doc="z_ik + y_ikj ≥ p̄_ij x_jk")
    def cover(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return z[i, k] + y[i, k, j] >= p[i, k][j] * x[j, k]

    return model
