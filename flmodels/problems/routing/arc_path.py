"""The arc-path model (1) to (5): the largest cluster R, the conflicts Σy, and the cost."""

from typing import Any

import pyomo.core as pyo

from flmodels.problems.routing.assignment import assignment_model
from flmodels.problems.routing.data import RouteLevelData


def build(data: RouteLevelData) -> pyo.ConcreteModel:
    model = assignment_model(data, "route-level, arc-path")
    model.R = pyo.Var(bounds=(1, data.largest_cluster), doc="(5): the most flights in one cell")

    @model.Constraint(model.CELLS, doc="(1): y_ktl + 1 ≤ R")
    def cluster(model: pyo.ConcreteModel, *cell: Any) -> object:
        return model.y[cell] + 1 <= model.R

    goals = {
        "max_cluster": model.R,
        "excess": pyo.quicksum(weight * model.y[cell] for cell, weight in data.weight.items()),
        "cost": pyo.quicksum(cost * model.x[option] for option, cost in data.cost.items()) + data.settled_cost,
    }
    model.goals = pyo.Expression(list(goals), initialize=goals)
    model.total = pyo.Objective(
        expr=sum(weight * model.goals[name] for weight, name in zip(data.goal_weights, goals, strict=True)),
        doc="R + α Σ_ktl y_ktl + β Σ_fjls c_fjls x_fjls",
    )
    return model
