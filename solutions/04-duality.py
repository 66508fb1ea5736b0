import pyomo.environ as pyo

from course import mark


def added_cost(own_cost, price):
    # This is the new flight's u. The old prices stay feasible for the dual, so the optimum grows by at least this.
    return min(own_cost[k] + price[k] for k in price)


mark("new-flight", added_cost)


def dual_of_edges(cost, conflicts):
    model = pyo.ConcreteModel()
    model.u = pyo.Var(sorted({i for i, k in cost}), within=pyo.Reals)
    model.p = pyo.Var(conflicts, sorted({k for i, k in cost}), within=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=sum(model.u.values()) - sum(model.p.values()), sense=pyo.maximize)

    @model.Constraint(list(cost))
    def option(model, i, k):
        return model.u[i] - sum(model.p[a, b, k] for a, b in conflicts if i in (a, b)) <= cost[i, k]

    return model


mark("dual-of-edges", dual_of_edges)


def cycle_determinant(n):
    # Only an odd cycle gives halves. In an even cycle, the rows with alternating signs add up to 0.
    return 2 * (n % 2)


mark("cycle-determinant", cycle_determinant)
