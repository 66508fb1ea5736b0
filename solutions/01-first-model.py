import pyomo.environ as pyo

from course import mark


def with_capacity(cost, conflicts, capacity):
    model = level_model(cost, conflicts)
    levels = sorted({k for i, k in cost})
    model.room = pyo.Constraint(levels, rule=lambda m, k: sum(m.x[:, k]) <= capacity)
    return model


mark("capacity", with_capacity)


def with_order(cost, conflicts, i, j):
    model = level_model(cost, conflicts)
    levels = sorted({k for _, k in cost})
    model.higher = pyo.Constraint(expr=sum(k * (model.x[i, k] - model.x[j, k]) for k in levels) >= 10)
    return model


mark("higher", with_order)


def largest_group(flights, conflicts):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(flights, within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    model.apart = pyo.Constraint(conflicts, rule=lambda m, i, j: m.x[i] + m.x[j] <= 1)
    return model


mark("stable-set", largest_group)
