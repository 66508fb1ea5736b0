"""(P1) on a menu: each flight takes one of its options, and two options that interact add their Φ."""

import pyomo.core as pyo

from flmodels.problems.interaction.data import CHANGE, CHANGE_WEIGHT, INTERACTION, InteractionData


def build(data: InteractionData) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel("interaction, options")
    model.FLIGHTS = pyo.Set(initialize=list(data.options), doc="flight f")
    model.OPTIONS = pyo.Set(initialize=list(data.change), dimen=2, doc="flight f, option o")
    model.PAIRS = pyo.Set(initialize=list(data.interaction), dimen=4, doc="options (f, o) and (g, p) that interact")

    model.x = pyo.Var(model.OPTIONS, within=pyo.Binary, doc="the option is flown")
    model.y = pyo.Var(model.PAIRS, within=pyo.Binary, doc="both options are flown")

    @model.Constraint(model.FLIGHTS, doc="Σ_o x_fo = 1")
    def one_option(model: pyo.ConcreteModel, f: str) -> object:
        return sum(model.x[f, o] for o in data.options[f]) == 1

    @model.Constraint(model.PAIRS, doc="x_fo + x_gp ≤ 1 + y_fogp")
    def both_flown(model: pyo.ConcreteModel, f: str, o: int, g: str, p: int) -> object:
        return model.x[f, o] + model.x[g, p] <= 1 + model.y[f, o, g, p]

    goals = {
        INTERACTION.name: pyo.quicksum(value * model.y[pair] for pair, value in data.interaction.items()),
        CHANGE.name: pyo.quicksum(change * model.x[option] for option, change in data.change.items()),
    }
    model.goals = pyo.Expression(list(goals), initialize=goals)
    model.total = pyo.Objective(
        expr=model.goals[INTERACTION.name] + CHANGE_WEIGHT * model.goals[CHANGE.name],
        doc="(7): Σ Φ_fogp y_fogp, plus Σ c_fo x_fo with a small weight",
    )
    return model
