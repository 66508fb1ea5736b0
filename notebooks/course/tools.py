"""The days, the LP relaxation and the style of chart that several lessons use."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import cycle

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import pyomo.environ as pyo

import flmodels as fl

# Okabe and Ito's colours, which stay apart for colour-blind readers, each with a marker and a dash of its own.
_STYLES = [("#0072b2", "o-"), ("#d55e00", "s--"), ("#009e73", "^-."), ("#000000", "x:")]


@contextmanager
def quietly() -> Iterator[None]:
    logger = logging.getLogger("flmodels")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


@cache
def morning() -> fl.Instance:
    """The flights of the bundled French day that are in the air between 06:00 and 07:00 UTC."""
    with quietly():
        return fl.convert("france", start="06:00", end="07:00")


def all_in_conflict(flights: int) -> fl.Instance:
    """So many flights, which all request FL350 and all meet each other."""
    graph = nx.complete_graph(flights)
    nx.set_node_attributes(graph, 350, "rfl")
    return fl.from_networkx(graph)


def relaxed(model: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """A copy of the model in which no variable need be whole, solved."""
    relaxation = model.clone()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(relaxation)
    pyo.SolverFactory("highs").solve(relaxation)
    return relaxation


def chart(table: pd.DataFrame, across: str, up: str, *, log: bool = False) -> None:
    """A line for each column, against the index."""
    _, axes = plt.subplots(figsize=(7.5, 3.6), layout="constrained")
    for (name, values), (colour, style) in zip(table.items(), cycle(_STYLES), strict=False):
        axes.plot(table.index, values, style, color=colour, label=name, markerfacecolor="none")
    axes.set(xlabel=across, ylabel=up, yscale="log" if log else "linear")
    for axis, values in ((axes.xaxis, table.index), (axes.yaxis, table.to_numpy(float))):
        if axis.get_scale() == "linear" and (values.astype(float) % 1 == 0).all():
            axis.get_major_locator().set_params(integer=True)
    axes.grid(color="0.92")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()
