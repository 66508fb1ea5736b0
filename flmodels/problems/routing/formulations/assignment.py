"""The part that the models (1) to (5) and (6) to (12) share: x, y, and the constraints that link them."""

import pyomo.core as pyo

from flmodels.problems.editable_model import EditableModel
from flmodels.problems.routing.data import RoutingData


def assignment_model(data: RoutingData, name: str) -> pyo.ConcreteModel:
    N = data.largest_cluster

    model = options_model(data, name)
    model.notation["N"] = "the maximum number of flights that can reach one cell"
    model.y = pyo.Var(
        model.CELLS,
        bounds=(0, N - 1),
        doc="(5), (12): 0 ≤ y_ktl ≤ N − 1: the number of flights in the cell beyond the first",
    )

    @model.Constraint(model.CELLS, doc="(3), (8): Σ_{(f,j,l,s)∈O_ktl} x_fjls ≤ y_ktl + 1")
    def occupation(model: pyo.ConcreteModel, k: str, t: int, l: int) -> object:
        return sum(model.x[option] for option in data.occupants[k, t, l]) <= model.y[k, t, l] + 1

    return model


def weight_symbol(data: RoutingData) -> str:
    """The symbol of a cell's weight, for the `doc` texts. Only merged cells have a weight."""
    return "w_ktl " if any(weight != 1 for weight in data.weight.values()) else ""


def options_model(data: RoutingData, name: str) -> pyo.ConcreteModel:
    """Each flight takes one option. The cells have no constraints yet."""
    model = EditableModel(name)
    model.FLIGHTS = pyo.Set(initialize=list(data.options), doc="f ∈ F: flight f")
    model.OPTIONS = pyo.Set(
        initialize=list(data.cost), dimen=4, doc="(f, j, l, s) ∈ O: an option: flight f, route j, level l, slot s"
    )
    # A cell that no option reaches has an empty constraint, so it is left out.
    model.CELLS = pyo.Set(initialize=list(data.weight), dimen=3, doc="(k, t, l) ∈ C: a cell: area k, period t, level l")
    model.notation = {"(f, j, l, s) ∈ O_ktl": "the options that occupy the cell"}
    if weight_symbol(data):
        model.notation["w_ktl"] = "the number of cells with the same options that this cell represents"

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="(4), (11): the option is chosen")

    @model.Constraint(model.FLIGHTS, doc="(2), (6): Σ_{j,l,s} x_fjls = 1")
    def one_option(model: pyo.ConcreteModel, f: str) -> object:
        return sum(model.x[option] for option in data.options[f]) == 1

    return model
