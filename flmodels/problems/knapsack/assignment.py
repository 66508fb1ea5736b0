"""What all the formulations share: everything but the rows that state the budgets."""

import math
from collections.abc import Iterable

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData


def assignment_model(data: KnapsackData, name: str) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name)
    model.in_rounds = data.stated.is_relaxed
    # P^l has no (3): a flight may go without the level.
    model.FLIGHTS = pyo.Set(
        initialize=[i for i in data.flights if i not in data.optional], doc="flight i, which must have one level"
    )
    model.OPTIONS = pyo.Set(initialize=list(data.profit), dimen=2, doc="flight i, and a level k that it may take")
    model.GROUPS = pyo.Set(initialize=range(len(data.groups)), doc="flights G that cannot all take one level k")

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="(4), (7): flight i takes level k")

    model.total = pyo.Objective(
        expr=pyo.quicksum(profit * model.x[option] for option, profit in data.profit.items()) + data.settled_profit,
        sense=pyo.maximize,
        doc="(1), (5): Σ b_ik x_ik",
    )

    @model.Constraint(model.FLIGHTS, doc="(3): Σ_k x_ik = 1")
    def one_level(model: pyo.ConcreteModel, i: str) -> object:
        return sum(model.x[i, k] for k in data.levels[i]) == 1

    # These are all that `cuts` has. The others get one for extreme data, or where a tolerance let an overspend through.
    @model.Constraint(model.GROUPS, doc="Σ_{i∈G} x_ik ≤ |G| − 1")
    def not_all(model: pyo.ConcreteModel, number: int) -> object:
        k, group = data.groups[number]
        return sum(model.x[i, k] for i in group) <= len(group) - 1

    return model


def tidy_sum(terms: Iterable[float]) -> float:
    """A sum without the noise of floats, which would spoil an exported file and CP-SAT's exact scaling."""
    terms = list(terms)
    total = math.fsum(terms)
    short = round(total, 6)
    return short if abs(total - short) <= 1e-15 * max(map(abs, terms), default=0) * len(terms) else total
