"""Bertsimas and Sim's model RP_Γ of section IV-A: the worst Γ penalties, priced by the dual of choosing them."""

import pyomo.core as pyo

from flmodels.problems.knapsack.assignment import assignment_model, tidy_sum
from flmodels.problems.knapsack.data import KnapsackData


def build(data: KnapsackData) -> pyo.ConcreteModel:
    model = assignment_model(data, "robust, dual")
    model.PAYERS = pyo.Set(initialize=data.binding, dimen=2, doc="the options that could overspend")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in data.binding for j in data.penalty[i, k]],
        dimen=3,
        doc="i pays for meeting j on level k",
    )

    model.z = pyo.Var(
        model.PAYERS,
        bounds=lambda _, i, k: (0, max(data.penalty[i, k].values())),
        doc="the penalty from which on a conflict is among the worst Γ",
    )
    model.y = pyo.Var(
        model.PAYMENTS, bounds=lambda _, i, k, j: (0, data.penalty[i, k][j]), doc="by how much j's penalty exceeds z"
    )

    @model.Constraint(model.PAYERS, doc="Γ_i z_ik + Σ_j y_ikj + M_ik x_ik ≤ M_ik + P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        penalty = data.penalty[i, k]
        gamma = min(data.gamma[i], len(penalty))
        # The most that the rule can charge is M + P.
        most = tidy_sum(p * min(1, gamma - place) for place, p in enumerate(penalty.values()) if place < gamma)
        charge = gamma * model.z[i, k] + sum(model.y[i, k, j] for j in penalty)
        return charge + tidy_sum([most, -data.room[i, k]]) * model.x[i, k] <= most

    @model.Constraint(model.PAYMENTS, doc="z_ik + y_ikj ≥ p̄_ij x_jk")
    def cover(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return model.z[i, k] + model.y[i, k, j] >= data.penalty[i, k][j] * model.x[j, k]

    return model
