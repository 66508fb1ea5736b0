from ortools.sat.python import cp_model

from course import mark

# A, B and C have two levels between them, so one pair must share. Moving A alone leaves one conflict and costs 1, but
# then D must leave FL360, for 1.5 more. Moving B alone costs 2.
mark("plan-by-hand", {"A": 350, "B": 360, "C": 350, "D": 360, "E": 360})


def edge_rows(n, m):
    return n + m * n * (n - 1) // 2


mark("edge-rows", edge_rows)


def all_different(data):
    model = cp_model.CpModel()
    level = {i: model.new_int_var_from_domain(cp_model.Domain.from_values(data.levels[i]), i) for i in data.flights}
    costs = []
    for i in data.flights:
        costs.append(model.new_int_var(0, 3, f"cost of {i}"))
        model.add_allowed_assignments([level[i], costs[-1]], [(k, round(data.cost[i, k])) for k in data.levels[i]])
    for flights in {flights for _, flights in data.cliques}:
        model.add_all_different(level[i] for i in flights)
    model.minimize(sum(costs))
    model.level = level
    return model


mark("all-different", all_different)
