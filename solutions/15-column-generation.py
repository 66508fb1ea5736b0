import pyomo.environ as pyo

import flmodels as fl
from course import mark


def reduced_cost(cost, k, group, u, v):
    return sum(cost[i, k] - u[i] for i in group) - v[k]


mark("reduced-cost", reduced_cost)


def stable_set_model(weight, conflicts):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(weight), within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(weight[i] * model.x[i] for i in weight))
    model.apart = pyo.Constraint(conflicts, rule=lambda m, i, j: m.x[i] + m.x[j] <= 1)
    return model


def covering_master(flights, patterns):
    model = pyo.ConcreteModel()
    model.use = pyo.Var(range(len(patterns)), within=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=sum(model.use.values()))
    model.covered = pyo.Constraint(flights, rule=lambda m, i: sum(m.use[n] for n in m.use if i in patterns[n]) >= 1)
    return model


def fewest_levels_bound(flights, conflicts):
    patterns = [{i} for i in flights]
    while True:
        lp = fl.relax(covering_master(flights, patterns))
        # A pattern costs 1, so its reduced cost is 1 − Σ u_i.
        model = stable_set_model({i: -lp.duals["covered"][i] for i in flights}, conflicts)
        if 1 + fl.solve(model).objective >= -1e-6:
            return lp.bound, patterns
        patterns.append({i for i in flights if model.x[i].value > 0.5})


mark("column-generation", fewest_levels_bound)


def pricing_at_node(cost, conflicts, k, u, fixed):
    model = stable_set_model({i: cost[i, k] - u[i] for i in u}, conflicts)
    for (i, level), value in fixed.items():
        if level == k:
            model.x[i].fix(value)
        elif value == 1:
            model.x[i].fix(0)
    return model


mark("pricing-at-node", pricing_at_node)
