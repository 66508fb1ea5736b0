"""The convex hull of the choice of a threshold, after Bertsimas and Sim (2003) and Atamtürk (2006).

In the dual model, some optimal z is 0 or one of the penalties. So a budget holds if, for one such threshold θ,

    Γ θ + Σ_j (p̄_ij − θ)⁺ x_jk ≤ P.

Each θ gets a copy of that constraint, multiplied by its weight t. The weights need not be binary: if x is integer, the
constraint holds for every θ with a positive weight.
"""

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, θ = data.penalty, data.thresholds
    N = {(i, k): range(len(θ[i, k])) for i, k in θ}
    above = {(i, k, n): [j for j in p[i, k] if p[i, k][j] > θ[i, k][n]] for i, k in N for n in N[i, k]}

    model = assignment_model(data, "robust, thresholds")
    model.notation |= notation.PENALTIES | {
        "Γ_i": "the number of penalties that the budget of i must cover",
        "θ_ikn": "a threshold: 0, or a penalty p̄_ij for which Γ_i p̄_ij is within the budget",
    }
    model.PAYERS = pyo.Set(initialize=list(θ), dimen=2, doc="(i, k) ∈ B: the options whose budget could be exceeded")
    model.PAYMENTS = pyo.Set(
        initialize=[(i, k, j) for i, k in θ for j in p[i, k]],
        dimen=3,
        doc="(i, k, j) ∈ A: i pays a penalty if j is also on level k",
    )
    model.THRESHOLDS = pyo.Set(
        initialize=list(above), dimen=3, doc="(i, k, n) ∈ T: flight i, level k, and the number n of a threshold"
    )
    model.ABOVE = pyo.Set(
        initialize=[(i, k, n, j) for i, k, n in above for j in above[i, k, n]],
        dimen=4,
        doc="(i, k, n, j) ∈ V: p̄_ij is above θ_ikn",
    )
    model.t = pyo.Var(model.THRESHOLDS, bounds=(0, 1), doc="i is on level k, and uses the threshold θ_ikn")
    model.w = pyo.Var(model.ABOVE, bounds=(0, 1), doc="the product t_ikn x_jk")
    x, t, w = model.x, model.t, model.w

    @model.Constraint(model.PAYERS, doc="Σ_n t_ikn = x_ik")
    def one_threshold(model: pyo.ConcreteModel, i: str, k: int) -> object:
        return sum(t[i, k, n] for n in N[i, k]) == x[i, k]

    @model.Constraint(model.THRESHOLDS, doc="Σ_{j∈S_ik} (p̄_ij − θ_ikn)⁺ w_iknj + (Γ_i θ_ikn − P_ik) t_ikn ≤ 0")
    def budget(model: pyo.ConcreteModel, i: str, k: int, n: int) -> object:
        beyond = sum((p[i, k][j] - θ[i, k][n]) * w[i, k, n, j] for j in above[i, k, n])
        return beyond + data.excess((i, k), [data.gamma[i] * θ[i, k][n]]) * t[i, k, n] <= 0

    @model.Constraint(model.ABOVE, doc="w_iknj ≤ t_ikn")
    def product(model: pyo.ConcreteModel, i: str, k: int, n: int, j: str) -> object:
        return w[i, k, n, j] <= t[i, k, n]

    # A neighbour whose penalty is not above θ_n costs nothing there, so t replaces its w.
    @model.Constraint(model.PAYMENTS, doc="Σ_{n:θ_ikn<p̄_ij} w_iknj + Σ_{n:θ_ikn≥p̄_ij} t_ikn ≥ x_ik + x_jk − 1")
    def meet(model: pyo.ConcreteModel, i: str, k: int, j: str) -> object:
        return sum(w[i, k, n, j] if p[i, k][j] > θ[i, k][n] else t[i, k, n] for n in N[i, k]) >= x[i, k] + x[j, k] - 1

    return model
