"""The arc-path model (1) to (5): the largest cluster R, the excess Σy, and the cost."""

import pyomo.core as pyo

from flmodels.problems.notation import plus
from flmodels.problems.routing.data import RouteLevelData
from flmodels.problems.routing.formulations.assignment import assignment_model, weight_symbol


def build(data: RouteLevelData) -> pyo.ConcreteModel:
    c, N = data.cost, data.largest_cluster

    model = assignment_model(data, "route-level, arc-path")
    model.linking = ["one_option", "cluster"]  # without these constraints, there is one block for each level
    model.R = pyo.Var(bounds=(1, N), doc="(5): 1 ≤ R ≤ N: the maximum number of flights in one cell")
    model.notation |= {"c_fjls": "the cost of the option", "α, β": "the weights of the excess and of the cost"}

    @model.Constraint(model.CELLS, doc="(1): y_ktl + 1 ≤ R")
    def cluster(model: pyo.ConcreteModel, k: str, t: int, l: int) -> object:
        return model.y[k, t, l] + 1 <= model.R

    goals = {
        "max_cluster": model.R,
        "excess": pyo.quicksum(weight * model.y[cell] for cell, weight in data.weight.items()),
        "cost": pyo.quicksum(c[option] * model.x[option] for option in c) + data.settled_cost,
    }
    model.goals = pyo.Expression(list(goals), initialize=goals)
    ρ, _, β = data.goal_weights
    if ρ != 1:
        model.notation["ρ"] = "the weight of R"
    model.total = pyo.Objective(
        expr=sum(weight * model.goals[name] for weight, name in zip(data.goal_weights, goals, strict=True)),
        doc=f"{'ρ ' * (ρ != 1)}R + α Σ_{{(k,t,l)∈C}} {weight_symbol(data)}y_ktl + β Σ_{{(f,j,l,s)∈O}} c_fjls x_fjls"
        + plus(β * data.settled_cost),
    )
    return model
