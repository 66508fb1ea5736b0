"""Our reading of a Pyomo model, against Pyomo's own compiler and its own evaluation."""

import random

import numpy as np
import pyomo.core as pyo
import pytest
from pyomo.environ import TransformationFactory
from pyomo.gdp import Disjunction
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

import flmodels as fl
from flmodels.dispatch.model import domains
from flmodels.dispatch.model.linear import LinearModel
from flmodels.dispatch.model.names import Names
from tests.dispatch.models import RandomMip
from tests.support import FORMULATIONS, SMALL


def odd_model():
    model = pyo.ConcreteModel()
    model.p = pyo.Param(initialize=2.5, mutable=True)
    model.x = pyo.Var(range(4), within=pyo.Integers, bounds=(-2, model.p * 2))
    model.x[1].setub(3)
    model.x[2].domain = pyo.NonNegativeReals
    model.free, model.unused = pyo.Var(), pyo.Var(within=pyo.Binary)
    model.part = pyo.Block()
    model.part.y = pyo.Var(["a", "b"], bounds=(0, None))
    model.alias = pyo.Reference(model.part.y)
    x, y = model.x, model.part.y
    model.e = pyo.Expression(expr=x[0] - 2 * y["a"] + 1)
    model.goal = pyo.Objective(expr=3 * model.e - x[1] / 4 + x[1] + model.p, sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    for row in (
        x[0] + x[0] - (x[1] - (x[2] + 2)) <= y["b"] + 7,
        model.p * x[0] + np.float64(0.5) * x[3] + np.int64(2) * model.free >= model.p**2,
        pyo.inequality(-1, (x[0] + 2 * x[1]) * model.p - model.e, 9),
        -model.free == 3 - x[2],
        x[0] - x[0] + x[1] <= 4,
        model.free >= -8,
        x[0] <= float("inf"),
        x[3] <= 0,
    ):
        model.rows.add(row)
    model.rows[8].deactivate()
    model.part.own = pyo.Constraint(expr=y["a"] + y["b"] == 1)
    model.off = pyo.Block()
    model.off.never = pyo.Constraint(expr=x[0] >= 100)
    model.off.deactivate()
    return model


def assert_as_pyomo_has_it(model):
    ours = LinearModel(model)
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    matrix, columns = ours.matrix, ours.columns(np.array([id(variable) for variable in form.columns]))
    assert matrix.rows.nnz == np.count_nonzero(form.A.data)
    np.testing.assert_allclose(matrix.rows.toarray()[:, columns], form.A.toarray(), rtol=1e-14)
    np.testing.assert_allclose([*matrix.cost[columns], matrix.offset], [*form.c.toarray()[0], *form.c_offset])
    relations, sides = matrix.constraints.relations("0", "1", "-1")
    assert list(relations) == [str(int(row.bound_type)) for row in form.rows]
    np.testing.assert_allclose(sides, form.rhs, rtol=1e-14)
    rows = [family.component[index] for family in ours.row_families for index in family.indices]
    assert list(map(id, rows)) == [id(row.constraint) for row in form.rows]
    variables = [family.component[index] for family in ours.column_families for index in family.indices]
    assert [id(variables[column]) for column in columns] == list(map(id, form.columns))
    assert len(variables) == len(list(model.component_data_objects(pyo.Var)))
    bounds = np.column_stack([matrix.lower, matrix.upper])
    np.testing.assert_equal(np.where(np.isinf(bounds), np.nan, bounds), np.array([v.bounds for v in variables], float))
    assert list(matrix.integer) == [variable.is_integer() for variable in variables]


@pytest.mark.parametrize(("problem", "method"), FORMULATIONS)
def test_every_formulation(problem, method):
    assert_as_pyomo_has_it(fl.build(SMALL[problem], problem, method=method))


def test_other_models():
    for model in (odd_model(), *(RandomMip(seed).model() for seed in (1, 2, 5, 7, 8))):
        assert_as_pyomo_has_it(model)


def test_expressions_of_any_depth():
    model = odd_model()
    model.chain = pyo.Expression(range(1_200), rule=lambda m, k: m.x[0] + (m.chain[k - 1] if k else 0))
    alternating = growing = model.x[1]
    for _ in range(1_200):
        alternating, growing = model.x[2] - alternating + 1, 1.0001 * growing + model.x[3]
    model.deep = pyo.Constraint(range(3), rule=lambda m, k: (m.chain[1_199], alternating, growing)[k] <= 1)
    assert_as_pyomo_has_it(model)


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_a_transformed_disjunction_is_a_mip(own_registry, transformation):
    def build(data):
        model = fl.get_builder("colouring", "clique")(data)
        model.either = Disjunction(expr=[[model.x["HUB", 350] >= 1], [model.x["HUB", 380] >= 1]])
        TransformationFactory(transformation).apply_to(model)
        return model

    fl.register_formulation("colouring", "either", build)
    assert (fl.solve("wheel", method="either").objective, "either" in str(fl.describe("wheel", method="either"))) == (
        6,
        True,
    )


def test_a_reference_to_rows_adds_none_and_a_solvers_value_can_be_fixed():
    model = odd_model()
    rows = LinearModel(model).matrix.rows.shape[0]
    model.again = pyo.Reference(model.rows)
    model.unused.fix(0.9999999, skip_validation=True)
    matrix = LinearModel(model).matrix
    assert (matrix.rows.shape[0], matrix.lower[-1], matrix.upper[-1]) == (rows, 1, 1)


def test_a_fixed_factor_is_a_constant():
    model, rng = pyo.ConcreteModel(), random.Random(0)
    model.a, model.x = pyo.Var(initialize=3), pyo.Var(range(3), initialize=lambda *_: rng.random())
    model.a.fix()
    model.goal = pyo.Objective(expr=model.a * (model.x[0] + 1) + 2 * model.a - model.x[2] / model.a)
    linear = LinearModel(model)
    values = np.array([family.component[i].value for family in linear.column_families for i in family.indices])
    assert linear.matrix.objective(values) == pytest.approx(pyo.value(model.goal))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1), "extra: it has a nonlinear term"),
        (lambda m: pyo.Constraint(expr=m.x[0] + abs(m.x[1]) <= 1), "nonlinear"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=3), "extra is an SOS of level 3"),
        (lambda m: pyo.Constraint(expr=m.unused * m.free <= 1), "extra: .* needs finite bounds on free"),
        (lambda m: pyo.Constraint(expr=m.x[0] / m.x[1] <= 1), "extra: .* pyo.Piecewise"),
        (lambda m: pyo.Constraint(expr=m.x[0] / (m.p - 2.5) <= 1), "extra"),
        (lambda m: pyo.Objective(expr=m.x[0]), "goal and extra; deactivate"),
        (lambda m: pyo.LogicalConstraint(expr=True), "core.logical_to_linear"),
        (lambda m: Disjunction(expr=[[m.x[0] <= 0], [m.x[1] <= 0]]), "is a Disjunct.*gdp.bigm"),
        (lambda m: pyo.Constraint(expr=m.x[0] + odd_model().x[0] <= 1), "extra uses .* another model"),
        (lambda m: pyo.Constraint(expr=m.x[0] + m.x[1] + float("nan") <= 1), "extra has .* not a finite number"),
        (lambda m: pyo.Constraint(expr=float("inf") * m.x[0] <= 1), "extra has .* not a finite number"),
    ],
)
def test_what_is_not_linear_is_refused(extra, cause):
    model = odd_model()
    model.extra = extra(model)
    with pytest.raises(fl.InputError, match=cause):
        LinearModel(model)


