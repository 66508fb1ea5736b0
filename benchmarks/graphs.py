"""Kinds of graph that `auto` was not tuned on. Each has a colouring with no conflict."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

import flmodels as fl


def latin_square(order: int, given: float = 0.0, seed: int = 0, *, pruned: bool = False) -> fl.Instance:
    """A cell is a flight, and a symbol is a level. The share `given` of the cells keep their symbols from one square.

    If `pruned`, the other cells list only the symbols that are not given in their row or column.
    """
    rng, cells = np.random.default_rng(seed), list(itertools.product(range(order), repeat=2))
    square = _random_square(order, rng)
    is_given = rng.random((order, order)) < given
    lists = []
    for i, j in cells:
        taken = {*square[i, is_given[i]], *square[is_given[:, j], j]} if pruned else set()
        symbols = [square[i, j]] if is_given[i, j] else [symbol for symbol in range(order) if symbol not in taken]
        lists += [(f"{i}-{j}", 10 * (symbol + 1), symbol) for symbol in symbols]
    pairs = [(f"{i}-{j}", f"{k}-{m}") for (i, j), (k, m) in itertools.combinations(cells, 2) if i == k or j == m]
    return fl.from_frames(
        flights=pd.DataFrame({"flight": [f"{i}-{j}" for i, j in cells], "rfl": 10}),
        levels=pd.DataFrame(lists, columns=["flight", "level", "cost"]),
        conflicts=pd.DataFrame(pairs, columns=["flight_a", "flight_b"]),
    )


def _random_square(order: int, rng: np.random.Generator) -> np.ndarray:
    """Row by row, each a random perfect matching of the columns with the symbols that they lack."""
    is_used, rows = np.zeros((order, order), bool), []
    for _ in range(order):
        columns, symbols = linear_sum_assignment(rng.random((order, order)) + order * is_used)
        is_used[columns, symbols] = True
        rows.append(symbols)
    return np.array(rows)


def leighton(vertices: int, colours: int, edges: int, seed: int = 0) -> fl.Instance:
    """After Leighton (1979): cliques of many sizes, planted across the classes of one colouring."""
    rng, graph = np.random.default_rng(seed), nx.empty_graph(vertices)
    classes = np.array_split(rng.permutation(vertices), colours)
    sizes = np.arange(2, colours + 1)
    odds, size = sizes**-2.5, colours
    while graph.number_of_edges() < edges:
        members = [int(rng.choice(classes[colour])) for colour in rng.choice(colours, size, replace=False)]
        graph.add_edges_from(itertools.combinations(members, 2))
        size = rng.choice(sizes, p=odds / odds.sum())
    return fl.load(graph, colours=colours)
