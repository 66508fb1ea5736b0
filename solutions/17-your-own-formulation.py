import math

import networkx as nx
import pyomo.environ as pyo

from course import mark


def one_y_for_a_pair(data):
    # A pair shares at most one level, so one y is enough for all its constraints.
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(data.cost), within=pyo.Binary)
    model.y = pyo.Var(sorted({(i, j) for i, j, _ in data.clashes}), within=pyo.Binary)
    model.one_level = pyo.Constraint(data.flights, rule=lambda m, i: sum(m.x[i, k] for k in data.levels[i]) == 1)
    model.apart = pyo.Constraint(data.clashes, rule=lambda m, i, j, k: m.x[i, k] + m.x[j, k] <= 1 + m.y[i, j])
    cost = sum(price * model.x[option] for option, price in data.cost.items())
    model.total = pyo.Objective(expr=data.conflict_weight * sum(model.y.values()) + cost + data.settled_cost)
    return model


mark("one-y", one_y_for_a_pair)


def shifted_mean(seconds, shift):
    return math.prod(time + shift for time in seconds) ** (1 / len(seconds)) - shift


mark("shifted-mean", shifted_mean)

# Four flights that all meet need four levels.
mark("counterexample", nx.complete_graph(4))
