"""The first robust model of Klopfenstein and Nace's section IV-A: a constraint for each set of Γ neighbours."""

from itertools import combinations

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations import notation
from flmodels.problems.knapsack.formulations.assignment import assignment_model
from flmodels.problems.knapsack.subset_sizes import subset_sizes


def build(data: KnapsackData) -> pyo.ConcreteModel:
    p, P, Γ = data.penalty, data.room, subset_sizes(data)
    T = {(i, k, n): subset for i, k in data.binding for n, subset in enumerate(combinations(p[i, k], Γ[i, k]))}
    M = {(i, k, n): data.excess((i, k), (p[i, k][j] for j in T[i, k, n])) for i, k, n in T}

    model = assignment_model(data, "robust, subsets")
    model.notation |= notation.PENALTIES | notation.GAMMA | {"M_ikT": "Σ_{j∈T} p̄_ij − P_ik"}
    # A subset that is within the budget needs no constraint.
    model.SUBSETS = pyo.Set(
        initialize=[s for s in T if M[s] > 0],
        dimen=3,
        doc="(i, k, T) ∈ U: Γ_ik flights T ⊆ S_ik whose penalties exceed the budget",
    )
    x = model.x

    @model.Constraint(model.SUBSETS, doc="Σ_{j∈T} p̄_ij x_jk + M_ikT x_ik ≤ M_ikT + P_ik")
    def budget(model: pyo.ConcreteModel, i: str, k: int, n: int) -> object:
        return sum(p[i, k][j] * x[j, k] for j in T[i, k, n]) + M[i, k, n] * x[i, k] <= M[i, k, n] + P[i, k]

    return model
