import highspy
import pyomo.core as pyo
import pytest

import flmodels as fl
from tests.support import FORMULATIONS, SMALL


@pytest.mark.parametrize(("problem", "method"), FORMULATIONS)
def test_the_families_add_up_to_the_exported_model_and_each_has_its_equation(tmp_path, problem, method):
    described = fl.describe(SMALL[problem], problem, method=method).to_dict()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(fl.export(SMALL[problem], problem, method=method, out=tmp_path / "model.mps")))
    # The file also has the rows that `separate` gave.
    separated = [row for row, name in enumerate(highs.getLp().row_names_) if name.startswith("separated(")]
    highs.deleteRows(len(separated), separated)
    read = (highs.getNumRow(), highs.getNumCol(), highs.getNumNz())
    assert (described["rows"], described["columns"], described["nonzeros"]) == read
    totals = (("constraints", "size"), ("variables", "size"), ("constraints", "nonzeros"))
    assert tuple(sum(part[figure] for part in described[kind]) for kind, figure in totals) == read
    assert all(part["doc"] for kind in ("sets", "variables", "constraints") for part in described[kind])
    assert described["objective"]["doc"]


def test_a_users_constraint_shows_with_its_first_row(own_registry):
    def build(data):
        model = fl.get_builder("robust", "dual")(data)
        model.mine = pyo.Constraint(["B", "C"], rule=lambda m, i: 2 * m.x[i, 350] - m.x["A", 340] + 1 >= 0.5)
        return model

    fl.register_formulation("robust", "mine", build)
    lines = [" ".join(line.split()) for line in str(fl.describe("budgets", "robust", method="mine")).splitlines()]
    assert lines[-2:] == ["mine 2 rows, 4 non-zeros", "first: 2 x[B,350] − x[A,340] ≥ -0.5"]
    assert {"Maximise", "x over OPTIONS, 21 columns", "binary", "continuous within [0, 2]"} <= set(lines)


def test_the_cp_model():
    described = fl.describe("wheel", method="cp").to_dict()
    sizes = {part["name"]: part["size"] for part in (*described["variables"], *described["constraints"])}
    assert sizes == {"level": 6, "x": 42, "conflict": 10, "takes": 84, "apart": 10}
    assert described["constraints"][1]["detail"] == "level[HUB] − level[A] ≠ 0, if not conflict[HUB,A]"
