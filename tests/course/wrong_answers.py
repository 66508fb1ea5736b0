"""What a student might well try, for each exercise."""

from typing import NamedTuple

import networkx as nx
import numpy as np

import flmodels as fl


class Slip(NamedTuple):
    """The lesson's solution, with one piece of its code replaced."""

    right: str
    wrong: str


WRONG = {
    "capacity": [
        Slip("<= capacity", "<= capacity + 1"),
        Slip("pyo.Constraint(levels,", "pyo.Constraint([350],"),
        lambda cost, conflicts, capacity: None,
    ],
    "higher": [Slip(">= 10", ">= 0"), Slip(">= 10", "<= -10")],
    "stable-set": [Slip(", sense=pyo.maximize", ""), Slip("m.x[j] <= 1", "m.x[j] >= 3")],
    "half-width": [lambda speed, angle: 3600 * 5 / speed, lambda speed, angle: None],
    "in-conflict": [
        lambda intervals, window: any(a <= window and b >= -window for a, b in intervals),
        lambda intervals, window: intervals[0][0] <= 60 * window and intervals[-1][1] >= -60 * window,
    ],
    "least-window": [94.5, 1.5, "1.58"],
    "fewest-moved": [Slip("model.total.expr = ", "unused = "), Slip("list_model(day, window)", "list_model(day, 1)")],
    "plan-by-hand": [
        {"A": 360, "B": 350, "C": 350, "D": 370, "E": 360},
        dict.fromkeys("ABC", 350) | {"D": 360, "E": 360},
        {},
    ],
    "edge-rows": [lambda flights, levels: levels * flights * (flights - 1) // 2],
    "all-different": [
        lambda data: fl.get_builder("colouring", "cp")(data),
        Slip("level[i] for i in flights)", "level[i] for i in flights[:2])"),
    ],
    "new-flight": [Slip("own_cost[k] + price[k]", "own_cost[k] - price[k]"), lambda own, price: price[350]],
    "dual-of-edges": [
        Slip("if i in (a, b)", "if i == a"),
        Slip("model.u", "model.price"),
        Slip(", sense=pyo.maximize", ""),
        Slip("pyo.Reals", "pyo.NonNegativeReals"),
    ],
    "cycle-determinant": [lambda flights: 2],
    "edge-bound": [lambda flights: flights - 1],
    "lifting": [1, 3],
    "odd-wheels": [
        Slip("limit * model.x[hub, k]", "model.x[hub, k]"),
        Slip("(len(ring) - 1) // 2", "2"),
        Slip("in wheels:", "in wheels[:1]:"),
        Slip("in wheels:", "in wheels[1:]:"),
    ],
    "depth-first": [
        Slip(" or node.bound >= incumbent - 1e-6", ""),
        Slip("incumbent = node.bound", "break"),
        Slip("still_open.pop()", "still_open.pop(0)"),
        Slip("still_open += children_of(node)", "still_open += children_of(node)[1:]"),
        Slip("nodes.append(node)", "nodes += [node] * (node.bound is not None)"),
        lambda model: 5,
    ],
    "best-first": [Slip("(node.bound, len(node.fractional))", "(not node.fractional, node.bound)")],
    "fix-a-clique": [
        Slip("model.x[i, k].fix(1)", "pass"),
        Slip("model.x[i, k].fix(1)", "model.y[k].fix(1)"),
        Slip("model.x[i, k].fix(1)", "model.x[i, 0].fix(1)"),
    ],
    "gaps": [lambda incumbent, bound: ((incumbent - bound) / incumbent, (incumbent - bound) / bound)],
    "read-log": [Slip('"Dual Bound"', '"Primal Bound"')],
    "presolve": [Slip("degree + 1]", "degree + 2]"), Slip("degree + 1]", "max(degree, 1)]")],
    "chvatal-gomory": [Slip("np.floor(np.dot(multipliers, matrix)", "np.trunc(np.dot(multipliers, matrix)")],
    "separate-cliques": [
        lambda value, graph: None,
        lambda value, graph: list(graph),
        Slip(
            "return [i for i in graph if model.member[i].value > 0.5]",
            "return next(iter(greedy_cliques(value, graph)), None)",
        ),
        Slip("<= 1 + 1e-6", "<= 0"),
    ],
    "separate-cycles": [
        Slip("< 1 - 1e-5", "< 1 - 1e-5 and len(paths[i, 1]) == 4"),
        Slip("paths[i, 1][:-1]", "paths[i, 1]"),
    ],
    "period": [lambda leaves, miles, speed, minutes: round((leaves + 3600 * miles / speed) / 60 / minutes)],
    "goals": [lambda loads: (max(loads), sum(loads) - len(loads)), max, Slip("max(1, *loads)", "max(loads)")],
    "slots": [2, 4],
    "fewest-pairs": [Slip("range(1, len(options))", "[1, 2]"), Slip("within=pyo.Binary", "within=pyo.UnitInterval")],
    "least-m": [lambda p, budget: sum(p.values()), lambda p, budget: sum(p.values()) - budget, lambda p, budget: 0],
    "minimal-covers": [
        lambda p, budget: [],
        lambda p, budget: [set(p)],
        lambda p, budget: [{j} for j in p],
        lambda p, budget: None,
    ],
    "least-budget": [6, 7],
    "three-levels": [
        Slip("least_m(penalty[i], budget)", "100"),
        Slip("@model.Constraint(flights, levels)", "@model.Constraint(flights, [350])"),
        Slip("for k in levels) == 1", "for k in levels) <= 1"),
    ],
    "disjunctive-cuts": [
        Slip("g_ji >= 1", "g_ji >= 0.5"),
        Slip("g_ji >= 1", "g_ji >= 2"),
        Slip("model = big_m_model(", "model = hull_model("),
    ],
    "budget-hull": [Slip("<= budget * model.x[i]", "<= budget"), Slip("<= 1 - m.x[i]", "<= 1")],
    "delay-or-leave": [Slip("model.one_order.deactivate()", "pass")],
    "adversary": [lambda p, gamma: sum(sorted(p, reverse=True)[: int(gamma)])],
    "adversary-dual": [lambda p, gamma: (0, p), lambda p, gamma: (0, [0] * len(p)), lambda p, gamma: (0, 0)],
    "free-gamma": [1.5, 2],
    "nominal-costs": [Slip("0.75 * p", "p"), Slip("p / 4 * model.x[j] + ", "")],
    "hoeffding": [lambda p, q, budget: np.exp(-2 * (budget - np.dot(p, q) / 2) ** 2 / np.dot(p, p))],
    "simulated-risk": [lambda p, q, budget: ((np.random.default_rng(0).random((10_000, 4)) < q) @ p > budget).mean()],
    "enough-runs": [1_000, 3_000],
    "sample-model": [Slip("<= allowed", "<= allowed + 1"), Slip("1 - model.x[i] + model.over", "model.over")],
    "relax-conflicts": [Slip(" - sum(price.values())", ""), Slip("priced[j, k] += p", "pass")],
    "lagrangian-budgets": [Slip(" + 2 * best_of_level(0)", ""), Slip("profit - u[i]", "profit + u[i]")],
    "repair": [Slip("len(own) == 1", "len(own) >= 1"), Slip("len(own) == 1", "False")],
    "reduced-cost": [Slip(" - v[k]", " + v[k]")],
    "column-generation": [Slip(">= -1e-6", ">= -0.9"), lambda flights, conflicts: (1, [set(flights)])],
    "pricing-at-node": [Slip("elif value == 1", "elif False"), Slip("elif value == 1", "elif True")],
    "temperature": [lambda worsening, chance: worsening * chance, lambda worsening, chance: worsening / np.log(chance)],
    "tabu-move": [("A", 340), ("HUB", 340), ("B", 340)],
    "own-heuristic": [lambda data, options, start: fl.Plan({i: levels[0] for i, levels in data.levels.items()})],
    "one-y": [lambda data: fl.get_builder("colouring", "edge")(data), Slip("data.conflict_weight * ", "")],
    "shifted-mean": [lambda seconds, shift: np.mean(seconds)],
    "counterexample": [nx.cycle_graph(5), [(0, 1)]],
}
