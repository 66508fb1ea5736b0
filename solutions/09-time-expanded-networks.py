import pyomo.environ as pyo

from course import mark


def period_at(departure_s, miles, speed_kt, period_min):
    return int((departure_s + 3600 * miles / speed_kt) // (60 * period_min))


mark("period", period_at)


def goals(loads):
    return max(1, *loads), sum(max(0, load - 1) for load in loads)


mark("goals", goals)

# E1, E2, S1 and S3 reach HUB on FL350 in one period, so they need four different periods.
mark("slots", 3)


def fewest_pairs(data):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(data.cost), within=pyo.Binary)
    model.pairs = pyo.Var(list(data.occupants), within=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=sum(model.pairs.values()))
    model.one_option = pyo.Constraint(list(data.options), rule=lambda m, f: sum(m.x[o] for o in data.options[f]) == 1)
    model.counted = pyo.ConstraintList()
    for cell, options in data.occupants.items():
        load = sum(model.x[option] for option in options)
        for m in range(1, len(options)):
            model.counted.add(model.pairs[cell] >= m * load - m * (m + 1) / 2)
    return model


mark("fewest-pairs", fewest_pairs)