@pytest.mark.parametrize("order", [1, -1])
def test_a_name_has_one_label_whatever_the_order(order):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["A 1", "A_1", "A-1", "é", "1e5", "東京"][::order], [350])
    model.goal = pyo.Objective(expr=sum(model.x.values()))
    names = Names.of_families(LinearModel(model).column_families, [])
    assert names.columns[::order] == [f"x({label},350)" for label in ("A_1.2", "A_1", "A_1.3", "e", "1e5", "__.1")]
    assert names.legend == {"A_1.2": "A 1", "A_1.3": "A-1", "__.1": "東京"}


@pytest.mark.parametrize("slots", [("_lb", "_no_such_field"), ("_domain", "_lb", "_fixed", "_value")])
def test_a_pyomo_with_other_private_fields_gives_the_same_bounds(monkeypatch, slots):
    expected = LinearModel(odd_model()).matrix
    assert domains.slots_tell_domains(domains.DOMAIN_SLOTS)
    assert not domains.slots_tell_domains(slots)
    monkeypatch.setattr(domains, "DOMAIN_SLOTS", slots)
    found = LinearModel(odd_model()).matrix
    for name in ("lower", "upper", "integer"):
        assert getattr(found, name).tolist() == getattr(expected, name).tolist()


def test_the_side_of_a_row_loses_the_noise_of_floats_and_nothing_more():
    sides = {0.1 + 0.2: 0.3, 1 / 3: 1 / 3, 3 + 1e-9: 3 + 1e-9, 1e-12: 1e-12, 1e15 + 0.5: 1e15 + 0.5, -1.1 - 2.2: -3.3}
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.goal = pyo.Objective(expr=model.x)
    model.rows = pyo.Constraint(list(sides), rule=lambda model, side: model.x <= side)
    assert LinearModel(model).matrix.row_upper.tolist() == list(sides.values())
