"""The checks of lessons 6 and 7."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import pyomo.environ as pyo

import flmodels as fl
from course.checks.reference import flights_of, graph_of, least_cost, plans
from course.days import Conflicts, Cost, random_lists
from course.marking import (
    exercise,
    pyomo_model,
    require,
    require_lp_bound,
    require_near,
    require_optimum,
    several,
    unseen,
)
from course.tools import solver_log
from course.tree import Node, children_in

_NOISE = 1e-5
_TREE_SEEDS = (101, 102, 103, 1)  # the last gives infeasible nodes


def _edge_model(cost: Cost, conflicts: Conflicts) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(cost), within=pyo.Binary)
    model.total = pyo.Objective(expr=sum(cost[option] * model.x[option] for option in cost))
    model.one_level = pyo.Constraint(flights_of(cost), rule=lambda m, i: sum(m.x[i, :]) == 1)
    clashes = [(i, j, k) for i, j in conflicts for flight, k in cost if flight == i]
    model.apart = pyo.Constraint(clashes, rule=lambda m, i, j, k: m.x[i, k] + m.x[j, k] <= 1)
    return model


def _trees(search: Callable[[Any], list[Node]]) -> Iterator[tuple[str, list[Node], list[Node], float]]:
    """Each case with its nodes, those of them that were branched on, and the optimum, once the tree proves that."""
    for case, (cost, conflicts) in unseen(random_lists, _TREE_SEEDS, flights=9, levels=4, density=0.8):
        nodes, best = search(_edge_model(cost, conflicts)), least_cost(cost, conflicts)
        is_list = isinstance(nodes, list) and nodes and all(isinstance(node, Node) for node in nodes)
        require(is_list, "return a list of the nodes that solve_node gave you")
        require(not nodes[0].fixed, "the first node must be the root")
        children = children_in(nodes)
        hint = "every node needs its own `fixed`, which is its parent's with one more variable at the end"
        require(len(children) == len(nodes) == len({node.path for node in nodes}), f"{case}, {hint}")
        found = min((node.bound for node in nodes if node.bound is not None and not node.fractional), default=math.inf)
        require(abs(found - best) <= _NOISE, f"{case}, your best plan costs {found:g}, but the optimum is {best:g}")
        for node in nodes:
            if branches := sorted(child.path[-1] for child in children[node.path]):
                variable = branches[0][0]
                is_split = branches == [(variable, 0), (variable, 1)] and variable in node.fractional
                require(is_split, f"{case}, this node needs two children, for one fractional variable: {node}")
            else:
                is_closed = node.bound is None or node.bound >= best - _NOISE
                require(is_closed, f"{case}, this node may contain a better plan, but you did not branch: {node}")
        yield case, nodes, [node for node in nodes if children[node.path]], best


@exercise("depth-first")
def _depth_first(search: Callable[[Any], list[Node]]) -> None:
    for case, nodes, branched, _ in _trees(search):
        incumbent = math.inf
        for node, following in pairwise(nodes):
            if node in branched:
                hint = f"{case}, you had an incumbent of {incumbent:g}, so you could have pruned this node: {node}"
                require(node.bound < incumbent - 1e-9, hint)
                require(following.path[:-1] == node.path, f"{case}, a child must come right after this node: {node}")
            elif node.bound is not None and not node.fractional:
                incumbent = min(incumbent, node.bound)


@exercise("best-first")
def _best_first(search: Callable[[Any], list[Node]]) -> None:
    for case, _, branched, best in _trees(search):
        for node in branched:
            hint = f"{case}, the optimum is {best:g}, so best-first search would not branch on this node: {node}"
            require(node.bound <= best + _NOISE, hint)


@exercise("fix-a-clique")
def _fix_a_clique(build: Callable[..., Any]) -> None:
    for case, (cost, conflicts) in unseen(random_lists, flights=10, levels=5):
        flights = flights_of(cost)
        # It need not be a largest clique, so that its size is not the answer.
        clique = sorted(max(nx.find_cliques(graph_of(flights, conflicts)), key=lambda own: (len(own), sorted(own))))[:3]
        fewest = next(n for n in range(1, 6) if plans({(i, k): 0 for i in flights for k in range(n)}, conflicts))
        model, described = pyomo_model(build(flights, conflicts, clique), "x"), f"{case} with the clique {clique}"
        require_optimum(model, fewest, described)
        taken = [x for (i, _), x in model.x.items() if i in clique and x.value > 0.5]
        require_lp_bound(model, len(clique), described)
        model.check_another_choice = pyo.Constraint(expr=sum(taken) <= len(clique) - 1)
        require(fl.solve(model).status == "infeasible", f"{described}, its flights can still take other levels")


@exercise("gaps")
def _gaps(gaps: Callable[[float, float], tuple[float, float]]) -> None:
    for incumbent, bound, wanted in ((50, 40, (0.25, 0.2)), (200, 50, (3, 0.75)), (7, 7, (0, 0))):
        given = several(gaps(incumbent, bound), "gap of SCIP", "gap of HiGHS")
        for solver, own, right in zip(("SCIP", "HiGHS"), given, wanted, strict=True):
            require_near(own, right, f"as the gap of {solver} between {incumbent} and {bound}")


@exercise("read-log")
def _read_log(read: Callable[[str], tuple[int, float, float]]) -> None:
    days = unseen(random_lists, flights=26, levels=5)
    for (case, day), limit in zip(days, (None, 1, 5), strict=True):
        model, switches = _edge_model(*day), {"presolve": False, "cuts": False, "node_limit": limit}
        given = several(read(solver_log(model, **switches)), "nodes", "primal bound", "dual bound")
        solved = fl.solve(model, solver="scip", **switches).model
        described = f"{case} with presolve=False, cuts=False, node_limit={limit}"
        require_near(given[0], solved.nodes, f"as the nodes {described}")
        require_near(given[1], solved.objective, f"as the primal bound {described}")
        # flmodels rounds the bound up, since all costs are integers.
        require_near(given[2], solved.bound - 0.5, f"as the dual bound {described}", within=0.501)


@exercise("presolve")
def _presolve(build: Callable[..., Any]) -> None:
    for case, (cost, conflicts) in unseen(random_lists, flights=12, levels=7, density=0.3):
        model, graph = pyomo_model(build(cost, conflicts), "x"), graph_of(flights_of(cost), conflicts)
        require_optimum(model, fl.solve(_edge_model(cost, conflicts)).objective, case)
        needed = sum(min(7, degree + 1) for _, degree in graph.degree)
        require(len(model.x) <= needed, f"{case}, your model has {len(model.x)} variables, but {needed} are enough")
