"""Problem (P1) on a menu of options: each flight takes one option, and each interacting pair adds its Φ."""

import pyomo.core as pyo

from flmodels.problems.editable_model import EditableModel
from flmodels.problems.interaction.data import CHANGE, CHANGE_WEIGHT, INTERACTION, InteractionData


def build(data: InteractionData) -> pyo.ConcreteModel:
    Φ, c = data.interaction, data.change

    model = EditableModel("interaction, options")
    model.FLIGHTS = pyo.Set(initialize=list(data.options), doc="f ∈ F: flight f")
    model.OPTIONS = pyo.Set(initialize=list(c), dimen=2, doc="(f, o) ∈ O: flight f, option o")
    model.PAIRS = pyo.Set(initialize=list(Φ), dimen=4, doc="(f, o, g, p) ∈ P: options (f, o) and (g, p) that interact")
    model.notation = {
        "Φ_fogp": "the interaction of the two options",
        "c_fo": "how much option o changes flight f",
        "ε": f"a small weight, {CHANGE_WEIGHT:.5f}",
    }

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="the option is chosen")
    model.y = pyo.Var(model.PAIRS, within=pyo.Binary, doc="both options are chosen")

    @model.Constraint(model.FLIGHTS, doc="Σ_o x_fo = 1")
    def one_option(model: pyo.ConcreteModel, f: str) -> object:
        return sum(model.x[f, o] for o in data.options[f]) == 1

    @model.Constraint(model.PAIRS, doc="x_fo + x_gp ≤ 1 + y_fogp")
    def both_flown(model: pyo.ConcreteModel, f: str, o: int, g: str, p: int) -> object:
        return model.x[f, o] + model.x[g, p] <= 1 + model.y[f, o, g, p]

    goals = {
        INTERACTION.name: pyo.quicksum(Φ[f, o, g, p] * model.y[f, o, g, p] for f, o, g, p in Φ),
        CHANGE.name: pyo.quicksum(c[f, o] * model.x[f, o] for f, o in c),
    }
    model.goals = pyo.Expression(list(goals), initialize=goals)
    model.total = pyo.Objective(
        expr=model.goals[INTERACTION.name] + CHANGE_WEIGHT * model.goals[CHANGE.name],
        doc="(7): Σ_{(f,o,g,p)∈P} Φ_fogp y_fogp + ε Σ_{(f,o)∈O} c_fo x_fo",
    )
    return model
