"""No budget is stated. The smallest groups that overspend are forbidden, as solutions show them.

A further neighbour never helps under any of the four rules, so no plan holds such a group G on its level k:

    Σ_{i∈G} x_ik ≤ |G| − 1
"""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    def separate(model: pyo.ConcreteModel) -> Iterator[Any]:
        # In a fractional point, a broken row has at most one member at ½ or less. This looks for those with none.
        taken = [option for option, x in model.x.items() if x.value > 0.5]
        for k, G in data.overspending(taken):
            yield sum(model.x[i, k] for i in G) <= len(G) - 1

    model = assignment_model(data, "knapsack, cuts")
    model.separate = separate
    model.in_rounds = True  # for `build` and `export`, which state the groups as the rows `not_all`
    return model
