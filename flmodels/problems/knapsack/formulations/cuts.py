"""No budget is stated. Round by round, the smallest groups that overspend in the last plan are forbidden.

A further neighbour never helps under any of the four rules, so no plan holds such a group, and every round is a
relaxation. A round whose plan holds every budget is optimal.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    model = assignment_model(data, "knapsack, cuts")
    model.in_rounds = True
    return model
