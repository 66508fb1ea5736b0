from itertools import combinations

import pyomo.environ as pyo

from course import mark


def least_m(penalties, budget):
    # With x_i = 0 the constraint must allow all neighbours: Σp ≤ M + P.
    return max(0, sum(penalties.values()) - budget)


mark("least-m", least_m)


def minimal_covers(penalties, budget):
    covers = []
    for size in range(1, len(penalties) + 1):
        for group in combinations(penalties, size):
            charges = [penalties[j] for j in group]
            if sum(charges) > budget >= sum(charges) - min(charges):
                covers.append(group)
    return covers


mark("minimal-covers", minimal_covers)

# The largest sum of one flight's penalties is that of D.
mark("least-budget", 6.5)


def three_levels(penalty, budget):
    flights, levels = list(penalty), [340, 350, 360]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(flights, levels, within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(model.x[i, 350] for i in flights), sense=pyo.maximize)
    model.one_level = pyo.Constraint(flights, rule=lambda m, i: sum(m.x[i, k] for k in levels) == 1)

    @model.Constraint(flights, levels)
    def fits(model, i, k):
        big_m = least_m(penalty[i], budget)
        return sum(p * model.x[j, k] for j, p in penalty[i].items()) <= budget + big_m * (1 - model.x[i, k])

    return model


mark("three-levels", three_levels)
