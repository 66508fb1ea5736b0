"""The constraint model of list colouring, as the paper's section III-B states it: a variable for each flight."""

from typing import Any

from ortools.sat.python import cp_model

from flmodels.problems.colouring.data import ColouringData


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

    # (4): L_i ≠ L_j, unless the pair is left in conflict.
    y = {} if data.conflict_free else {(i, j): model.new_bool_var(f"conflict[{i},{j}]") for i, j in data.pairs}
    for (i, j), levels in data.pairs.items():
        resolved = [] if data.conflict_free else [~y[i, j]]
        if set(levels) == set(data.levels[i]) & set(data.levels[j]):
            model.add(L[i] != L[j]).with_name("apart").only_enforce_if(resolved)
        else:
            for k in levels:
                model.add_bool_or(~x[i, k], ~x[j, k]).with_name("apart_on").only_enforce_if(resolved)

    limit_shares(model, data, x)

    # Section IV-B: (conflicts, cost) in lexicographic order.
    weights = [data.conflict_weight] * len(y) + list(data.cost.values())
    model.minimize(cp_model.LinearExpr.weighted_sum([*y.values(), *x.values()], weights) + data.settled_cost)

    model.level, model.x, model.conflict = L, x, y
    model.doc = {
        "level": "(3): L_i, the level of flight i",
        "x": "flight i takes level k",
        "conflict": "y_ij: i and j are left in conflict",
        "objective": "W Σ_ij y_ij + Σ_ik c_ik x_ik",
        "takes": "x_ik = 1 ⇔ L_i = k",
        "apart": "(4): L_i ≠ L_j, unless y_ij = 1",
        "apart_on": "(4) where only some levels conflict: x_ik + x_jk ≤ 1, unless y_ij = 1",
        "all_burden": "B = Σ_ik b_ik x_ik",
        "share": "Σ_{i∈a} Σ_k b_ik x_ik ≤ s B",
    }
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
