"""The part that all the formulations share: everything except the budget constraints."""

import pyomo.core as pyo

from flmodels.problems.editable_model import EditableModel
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.notation import plus


def assignment_model(data: KnapsackData, name: str) -> pyo.ConcreteModel:
    b, L = data.profit, data.levels

    model = EditableModel(name)
    model.in_rounds = data.stated.is_relaxed  # tiny penalties were dropped, so rounds must check the true budgets
    model.linking = ["one_level"]  # without these constraints, there is one block for each level
    # The one-level problem P^l has no constraint (3): a flight need not take the level.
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

    # GROUPS is usually empty. It is filled for extreme data, when a solver's tolerance accepted a violated budget,
    # and in the last round of `cuts`.
    @model.Constraint(model.GROUPS, doc="Σ_{i∈G} x_ik ≤ |G| − 1")
    def not_all(model: pyo.ConcreteModel, number: int) -> object:
        k, G = data.groups[number]
        return sum(model.x[i, k] for i in G) <= len(G) - 1

    return model
