import pyomo.environ as pyo

import flmodels as fl
from course import mark


def conflicts_relaxed(cost, conflicts, price):
    # Each flight takes its cheapest level. That subproblem has integer LP solutions, so the bound never beats the LP.
    priced = dict(cost)
    for (i, j, k), p in price.items():
        priced[i, k] += p
        priced[j, k] += p
    cheapest = [min(c for (flight, k), c in priced.items() if flight == i) for i in {i for i, k in cost}]
    return sum(cheapest) - sum(price.values())


mark("relax-conflicts", conflicts_relaxed)


def budget_bound(penalty, budget, u):
    def best_of_level(profit):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(list(penalty), within=pyo.Binary)
        model.total = pyo.Objective(expr=sum((profit - u[i]) * model.x[i] for i in penalty), sense=pyo.maximize)

        @model.Constraint(list(penalty))
        def fits(model, i):
            big_m = sum(penalty[i].values())
            return sum(p * model.x[j] for j, p in penalty[i].items()) <= budget + big_m * (1 - model.x[i])

        return fl.solve(model).objective

    return sum(u.values()) + best_of_level(1) + 2 * best_of_level(0)


mark("lagrangian-budgets", budget_bound)


def repaired_cost(cost, conflicts, taken):
    model = level_model(cost, conflicts)
    for i in {i for i, k in cost}:
        own = [k for k in taken if i in taken[k]]
        if len(own) == 1:
            model.x[i, own[0]].fix(1)
    return fl.solve(model).objective


mark("repair", repaired_cost)
