"""Each subset is infeasible, and feasible without any one member. SciPy and enumeration are the judges."""

import itertools
import random

import numpy as np
import pyomo.core as pyo
import pytest
from ortools.sat.python import cp_model
from scipy.optimize import linprog

import flmodels as fl
from flmodels.core.stop import Stop
from flmodels.dispatch.algorithms import infeasible_subset
from tests.cli.test_commands import run, run_json
from tests.support import SOLVERS


class System:
    """Rows a·x ≤ b on binaries, or on continuous variables from 0 to 2."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.is_lp = seed % 2
        self.a = np.array([[rng.choice([-3, -2, 0, 0, 0, 2, 3]) for _ in range(6)] for _ in range(12)], float)
        self.b = np.array(
            [
                rng.randint(-3, 1) if self.is_lp else max(0.1, row.clip(0).sum() - 3) + row.clip(max=0).sum() / 3
                for row in self.a
            ]
        )

    def model(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(6), bounds=(0, 2)) if self.is_lp else pyo.Var(range(6), within=pyo.Binary)
        model.row = pyo.Constraint(
            range(12), rule=lambda m, r: sum(float(a) * m.x[i] for i, a in enumerate(self.a[r])) <= float(self.b[r])
        )
        return model

    def has_solution(self, names):
        rows = [r for r in range(12) if f"row[{r}]" in names]
        a, b = self.a[rows], self.b[rows]
        if not self.is_lp:
            return any((a @ x <= b + 1e-9).all() for x in itertools.product((0, 1), repeat=6))
        bounds = [(0, 2) if f"x[{i}]" in names else (None, None) for i in range(6)]
        return not rows or linprog(np.zeros(6), a, b, bounds=bounds).success


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_subset_is_infeasible_and_irreducible(solver):
    kinds = set()
    for seed in range(12):
        system = System(seed)
        why = fl.explain(system.model(), solver=solver)
        if why.status == "feasible":
            assert system.has_solution([f"{name}[{n}]" for name in ("row", "x") for n in range(12)])
            assert (why.rows, why.bounds) == ([], [])
            continue
        members = {*why.rows, *why.bounds}
        assert not system.has_solution(members)
        # CP-SAT proves nothing about a variable with no bounds.
        assert why.irreducible or (solver == "cpsat" and system.is_lp)
        needed = members if solver != "cpsat" else why.rows
        assert all(system.has_solution(members - {member}) for member in needed)
        kinds.add("lp" if system.is_lp else fl.relax(system.model()).status.value)
    assert kinds >= {"lp", "optimal"}


@pytest.mark.parametrize("solver", [one for one in SOLVERS if one.values[0] in ("highs", "scip", "gurobi", "cplex")])
def test_a_solvers_own_subset_is_where_the_filter_starts(solver, monkeypatch):
    sizes, filtered = [], infeasible_subset._filtered
    monkeypatch.setattr(
        infeasible_subset, "_filtered", lambda members, *rest: (sizes.append(len(members)), filtered(members, *rest))[1]
    )
    model = fl.build("wheel", method="edge")
    model.both = pyo.Constraint(expr=model.x["A", 350] + model.x["A", 360] >= 2)
    why = fl.explain(model, solver=solver)
    assert (why.rows, sizes[0] <= 2) == (["one_level[A]", "both"], True)


def test_solve_points_to_it_and_the_command_names_the_budgets():
    flags = "budgets --problem knapsack --method tight --max-shift 0"
    assert "explain" in fl.solve("budgets", "knapsack", method="tight", max_shift=0).messages[-1]
    printed = run_json(f"explain {flags}")
    assert (printed["status"], printed["irreducible"], printed["bounds"]) == ("infeasible", True, [])
    assert sum(name.startswith("budget[") for name in printed["rows"]) == 1
    assert ",350] = 1" in run(f"explain {flags}").stdout


def test_an_odd_ring_with_two_levels_is_infeasible_only_as_a_mip():
    model = fl.build("wheel", method="edge")
    model.y.fix(0)
    model.two = pyo.Constraint(list("ABCDE"), rule=lambda m, i: m.x[i, 350] + m.x[i, 360] == 1)
    assert fl.relax(model).status == "optimal"
    why = fl.explain(model)
    # Each edge of the ring needs its row on both levels, with its y held at 0.
    assert ([name.partition("[")[0] for name in why.rows], len(why.bounds)) == (["apart"] * 10 + ["two"] * 5, 10)


def test_bounds_that_cross_sets_and_separated_rows():
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(3), bounds=(1, 2))
    model.one = pyo.SOSConstraint(var=model.v, sos=2)
    assert (fl.explain(model, solver="scip").rows, fl.explain(model, solver="scip").bounds) == (
        ["one"],
        ["v[0]", "v[2]"],
    )
    model.one.deactivate()
    why = fl.explain(model, separate=lambda m: [m.v[1] <= 0])
    assert (why.rows, why.bounds) == (["separated[1]"], ["v[1]"])
    model.v[2].setub(0)
    assert (fl.explain(model).rows, fl.explain(model).bounds) == ([], ["v[2]"])


def test_when_the_time_ends_the_subset_is_still_infeasible(monkeypatch):
    system, tests, status = System(1), [], infeasible_subset._status
    monkeypatch.setattr(infeasible_subset, "_status", lambda *given: (tests.append(1), status(*given))[1])
    monkeypatch.setattr(Stop, "__call__", lambda stop: len(tests) > 2)
    why = fl.explain(system.model())
    assert (why.status, why.irreducible, system.has_solution({*why.rows, *why.bounds})) == ("infeasible", False, False)
    assert "Some may not be needed" in str(why)
    assert fl.explain("wheel", time_limit=0).status == "unknown"


def test_a_cp_model():
    model = cp_model.CpModel()
    a, b, c = (model.new_int_var(0, 2, name) for name in "abc")
    model.add(a + b >= 1)
    model.add_all_different(a, b, c).with_name("apart")
    model.add(a + b + c <= 2).with_name("low")
    model.add(c <= 1)
    assert fl.explain(model).rows == ["apart", "low"]
