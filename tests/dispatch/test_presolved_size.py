import pytest

from flmodels.core.tuning import Tuning
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.solve import solve_model
from tests.dispatch.test_options import knapsacks
from tests.support import run_on, solver_param


def presolved_size(model, solver, **options):
    run = run_on(solver, threads=1, tuning=Tuning(node_limit=1, solver_options=options))
    run.history.wants_presolved_size = True
    solve_model(CompiledMip(model), run)
    return run.history.presolved_size


@pytest.mark.parametrize("solver", [solver_param(name) for name in ("highs", "scip", "glpk", "cpsat")])
def test_presolve_takes_out_the_copy_and_the_idle_row(solver, capfd):
    # CP-SAT adds a constraint of its own, for variables that dominate others.
    assert presolved_size(knapsacks(), solver) == (4 + (solver == "cpsat"), 22)
    loose = knapsacks()
    loose.room.deactivate()
    assert presolved_size(loose, solver) == (0, 0)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", [solver_param("cbc")])
def test_cbc_has_a_size_only_with_its_preprocessing(solver):
    assert presolved_size(knapsacks(), solver) is None
    assert presolved_size(knapsacks(), solver, preprocess="on") == (4, 22)
