"""Hoeffding's rule as one integer program, which section IV-B only mentions.

With μ = Σ_j m_j x_j, m_j = q_j p̄_j / 2 and λ = ln(1 / ε) / 2, a flight is safe if its worst case fits, or if μ ≤ P
and λ Σ_j p̄_j² x_j ≤ (P − μ)². In that square, μ² is Σ_j m_j (μ x_j), and the product of μ with a binary is linear.
Squares would strain a solver, so these rows count in units of the budget: P = 1.
"""

import math

import pyomo.core as pyo

from flmodels.core.errors import InputError
from flmodels.problems.knapsack.assignment import assignment_model, tidy_sum
from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.rule import HOEFFDING
from flmodels.problems.knapsack.terms import FIT


def build(data: KnapsackData) -> pyo.ConcreteModel:
    if data.graph.rule.kind != HOEFFDING:
        raise InputError("the hoeffding formulation states the estimate 'hoeffding'; for a sampled one use cuts")
    # With ε = 0 or no budget, only the worst case will do.
    hopeful = [option for option in data.binding if data.epsilon and data.budget[option]]
    penalty = {o: {j: p / data.budget[o] for j, p in data.penalty[o].items()} for o in hopeful}
    # A term of 2 breaks its row on its own, so none need be larger.
    mean = {o: {j: min(2.0, data.probability[o][j] * p / 2) for j, p in penalty[o].items()} for o in hopeful}
    most_mean = {o: sum(mean[o].values()) for o in hopeful}

    model = assignment_model(data, "chance, hoeffding")
    model.PAYERS = pyo.Set(initialize=data.binding, dimen=2, doc="the options that could overspend")
    model.HOPEFUL = pyo.Set(initialize=hopeful, dimen=2, doc="the payers that Hoeffding's bound could save")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in hopeful for j in mean[i, k]], dimen=3, doc="i pays for meeting j on level k"
    )

    model.h = pyo.Var(model.HOPEFUL, within=pyo.Binary, doc="i relies on Hoeffding's bound, not on the worst case")
    model.w = pyo.Var(model.PAYMENTS, bounds=lambda _, i, k, j: (0, min(most_mean[i, k], 1)), doc="at most μ_ik x_jk")
    model.mu = pyo.Expression(model.HOPEFUL, rule=lambda m, i, k: sum(a * m.x[j, k] for j, a in mean[i, k].items()))

    @model.Constraint(model.PAYERS, doc="Σ_j p̄_ij x_jk ≤ P_ik, if x_ik = 1 and h_ik = 0")
    def worst_case(model: pyo.ConcreteModel, i: str, k: int) -> object:
        most = tidy_sum(data.penalty[i, k].values())
        applies = model.x[i, k] - (model.h[i, k] if (i, k) in mean else 0)
        charge = sum(p * model.x[j, k] for j, p in data.penalty[i, k].items())
        return charge + tidy_sum([most, -data.room[i, k]]) * applies <= most

    @model.Constraint(model.HOPEFUL, doc="h_ik ≤ x_ik")
    def on_level(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return model.h[i, k] <= model.x[i, k]

    @model.Constraint(model.HOPEFUL, doc="μ_ik ≤ 1, if h_ik = 1")
    def mean_fits(model: pyo.ConcreteModel, i: str, k: int) -> object:
        big_m = most_mean[i, k] - 1
        return model.mu[i, k] + big_m * model.h[i, k] <= most_mean[i, k] if big_m > 0 else pyo.Constraint.Skip

    @model.Constraint(model.HOPEFUL, doc="λ Σ_j p̄_ij² x_jk + 2 μ_ik − Σ_j m_ij w_ikj ≤ 1, if h_ik = 1")
    def risk(model: pyo.ConcreteModel, i: str, k: int) -> object:
        spread = -math.log(data.epsilon) / 2
        weight = {j: min(2.0, spread * p**2) + 2 * mean[i, k][j] for j, p in penalty[i, k].items()}
        big_m = max(0.0, sum(weight.values()) - 1)
        used = sum(weight[j] * model.x[j, k] - mean[i, k][j] * model.w[i, k, j] for j in weight)
        return used + big_m * model.h[i, k] <= big_m + 1 + FIT

    @model.Constraint(model.PAYMENTS, doc="w_ikj ≤ μ_ik")
    def product_mean(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return model.w[i, k, j] <= model.mu[i, k]

    @model.Constraint(model.PAYMENTS, doc="w_ikj = 0 unless x_jk = 1")
    def product_present(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return model.w[i, k, j] <= model.w[i, k, j].ub * model.x[j, k]

    return model
