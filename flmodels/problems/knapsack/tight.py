"""The same model with the least M that is valid, and no row for a budget that cannot be broken."""

import pyomo.core as pyo

from flmodels.problems.knapsack.assignment import assignment_model, tidy_sum
from flmodels.problems.knapsack.data import KnapsackData


def build(data: KnapsackData) -> pyo.ConcreteModel:
    model = assignment_model(data, "knapsack, tight")
    model.PAYERS = pyo.Set(initialize=data.binding, dimen=2, doc="the options that could overspend")

    @model.Constraint(model.PAYERS, doc="(2), (6): Σ_j p_ij x_jk + M_ik x_ik ≤ M_ik + P_ik, M_ik = Σ_j p_ij − P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        penalty = data.penalty[i, k]
        most = tidy_sum(penalty.values())
        charge = sum(p * model.x[j, k] for j, p in penalty.items())
        return charge + tidy_sum([most, -data.room[i, k]]) * model.x[i, k] <= most

    return model
