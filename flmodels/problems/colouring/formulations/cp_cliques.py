"""List colouring with the constraints that CP-SAT handles best: exactly-one for a flight, and at-most-one for a clique.

These give CP-SAT the LP bound of the clique formulation. The ≠ constraints of `cp` give it almost no bound.
"""

from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import notation
from flmodels.problems.colouring.formulations.cp import limit_shares
from flmodels.problems.notation import plus


def build(data: ColouringData) -> Any:
    model = cp_model.CpModel()
    x = {(i, k): model.new_bool_var(f"x[{i},{k}]") for i, k in data.cost}
    y = {} if data.conflict_free else {(i, j, k): model.new_bool_var(f"y[{i},{j},{k}]") for i, j, k in data.clashes}

    for i in data.flights:
        model.add_exactly_one(x[i, k] for k in data.levels[i]).with_name("one_level")

    # These count the conflicts, as in the edge formulation.
    for i, j, k in y:
        model.add_bool_or(~x[i, k], ~x[j, k], y[i, j, k]).with_name("apart")

    for k, Q in data.cliques:
        if data.conflict_free:
            model.add_at_most_one(x[i, k] for i in Q).with_name("clique")
        elif len(Q) > 2:
            model.add(sum(x[i, k] for i in Q) <= 1 + sum(y[i, j, k] for i, j in combinations(Q, 2))).with_name("clique")

    # Section IV-B: (conflicts, cost) in lexicographic order.
    weights = [data.conflict_weight] * len(y) + list(data.cost.values())
    model.minimize(cp_model.LinearExpr.weighted_sum([*y.values(), *x.values()], weights) + data.settled_cost)

    model.x, model.y = x, y
    model.doc = {
        "x": "x_ik: flight i takes level k, ∀ (i, k) ∈ O",
        "y": "y_ijk: i and j remain in conflict on level k, ∀ (i, j, k) ∈ T",
        "objective": "W Σ_{(i,j,k)∈T} y_ijk + Σ_{(i,k)∈O} c_ik x_ik" + plus(data.settled_cost),
        "one_level": "Σ_{k∈K_i} x_ik = 1, ∀ i ∈ F",
        "apart": "(4): x_ik + x_jk ≤ 1 + y_ijk, ∀ (i, j, k) ∈ T",
        "clique": "(4) for a clique Q: Σ_{i∈Q} x_ik ≤ 1 + Σ_{i<j∈Q} y_ijk, ∀ (Q, k) ∈ C",
    }
    model.notation = {
        **notation.FLIGHTS,
        **notation.DATA,
        "(i, j, k) ∈ T": "i and j may remain in conflict on level k; y is 0 for the others",
        "(Q, k) ∈ C": "flights Q that all conflict on one level k",
    }
    limit_shares(model, data, x)
    return model
