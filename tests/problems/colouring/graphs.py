import networkx as nx

import flmodels as fl
from flmodels.problems.colouring.problem import Colouring


def data_of(instance, **parameters):
    return Colouring(instance, Colouring.Parameters(**parameters)).data()


def random_data(nodes, edges, colours, seed):
    return data_of(fl.load(nx.gnm_random_graph(nodes, edges, seed=seed), colours=colours))


def random_choice(graph, rng):
    return rng.integers(graph.starts[:-1], graph.starts[1:])


def full_score(graph, choice):
    """From the list of clashes alone."""
    chosen = set(choice.tolist())
    return sum(a in chosen and b in chosen for a, b in graph.clashes.T.tolist()), graph.cost[choice].sum()
