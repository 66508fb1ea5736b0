"""The constraint model of list colouring, as the paper's section III-B states it: a variable for each flight."""

from collections import defaultdict
from typing import Any

from ortools.sat.python import cp_model

from flmodels.problems.colouring.data import ColouringData


def build(data: ColouringData) -> Any:
    model = cp_model.CpModel()

    # (3): FL_i takes one of its levels. x_ik says that it takes k, and carries the cost.
    level = {
        i: model.new_int_var_from_domain(cp_model.Domain.from_values(data.levels[i]), f"level[{i}]")
        for i in data.flights
    }
    x = {(i, k): model.new_bool_var(f"x[{i},{k}]") for i, k in data.cost}
    for (i, k), takes in x.items():
        model.add(level[i] == k).only_enforce_if(takes)
        model.add(level[i] != k).only_enforce_if(~takes)

    # (4): FL_i ≠ FL_j, unless the pair is left in conflict.
    pairs = defaultdict(list)
    for i, j, k in data.clashes:
        pairs[i, j].append(k)
    conflict = {} if data.conflict_free else {(i, j): model.new_bool_var(f"conflict[{i},{j}]") for i, j in pairs}
    for (i, j), levels in pairs.items():
        resolved = [] if data.conflict_free else [~conflict[i, j]]
        if set(levels) == set(data.levels[i]) & set(data.levels[j]):
            model.add(level[i] != level[j]).only_enforce_if(resolved)
        else:
            for k in levels:
                model.add_bool_or(~x[i, k], ~x[j, k]).only_enforce_if(resolved)

    # Section IV-B: (conflicts, cost) in lexicographic order.
    weights = [data.conflict_weight] * len(conflict) + list(data.cost.values())
    model.minimize(cp_model.LinearExpr.weighted_sum([*conflict.values(), *x.values()], weights) + data.settled_cost)

    model.level, model.x, model.conflict = level, x, conflict
    return model
