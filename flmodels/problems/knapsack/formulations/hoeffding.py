"""Hoeffding's rule as one integer program, which Klopfenstein and Nace's section IV-B only mentions.

With μ = Σ_j m_j x_j, m_j = q_j p̄_j / 2 and λ = ln(1 / ε) / 2, a flight meets the risk limit in two cases: if its worst
case is within the budget P, or if μ ≤ P and λ Σ_j p̄_j² x_j ≤ (P − μ)². In that square, μ² is Σ_j m_j (μ x_j), and the
product of μ with a binary can be linearised. The constraints on μ are divided by the budget, so P = 1 there. The
worst-case constraint uses the unscaled P.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P, moments = data.penalty, data.room, data.moments
    m = {option: moments[option].mean for option in moments}
    most_mu = {option: sum(m[option].values()) for option in moments}

    model = assignment_model(data, "chance, hoeffding")
    model.notation |= notation.PENALTIES | {
        "q_ij": "the probability that i pays a penalty for j",
        "ε": "the maximum probability that a flight exceeds its budget",
        "m_ikj": "min(2, q_ij p̄_ij / (2 P_ik)), the mean penalty as a share of the budget",
        "v_ikj": "min(2, λ (p̄_ij / P_ik)²), with λ = ln(1 / ε) / 2",
        "U_ik": "Σ_{j∈S_ik} m_ikj",
        "M_ik": "Σ_{j∈S_ik} p̄_ij − P_ik",
        "M′_ik": "(Σ_{j∈S_ik} v_ikj + 2 U_ik − 1)⁺",
    }
    model.PAYERS = pyo.Set(
        initialize=data.binding, dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded"
    )
    model.HOPEFUL = pyo.Set(
        initialize=list(m),
        dimen=2,
        doc="(i, k) ∈ H: the options for which Hoeffding's bound can help; h is 0 for the others",
    )
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in m for j in m[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays a penalty if j is also on level k, and (i, k) ∈ H",
    )
    model.h = pyo.Var(model.HOPEFUL, within=pyo.Binary, doc="i relies on Hoeffding's bound, not on the worst case")
    model.w = pyo.Var(
        model.PAYMENTS,
        bounds=lambda _, i, k, j: (0, min(most_mu[i, k], 1)),
        doc="0 ≤ w_ikj ≤ min(U_ik, 1): at most μ_ik x_jk",
    )
    x, h, w = model.x, model.h, model.w
    model.mu = μ = pyo.Expression(
        model.HOPEFUL,
        rule=lambda _, i, k: sum(m[i, k][j] * x[j, k] for j in m[i, k]),
        doc="μ_ik: Σ_{j∈S_ik} m_ikj x_jk",
    )

    @model.Constraint(model.PAYERS, doc="Σ_{j∈S_ik} p̄_ij x_jk + M_ik (x_ik − h_ik) ≤ M_ik + P_ik")
    def worst_case(model: pyo.ConcreteModel, i: str, k: int) -> object:
        M = data.excess((i, k), p[i, k].values())
        applies = x[i, k] - (h[i, k] if (i, k) in m else 0)
        return sum(p[i, k][j] * x[j, k] for j in p[i, k]) + M * applies <= M + P[i, k]

    @model.Constraint(model.HOPEFUL, doc="h_ik ≤ x_ik")
    def on_level(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return h[i, k] <= x[i, k]

    @model.Constraint(model.HOPEFUL, doc="μ_ik + (U_ik − 1) h_ik ≤ U_ik, if U_ik > 1")
    def mean_fits(model: pyo.ConcreteModel, i: str, k: int) -> object:
        M = most_mu[i, k] - 1
        return μ[i, k] + M * h[i, k] <= M + 1 if M > 0 else pyo.Constraint.Skip

    @model.Constraint(model.HOPEFUL, doc="Σ_{j∈S_ik} (v_ikj x_jk − m_ikj w_ikj) + 2 μ_ik + M′_ik h_ik ≤ M′_ik + 1")
    def risk(model: pyo.ConcreteModel, i: str, k: int) -> object:
        a = {j: square + 2 * m[i, k][j] for j, square in moments[i, k].square.items()}  # λ p̄_ij² + 2 m_ij
        M = max(0.0, sum(a.values()) - 1)
        return sum(a[j] * x[j, k] - m[i, k][j] * w[i, k, j] for j in a) + M * h[i, k] <= M + moments[i, k].room

    @model.Constraint(model.PAYMENTS, doc="w_ikj ≤ μ_ik")
    def product_mean(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return w[i, k, j] <= μ[i, k]

    @model.Constraint(model.PAYMENTS, doc="w_ikj ≤ min(U_ik, 1) x_jk")
    def product_present(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return w[i, k, j] <= w[i, k, j].ub * x[j, k]

    return model
