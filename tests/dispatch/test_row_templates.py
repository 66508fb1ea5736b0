"""Rows that are read all at once must be those that Pyomo builds one by one."""

import copy
import itertools

import numpy as np
import pyomo.core as pyo
import pytest

import flmodels as fl
from flmodels.core import row_template
from flmodels.core.row_template import TemplateRows, keep_as_template
from flmodels.dispatch.model.linear import LinearModel
from tests.support import FORMULATIONS, SMALL


@pytest.fixture(autouse=True)
def even_for_few_rows(monkeypatch):
    monkeypatch.setattr(row_template, "FEWEST_ROWS", 1)


def kept(model):
    return [rows.name for rows in model.component_objects(pyo.Constraint) if isinstance(rows, TemplateRows)]


def content(model):
    read = LinearModel(model)
    matrix, families = read.matrix, [(own.name, own.indices) for own in (*read.column_families, *read.row_families)]
    arrays = matrix.cost, matrix.rows.toarray(), matrix.row_lower, matrix.row_upper, matrix.lower, matrix.upper
    return [array.tolist() for array in arrays], matrix.offset, families


def assert_same_when_built(model):
    templates, at_once = kept(model), content(model)
    assert kept(model) == templates
    assert all(len(rows) >= 0 for rows in model.component_objects(pyo.Constraint))
    assert (kept(model), content(model)) == ([], at_once)


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize(("problem", "method"), [pair[:2] for pair in FORMULATIONS if not pair[1].startswith("cp")])
def test_every_formulation_gives_the_same_matrix_either_way(problem, method, reduce, monkeypatch):
    at_once = content(fl.build(SMALL[problem], problem, method=method, reduce=reduce))
    monkeypatch.setattr(row_template, "FEWEST_ROWS", np.inf)
    model = fl.build(SMALL[problem], problem, method=method, reduce=reduce)
    assert (kept(model), content(model)) == ([], at_once)


@pytest.mark.parametrize(
    ("rule", "is_kept"),
    [
        (lambda m, i, j: m.x[i] + m.x[j] - m.y[i, j] <= 1, True),
        (lambda m, i, j: 2 * m.y[j, i] + 3 >= m.x[i] - 0.5 * (m.x[j] - m.z), True),
        (lambda m, i, j: m.x[i] == m.y[i, j], True),
        (lambda m, i, j: m.x[i] + m.x[j] == 4, True),
        (lambda m, i, j: m.x[i] - m.x[j] >= -1, True),
        (lambda m, i, j: i * m.x[j] <= 1, False),
        (lambda m, i, j: m.x[i] <= j, False),
        (lambda m, i, j: m.x[(i + 1) % 3] <= m.x[j] + 1, False),
        (lambda m, i, j: m.x[i] <= {0: 5}.get(j, 1), False),
        (lambda m, i, j: m.x[i] <= (5 if j in [0, 1] else 1), False),
        (lambda m, i, j: m.x[i] <= 1 if i < j else pyo.Constraint.Skip, False),
        (lambda m, i, j: m.x[i] * m.y[i, j] <= 1, False),
        (lambda m, i, j: m.p[i] * m.x[j] <= 1, False),
        (lambda m, i, j: pyo.inequality(0, m.x[i] + m.z, 1), False),
    ],
)
def test_only_rows_of_one_form_are_kept(rule, is_kept):
    model = pyo.ConcreteModel()
    model.PAIRS = pyo.Set(initialize=list(itertools.product(range(3), repeat=2)))
    model.x, model.y, model.z = pyo.Var(range(3), within=pyo.Binary), pyo.Var(model.PAIRS, bounds=(0, 1)), pyo.Var()
    model.p = pyo.Param(range(3), initialize={0: 1, 1: 2, 2: 3})
    rows = pyo.Constraint(model.PAIRS, rule=rule)
    keep_as_template(rows, model)
    model.rows = rows
    assert kept(model) == ["rows"] * is_kept
    assert_same_when_built(model)


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: model.apart.deactivate(),
        lambda model: model.apart[next(iter(model.CLASHES))].deactivate(),
        lambda model: model.x["HUB", 350].fix(1),
        lambda model: model.CLASHES.add(("HUB", "HUB", 350)),
        lambda model: model.del_component(model.one_level),
        lambda model: model.clone(),
        copy.deepcopy,
    ],
)
def test_a_model_can_be_edited_and_copied_as_if_its_rows_were_built(edit):
    waiting, built = fl.build("wheel", method="edge"), fl.build("wheel", method="edge")
    assert (kept(waiting), len(built.apart), kept(built)) == (["apart"], 70, [])
    edited = [own if isinstance(own := edit(model), pyo.Model) else model for model in (waiting, built)]
    assert content(edited[0]) == content(edited[1])


def test_pyomo_writes_the_rows_that_were_kept(tmp_path):
    import pyomo.environ  # noqa: F401

    fl.build("wheel", method="edge").write(str(tmp_path / "wheel.lp"), io_options={"symbolic_solver_labels": True})
    assert (tmp_path / "wheel.lp").read_text().count("c_u_apart(") == 70


def test_a_rule_of_the_user_is_called_once_for_each_row():
    model, sides = fl.build("wheel", method="edge"), itertools.count(1)
    model.mine = pyo.Constraint(model.OPTIONS, rule=lambda model, i, k: model.x[i, k] <= next(sides))
    assert [row.ub for row in model.mine.values()] == list(range(1, len(model.OPTIONS) + 1))
