"""The CP model of list colouring, from section III-B of Allignol et al.: one variable for each flight's level."""

from typing import Any

from ortools.sat.python import cp_model

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import notation
from flmodels.problems.notation import plus


def build(data: ColouringData) -> Any:
    model = cp_model.CpModel()

    # (3): L_i takes one of its levels. x_ik says that it takes k, and carries the cost.
    L = {
        i: model.new_int_var_from_domain(cp_model.Domain.from_values(data.levels[i]), f"level[{i}]")
        for i in data.flights
    }
    x = {(i, k): model.new_bool_var(f"x[{i},{k}]") for i, k in data.cost}
    for (i, k), takes in x.items():
        model.add(L[i] == k).with_name("takes").only_enforce_if(takes)
        model.add(L[i] != k).with_name("takes").only_enforce_if(~takes)

    # (4): L_i ≠ L_j, unless the pair remains in conflict.
    y = {} if data.conflict_free else {(i, j): model.new_bool_var(f"conflict[{i},{j}]") for i, j in data.pairs}
    for (i, j), levels in data.pairs.items():
        resolved = [] if data.conflict_free else [~y[i, j]]
        if set(levels) == set(data.levels[i]) & set(data.levels[j]):
            model.add(L[i] != L[j]).with_name("apart").only_enforce_if(resolved)
        else:
            for k in levels:
                model.add_bool_or(~x[i, k], ~x[j, k]).with_name("apart_on").only_enforce_if(resolved)

    # Section IV-B: (conflicts, cost) in lexicographic order.
    weights = [data.conflict_weight] * len(y) + list(data.cost.values())
    model.minimize(cp_model.LinearExpr.weighted_sum([*y.values(), *x.values()], weights) + data.settled_cost)

    model.level, model.x, model.conflict = L, x, y
    model.doc = {
        "level": "(3): L_i ∈ K_i: the level of flight i, ∀ i ∈ F",
        "x": "x_ik: flight i takes level k, ∀ (i, k) ∈ O",
        "conflict": "y_ij: i and j remain in conflict, ∀ (i, j) ∈ P",
        "objective": "W Σ_{(i,j)∈P} y_ij + Σ_{(i,k)∈O} c_ik x_ik" + plus(data.settled_cost),
        "takes": "x_ik = 1 ⇔ L_i = k, ∀ (i, k) ∈ O",
        "apart": "(4): L_i ≠ L_j, unless y_ij = 1, ∀ (i, j) ∈ D",
        "apart_on": "(4) where only some levels conflict: x_ik + x_jk ≤ 1, unless y_ij = 1, ∀ (i, j, k) ∈ E′",
    }
    model.notation = {
        **notation.FLIGHTS,
        **notation.DATA,
        "(i, j) ∈ P": "the pairs that may remain in conflict; y is 0 for the others",
        "(i, j) ∈ D": "i and j conflict on every level that they share",
        "(i, j, k) ∈ E′": "i and j conflict on level k, but not on every level that they share",
    }
    limit_shares(model, data, x)
    return model


def limit_shares(model: Any, data: ColouringData, x: dict[tuple[str, int], Any]) -> None:
    if data.shares:
        burden = {
            airline: borne + cp_model.LinearExpr.weighted_sum([x[option] for option in added], list(added.values()))
            for airline, (borne, added) in data.burdens.items()
        }
        total, limit = model.new_int_var(0, data.most_burden, "burden"), data.shares.limit
        model.add(total == sum(burden.values())).with_name("all_burden")
        for airline in filter(None, burden):
            model.add(limit.denominator * burden[airline] <= limit.numerator * total).with_name("share")
        model.notation |= notation.AIRLINES | notation.SHARES
        model.doc |= {
            "others": "B ≥ 0: the total extra cost of all flights, above their cheapest levels",
            "all_burden": "B = Σ_{(i,k)∈O} b_ik x_ik",
            "share": "Σ_{i∈a} Σ_{k∈K_i} b_ik x_ik ≤ s B, ∀ a ∈ A",
        }
