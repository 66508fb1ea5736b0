import math

import numpy as np
import pyomo.environ as pyo

from course import mark


def hoeffding(penalties, probabilities, budget):
    mean = sum(p * q / 2 for p, q in zip(penalties, probabilities, strict=True))
    if sum(penalties) <= budget:
        return 0
    if budget <= mean:
        return 1
    return math.exp(-2 * (budget - mean) ** 2 / sum(p**2 for p in penalties))


mark("hoeffding", hoeffding)


def simulated(penalties, probabilities, budget):
    rng, shape = np.random.default_rng(0), (100_000, len(penalties))
    costs = (rng.random(shape) < probabilities) * rng.random(shape) * penalties
    return (costs.sum(axis=1) > budget).mean()


mark("simulated-risk", simulated)

# 0.999^n ≤ 0.05. That is about 3 / risk, whatever the risk.
mark("enough-runs", math.ceil(math.log(0.05) / math.log(0.999)))


def sample_model(samples, budget, allowed):
    flights, days = list(samples[0]), range(len(samples))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(flights, within=pyo.Binary)
    model.over = pyo.Var(flights, days, within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    model.seldom = pyo.Constraint(flights, rule=lambda m, i: sum(m.over[i, s] for s in days) <= allowed)

    @model.Constraint(flights, days)
    def fits(model, i, s):
        big_m = sum(samples[s][i].values()) - budget
        if big_m <= 0:
            return pyo.Constraint.Skip
        charge = sum(p * model.x[j] for j, p in samples[s][i].items())
        return charge <= budget + big_m * (1 - model.x[i] + model.over[i, s])

    return model


mark("sample-model", sample_model)
