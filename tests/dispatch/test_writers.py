import pyomo.core as pyo
import pytest

from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.mip_file import as_in_file
from flmodels.dispatch.model.writers import WRITERS
from tests.dispatch.models import READERS, READINGS, RandomMip
from tests.dispatch.test_solve import optimum
from tests.support import solver_param

readings = pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])


def written(model, path):
    compiled = CompiledMip(model)
    with path.open("w", encoding="ascii") as stream:
        WRITERS[path.suffix](stream, *as_in_file(compiled), ["a header\nwith é and a second line"])
    return path


@pytest.mark.quick_on("highs")
@readings
def test_other_programs_read_the_same_optimum(tmp_path, suffix, reader):
    for seed in range(24):
        mip = RandomMip(seed)
        expected = None if optimum(seed) is None else pytest.approx(mip.sign * optimum(seed), abs=1e-6)
        assert (seed, READERS[reader](written(mip.model(), tmp_path / f"model{suffix}"))) == (seed, expected)


@readings
def test_awkward_names_and_bounds(tmp_path, suffix, reader):
    model = pyo.ConcreteModel()
    names = ["A 1", "A_1", "1e5", "é", "è", "x" * 300, "x" * 301, "a:b<=c"]
    model.end = pyo.Var(names, within=pyo.Integers, bounds=(None, -1))
    model.inf, model.e1 = pyo.Var(), pyo.Var(within=pyo.NonNegativeIntegers)
    model.unused = pyo.Var(within=pyo.Binary)
    model.objective = pyo.Objective(expr=sum(model.end.values()) + model.inf - model.e1)
    model.bounds = pyo.Constraint(names, rule=lambda m, name: 2 * m.end[name] >= -5)
    model.free = pyo.Constraint(expr=model.inf >= -0.5)
    model.general = pyo.Constraint(expr=model.e1 <= 7.5)
    assert READERS[reader](written(model, tmp_path / f"model{suffix}")) == pytest.approx(-16 - 0.5 - 7)
