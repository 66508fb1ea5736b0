import math

from course import mark


def children_of(node):
    variable = min(node.fractional, key=lambda index: abs(node.fractional[index] - 0.5))
    return [node.fixed | {variable: 0}, node.fixed | {variable: 1}]


def depth_first(model):
    nodes, still_open, incumbent = [], [{}], math.inf
    while still_open:
        node = solve_node(model, still_open.pop())
        nodes.append(node)
        if node.bound is None or node.bound >= incumbent - 1e-6:
            continue
        if node.fractional:
            still_open += children_of(node)
        else:
            incumbent = node.bound
    return nodes


mark("depth-first", depth_first)


def best_first(model):
    nodes = [solve_node(model, {})]
    still_open = [node for node in nodes if node.bound is not None]
    while still_open:
        node = min(still_open, key=lambda node: (node.bound, len(node.fractional)))
        if not node.fractional:
            break  # a plan with the lowest bound of all is optimal
        still_open.remove(node)
        children = [solve_node(model, fixed) for fixed in children_of(node)]
        nodes += children
        still_open += [child for child in children if child.bound is not None]
    return nodes


mark("best-first", best_first)


def with_clique_fixed(flights, conflicts, clique):
    model = fewest_levels(flights, conflicts)
    for k, i in enumerate(clique):
        model.x[i, k].fix(1)
    return model


mark("fix-a-clique", with_clique_fixed)
