"""The part that the MIP formulations share: everything except the conflict constraints."""

from fractions import Fraction
from typing import Any

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import notation
from flmodels.problems.editable_model import EditableModel
from flmodels.problems.notation import plus


def assignment_model(data: ColouringData, name: str) -> pyo.ConcreteModel:
    model = model_with_sets(data, name)
    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="flight i takes level k")

    @model.Constraint(model.FLIGHTS, doc="Σ_{k∈K_i} x_ik = 1")
    def one_level(model: pyo.ConcreteModel, i: str) -> object:
        return sum(model.x[i, k] for k in data.levels[i]) == 1

    add_costs(model, data)
    # Without these constraints, the model splits into one block for each level.
    model.linking = ["one_level", "all_burden", "share"] if data.shares else ["one_level"]
    return model


def model_with_sets(data: ColouringData, name: str) -> pyo.ConcreteModel:
    model = EditableModel(name)
    model.notation = dict(notation.DATA)
    model.FLIGHTS = pyo.Set(initialize=data.flights, doc="i ∈ F: flight i")
    # (3): only the levels that a flight may take have a variable.
    model.OPTIONS = pyo.Set(
        initialize=list(data.cost), dimen=2, doc="(i, k) ∈ O: flight i, and a level k that it may take"
    )
    model.CLASHES = pyo.Set(
        initialize=data.clashes, dimen=3, doc="(i, j, k) ∈ E: i and j conflict if both take level k"
    )
    model.TOLERATED = pyo.Set(
        initialize=[] if data.conflict_free else data.clashes,
        dimen=3,
        doc="(i, j, k) ∈ T: the conflicts that may remain; y is 0 for the others",
    )
    return model


def add_costs(model: pyo.ConcreteModel, data: ColouringData) -> None:
    """Add the conflict variables y, the objective, and any limit on the airlines' shares to a model that has x."""
    c, W = data.cost, data.conflict_weight
    model.y = pyo.Var(model.TOLERATED, within=pyo.Binary, doc="i and j remain in conflict on level k")

    # Section IV-B: (conflicts, cost) in lexicographic order.
    model.total = pyo.Objective(
        expr=W * pyo.quicksum(model.y.values())
        + pyo.quicksum(c[i, k] * model.x[i, k] for i, k in c)
        + data.settled_cost,
        doc="W Σ_{(i,j,k)∈T} y_ijk + Σ_{(i,k)∈O} c_ik x_ik" + plus(data.settled_cost),
    )
    if data.shares:
        _limit_shares(model, data, data.shares.limit)


def _limit_shares(model: pyo.ConcreteModel, data: ColouringData, s: Fraction) -> None:
    def burden(airline: str | None) -> Any:
        borne, b = data.burdens[airline]
        return borne + pyo.quicksum(b[i, k] * model.x[i, k] for i, k in b)

    model.notation |= notation.SHARES
    model.AIRLINES = pyo.Set(
        initialize=[airline for airline in data.burdens if airline], doc="a ∈ A: airline a, as the set of its flights"
    )
    model.burden = pyo.Var(
        within=pyo.NonNegativeIntegers,
        bounds=(0, data.most_burden),
        doc="B ≥ 0: the total extra cost of all flights, above their cheapest levels",
    )
    model.all_burden = pyo.Constraint(
        expr=model.burden == sum(map(burden, data.burdens)), doc="B = Σ_{(i,k)∈O} b_ik x_ik"
    )

    @model.Constraint(model.AIRLINES, doc="Σ_{i∈a} Σ_{k∈K_i} b_ik x_ik ≤ s B")
    def share(model: pyo.ConcreteModel, a: str) -> object:
        # s is a fraction. With integer coefficients, a solver's tolerance cannot accept a violation.
        return s.denominator * burden(a) <= s.numerator * model.burden
