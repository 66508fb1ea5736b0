import re

import pyomo.environ as pyo

from course import mark


def gaps(incumbent, bound):
    return (incumbent - bound) / bound, (incumbent - bound) / incumbent


mark("gaps", gaps)


def read_summary(log):
    names = "Solving Nodes", "Primal Bound", "Dual Bound"
    return [float(re.search(rf"{name} *: (\S+)", log)[1]) for name in names]


mark("read-log", read_summary)


def presolved(cost, conflicts):
    levels = {}
    for i in sorted({i for i, k in cost}):
        degree = sum(i in pair for pair in conflicts)
        by_cost = sorted((c, k) for (flight, k), c in cost.items() if flight == i)
        levels[i] = [k for _, k in by_cost[: degree + 1]]

    model = pyo.ConcreteModel()
    model.x = pyo.Var([(i, k) for i in levels for k in levels[i]], within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(cost[option] * x for option, x in model.x.items()))
    model.one_level = pyo.Constraint(list(levels), rule=lambda m, i: sum(m.x[i, k] for k in levels[i]) == 1)
    clashes = [(i, j, k) for i, j in conflicts for k in levels[i] if k in levels[j]]
    model.apart = pyo.Constraint(clashes, rule=lambda m, i, j, k: m.x[i, k] + m.x[j, k] <= 1)
    return model


mark("presolve", presolved)
