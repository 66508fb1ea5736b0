"""Lazy constraints in place of the budgets: a minimal group that exceeds a budget is forbidden once it is found.

In all four problems, adding a neighbour never lowers a flight's penalties. So no feasible plan has all flights of such
a group G on level k:

    Σ_{i∈G} x_ik ≤ |G| − 1
"""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    def separate(model: pyo.ConcreteModel) -> Iterator[Any]:
        # A violated constraint has at most one member with x ≤ ½. This search finds those where all have x > ½.
        taken = [option for option, x in model.x.items() if x.value > 0.5]
        for k, G in data.overspending(taken):
            yield sum(model.x[i, k] for i in G) <= len(G) - 1

    model = assignment_model(data, "knapsack, cuts")
    model.separate = separate
    model.in_rounds = True  # for `build` and `export`, which write the groups as the constraints `not_all`
    return model
