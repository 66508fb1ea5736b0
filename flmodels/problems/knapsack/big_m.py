"""The paper's model (1) to (4), or (5) to (7) for one level, with the M that it suggests.

For `robust-share`, only the flights of I_c have penalties in the data, so this is RP^l(I_c).
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.assignment import assignment_model, tidy_sum
from flmodels.problems.knapsack.data import KnapsackData


def build(data: KnapsackData) -> pyo.ConcreteModel:
    model = assignment_model(data, "knapsack, big-m")
    model.PAYERS = pyo.Set(initialize=list(data.penalty), dimen=2, doc="the options that may pay for conflicts")

    @model.Constraint(model.PAYERS, doc="(2), (6): Σ_j p_ij x_jk + M_ik x_ik ≤ M_ik + P_ik, with M_ik = Σ_j p_ij")
    def budget(model: pyo.ConcreteModel, i: str, k: int) -> object:
        penalty = data.penalty[i, k]
        big_m = tidy_sum(penalty.values())
        charge = sum(p * model.x[j, k] for j, p in penalty.items())
        return charge + big_m * model.x[i, k] <= tidy_sum([big_m, data.room[i, k]])

    return model
