"""The disjunctive formulation of list colouring: of two flights in conflict, one is above the other.

This is the most direct model, but its LP bound is the weakest: with a_ij = ½, both constraints of a pair hold.
"""

import math

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations.assignment import assignment_model


def build(data: ColouringData) -> pyo.ConcreteModel:
    K = data.levels
    δ = math.gcd(*(k for _, k in data.cost)) or 1  # two levels differ by at least this
    # L_i ≠ L_j is too strong for a pair that conflicts on only some of its common levels.
    everywhere = {(i, j): levels for (i, j), levels in data.pairs.items() if len(levels) == len({*K[i]} & {*K[j]})}

    model = assignment_model(data, "colouring, disjunctive")
    del model.linking  # L links the levels, so there are no blocks
    model.PAIRS = pyo.Set(
        initialize=list(everywhere), dimen=2, doc="(i, j) ∈ D: i and j conflict on every level that they share"
    )
    model.ELSEWHERE = pyo.Set(
        initialize=[(i, j, k) for i, j, k in data.clashes if (i, j) not in everywhere],
        dimen=3,
        doc="(i, j, k) ∈ E′: the conflicts of the other pairs",
    )
    model.level = pyo.Var(
        model.FLIGHTS,
        within=pyo.Integers,
        bounds=lambda _, i: (min(K[i]), max(K[i])),
        doc="(3): min(K_i) ≤ L_i ≤ max(K_i): the level of i",
    )
    model.a = pyo.Var(model.PAIRS, within=pyo.Binary, doc="i is above j")
    model.notation |= {"δ": "the greatest common divisor of the levels", "M_ij": "δ + max(K_j) − min(K_i)"}
    x, y, L, a = model.x, model.y, model.level, model.a

    def distance(i: str, j: str) -> object:
        """δ, or 0 if the pair remains in conflict."""
        return δ if data.conflict_free else δ * (1 - sum(y[i, j, k] for k in everywhere[i, j]))

    @model.Constraint(model.FLIGHTS, doc="L_i = Σ_{k∈K_i} k x_ik")
    def takes(model: pyo.ConcreteModel, i: str) -> object:
        return L[i] == sum(k * x[i, k] for k in K[i])

    @model.Constraint(model.PAIRS, doc="(4): L_i − L_j + M_ij (1 − a_ij) ≥ δ (1 − Σ_k y_ijk)")
    def above(model: pyo.ConcreteModel, i: str, j: str) -> object:
        M = δ + max(K[j]) - min(K[i])
        return L[i] - L[j] + M * (1 - a[i, j]) >= distance(i, j)

    @model.Constraint(model.PAIRS, doc="(4): L_j − L_i + M_ji a_ij ≥ δ (1 − Σ_k y_ijk)")
    def below(model: pyo.ConcreteModel, i: str, j: str) -> object:
        M = δ + max(K[i]) - min(K[j])
        return L[j] - L[i] + M * a[i, j] >= distance(i, j)

    @model.Constraint(model.ELSEWHERE, doc="(4) where only some levels conflict: x_ik + x_jk ≤ 1 + y_ijk")
    def apart_on(model: pyo.ConcreteModel, i: str, j: str, k: int) -> object:
        y_ijk = 0 if data.conflict_free else y[i, j, k]
        return x[i, k] + x[j, k] - y_ijk <= 1

    return model
