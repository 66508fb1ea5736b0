import pytest

import flmodels as fl
from tests.dispatch.models import READERS, READINGS
from tests.problems.knapsack.tiny import PROBLEMS, Tiny
from tests.support import solver_param

MODELS = [
    (problem, name)
    for problem in PROBLEMS
    for name, method in fl.list()["problems"][problem]["methods"].items()
    if method["kind"] == "mip"
]


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("problem", "method"), MODELS)
@pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])
@pytest.mark.usefixtures("loaded_once")
def test_an_exported_file_has_the_negated_optimum(tmp_path, problem, method, suffix, reader):
    for seed in range(4):
        tiny, level = Tiny(seed, whole_gamma=method == "subsets"), 350 if seed == 3 else None
        given = {"method": method, "level": level, "reduce": seed == 2, **tiny.settings[problem]}
        path, best = (
            fl.export(tiny.instance, problem, out=tmp_path / f"m{suffix}", **given),
            tiny.optimum(problem, level=level),
        )
        assert READERS[reader](path) == (None if best is None else pytest.approx(-best, abs=1e-5))


@pytest.mark.parametrize(("time_limit", "ending"), [(60, "has the problem's optimum"), (0, "only a bound")])
def test_cuts_says_what_it_wrote(tmp_path, caplog, time_limit, ending):
    text = fl.export("budgets", "knapsack", method="cuts", time_limit=time_limit, out=tmp_path / "m.lp").read_text()
    for said in (text, caplog.text):
        assert "last round's model" in said
        assert ending in said
    assert ("not_all" in text) == bool(time_limit)


def test_the_rows_are_those_of_the_paper():
    big_m, tight = (fl.build("budgets", "knapsack", method=name) for name in ("big-m", "tight"))
    charge = "2.0*x[B,350] + 1.5*x[C,350] + x[D,350] + x[E,350]"
    assert str(big_m.budget["A", 350].expr) == f"{charge} + 5.5*x[A,350]  <=  8.5"
    assert str(tight.budget["A", 350].expr) == f"{charge} + 2.5*x[A,350]  <=  5.5"
    dual = fl.build("budgets", "robust", method="dual", gamma=2.5)
    assert str(dual.budget["A", 350].expr).endswith("y[A,350,E] + 2.5*z[A,350] + x[A,350]  <=  4.0")
