"""Hoeffding's rule as one integer program, which Klopfenstein and Nace's section IV-B only mentions.

With μ = Σ_j m_j x_j, m_j = q_j p̄_j / 2 and λ = ln(1 / ε) / 2, a flight is safe if its worst case fits, or if μ ≤ P
and λ Σ_j p̄_j² x_j ≤ (P − μ)². In that square, μ² is Σ_j m_j (μ x_j), and the product of μ with a binary is linear.
The rows on μ count in units of the budget, so P = 1 there. The row for the worst case has the unscaled P.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P, moments = data.penalty, data.room, data.moments
    m = {option: moments[option].mean for option in moments}
    most_mu = {option: sum(m[option].values()) for option in moments}

    model = assignment_model(data, "chance, hoeffding")
    model.PAYERS = pyo.Set(initialize=data.binding, dimen=2, doc="the options that could overspend")
    model.HOPEFUL = pyo.Set(initialize=list(m), dimen=2, doc="the payers that Hoeffding's bound could save")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in m for j in m[i, k]], dimen=3, doc="i pays for meeting j on level k"
    )
    model.h = pyo.Var(model.HOPEFUL, within=pyo.Binary, doc="i relies on Hoeffding's bound, not on the worst case")
    model.w = pyo.Var(model.PAYMENTS, bounds=lambda _, i, k, j: (0, min(most_mu[i, k], 1)), doc="at most μ_ik x_jk")
    x, h, w = model.x, model.h, model.w
    model.mu = μ = pyo.Expression(model.HOPEFUL, rule=lambda _, i, k: sum(m[i, k][j] * x[j, k] for j in m[i, k]))

    @model.Constraint(model.PAYERS, doc="Σ_j p̄_ij x_jk ≤ P_ik, if x_ik = 1 and h_ik = 0")
    def worst_case(model: pyo.ConcreteModel, i: str, k: int) -> object:
        M = data.excess((i, k), p[i, k].values())
        applies = x[i, k] - (h[i, k] if (i, k) in m else 0)
        return sum(p[i, k][j] * x[j, k] for j in p[i, k]) + M * applies <= M + P[i, k]

    @model.Constraint(model.HOPEFUL, doc="h_ik ≤ x_ik")
    def on_level(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return h[i, k] <= x[i, k]

    @model.Constraint(model.HOPEFUL, doc="μ_ik ≤ 1, if h_ik = 1")
    def mean_fits(model: pyo.ConcreteModel, i: str, k: int) -> object:
        M = most_mu[i, k] - 1
        return μ[i, k] + M * h[i, k] <= M + 1 if M > 0 else pyo.Constraint.Skip

    @model.Constraint(model.HOPEFUL, doc="λ Σ_j p̄_ij² x_jk + 2 μ_ik − Σ_j m_ij w_ikj ≤ 1, if h_ik = 1")
    def risk(model: pyo.ConcreteModel, i: str, k: int) -> object:
        a = {j: square + 2 * m[i, k][j] for j, square in moments[i, k].square.items()}  # λ p̄_ij² + 2 m_ij
        M = max(0.0, sum(a.values()) - 1)
        return sum(a[j] * x[j, k] - m[i, k][j] * w[i, k, j] for j in a) + M * h[i, k] <= M + moments[i, k].room

    @model.Constraint(model.PAYMENTS, doc="w_ikj ≤ μ_ik")
    def product_mean(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return w[i, k, j] <= μ[i, k]

    @model.Constraint(model.PAYMENTS, doc="w_ikj = 0 unless x_jk = 1")
    def product_present(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return w[i, k, j] <= w[i, k, j].ub * x[j, k]

    return model
