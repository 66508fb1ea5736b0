"""Balas's convex hull of "flight i is on another level, or its budget holds". It needs no big-M.

The budget constraint is multiplied by x_ik, and w_ikj stands for the product x_ik x_jk.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P = data.penalty, data.room  # room is the budget with its tolerance

    model = _with_products(data, "knapsack, hull")
    x, w = model.x, model.w

    @model.Constraint(model.PAYERS, doc="Σ_{j∈S_ik} p̄_ij w_ikj ≤ P_ik x_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(p[i, k][j] * w[i, k, j] for j in p[i, k]) <= P[i, k] * x[i, k]

    return model


def build_robust(data: KnapsackData) -> pyo.ConcreteModel:
    """The same convex hull, for the constraints of Bertsimas and Sim's model."""
    p, P = data.penalty, data.room
    Γ = {(i, k): min(data.gamma[i], len(p[i, k])) for i, k in data.binding}  # at most all of them count

    model = _with_products(data, "robust, hull")
    model.notation |= notation.GAMMA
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
    x, w, y, z = model.x, model.w, model.y, model.z

    @model.Constraint(model.PAYERS, doc="Γ_ik z_ik + Σ_{j∈S_ik} y_ikj ≤ P_ik x_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return Γ[i, k] * z[i, k] + sum(y[i, k, j] for j in p[i, k]) <= P[i, k] * x[i, k]

    @model.Constraint(model.PAYMENTS, doc="z_ik + y_ikj ≥ p̄_ij w_ikj")
    def cover(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return z[i, k] + y[i, k, j] >= p[i, k][j] * w[i, k, j]

    return model


def _with_products(data: KnapsackData, name: str) -> pyo.ConcreteModel:
    model = assignment_model(data, name)
    model.notation |= notation.PENALTIES
    model.PAYERS = pyo.Set(
        initialize=data.binding, dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded"
    )
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in data.binding for j in data.penalty[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays a penalty if j is also on level k",
    )
    model.w = pyo.Var(model.PAYMENTS, bounds=(0, 1), doc="i and j are both on level k")

    @model.Constraint(model.PAYMENTS, doc="w_ikj ≥ x_ik + x_jk − 1")
    def meet(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return model.w[i, k, j] >= model.x[i, k] + model.x[j, k] - 1

    return model
