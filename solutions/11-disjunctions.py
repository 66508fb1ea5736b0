from itertools import combinations

import pyomo.environ as pyo

from course import mark


def with_disjunctive_cuts(arrival):
    # If i goes first, then d_j ≥ g_ij, so the first term is at least 1. Otherwise the second term is.
    model = big_m_model(arrival)
    model.cuts = pyo.ConstraintList()
    for i, j in combinations(arrival, 2):
        g_ij, g_ji = arrival[i] + 4 - arrival[j], arrival[j] + 4 - arrival[i]
        if g_ij > 0 and g_ji > 0:
            model.cuts.add(model.d[j] / g_ij + model.d[i] / g_ji >= 1)
    return model


mark("disjunctive-cuts", with_disjunctive_cuts)


def budget_hull(penalty, budget):
    pairs = [(i, j) for i in penalty for j in penalty[i]]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(penalty), within=pyo.Binary)
    model.w = pyo.Var(pairs, within=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)

    @model.Constraint(list(penalty))
    def fits(model, i):
        return sum(p * model.w[i, j] for j, p in penalty[i].items()) <= budget * model.x[i]

    # The bounds of the copies: 0 ≤ w_ij ≤ x_i, and 0 ≤ x_j − w_ij ≤ 1 − x_i.
    model.on_upper = pyo.Constraint(pairs, rule=lambda m, i, j: m.w[i, j] <= m.x[i])
    model.off_lower = pyo.Constraint(pairs, rule=lambda m, i, j: m.x[j] - m.w[i, j] >= 0)
    model.off_upper = pyo.Constraint(pairs, rule=lambda m, i, j: m.x[j] - m.w[i, j] <= 1 - m.x[i])
    return model


mark("budget-hull", budget_hull)


def delay_or_leave(arrival, price):
    model = big_m_model(arrival)
    model.leaves = pyo.Var(list(arrival), within=pyo.Binary)
    model.total.expr += price * sum(model.leaves.values())
    model.one_order.deactivate()

    @model.Constraint(list(combinations(arrival, 2)))
    def one_alternative(model, i, j):
        return model.z[i, j] + model.z[j, i] + model.leaves[i] + model.leaves[j] >= 1

    return model


mark("delay-or-leave", delay_or_leave)
