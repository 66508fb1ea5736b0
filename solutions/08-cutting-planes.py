import networkx as nx
import numpy as np
import pyomo.environ as pyo

import flmodels as fl
from course import mark


def chvatal_gomory(matrix, limits, multipliers):
    return np.floor(np.dot(multipliers, matrix) + 1e-9), np.floor(np.dot(multipliers, limits) + 1e-9)


mark("chvatal-gomory", chvatal_gomory)


def heaviest_clique(value, graph):
    model = pyo.ConcreteModel()
    model.member = pyo.Var(list(graph), within=pyo.Binary)
    model.weight = pyo.Objective(expr=sum(value[i] * model.member[i] for i in graph), sense=pyo.maximize)
    model.clique = pyo.Constraint(list(nx.non_edges(graph)), rule=lambda m, i, j: m.member[i] + m.member[j] <= 1)
    if fl.solve(model).objective <= 1 + 1e-6:
        return None
    return [i for i in graph if model.member[i].value > 0.5]


mark("separate-cliques", heaviest_clique)


def violated_cycle(value, graph):
    double = nx.Graph()
    for i, j in graph.edges:
        for side in (0, 1):
            double.add_edge((i, side), (j, 1 - side), weight=max(0, 1 - value[i] - value[j]))
    for i in graph:
        if (i, 0) in double:
            lengths, paths = nx.single_source_dijkstra(double, (i, 0))
            if lengths.get((i, 1), 1) < 1 - 1e-5:
                return [flight for flight, _ in paths[i, 1][:-1]]
    return None


mark("separate-cycles", violated_cycle)
