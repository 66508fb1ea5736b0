"""What all the formulations share: everything but the rows that state the budgets."""

import pyomo.core as pyo

from flmodels.problems.editable_model import EditableModel
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.notation import plus


def assignment_model(data: KnapsackData, name: str) -> pyo.ConcreteModel:
    b, L = data.profit, data.levels

    model = EditableModel(name)
    model.in_rounds = data.stated.is_relaxed  # the data left out tiny penalties, so rounds must make up for them
    model.linking = ["one_level"]  # without these rows, each level is a model of its own
    # P^l has no (3): a flight may go without the level.
    model.FLIGHTS = pyo.Set(
        initialize=[i for i in data.flights if i not in data.optional], doc="i ∈ F: flight i, which must have one level"
    )
    model.OPTIONS = pyo.Set(initialize=list(b), dimen=2, doc="(i, k) ∈ O: flight i, and a level k that it may take")
    model.GROUPS = pyo.Set(
        initialize=range(len(data.groups)), doc="(G, k) ∈ X: flights G that cannot all take one level k"
    )
    model.notation = {"k ∈ L_i": "the levels that flight i may take", "b_ik": "the profit of flight i on level k"}

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="(4), (7): flight i takes level k")

    model.total = pyo.Objective(
        expr=pyo.quicksum(b[i, k] * model.x[i, k] for i, k in b) + data.settled_profit,
        sense=pyo.maximize,
        doc="(1), (5): Σ_{(i,k)∈O} b_ik x_ik" + plus(data.settled_profit),
    )

    @model.Constraint(model.FLIGHTS, doc="(3): Σ_{k∈L_i} x_ik = 1")
    def one_level(model: pyo.ConcreteModel, i: str) -> object:
        return sum(model.x[i, k] for k in L[i]) == 1

    # A model gets these for extreme data, where a tolerance let an overspend through, or as the last round of `cuts`.
    @model.Constraint(model.GROUPS, doc="Σ_{i∈G} x_ik ≤ |G| − 1")
    def not_all(model: pyo.ConcreteModel, number: int) -> object:
        k, G = data.groups[number]
        return sum(model.x[i, k] for i in G) <= len(G) - 1

    return model
