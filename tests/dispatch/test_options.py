"""A solver's own options, and the three switches."""

import random
import re

import pyomo.core as pyo
import pytest

import flmodels as fl
from tests.cli.test_commands import run, run_json
from tests.support import SOLVERS, solver_param

every_solver = pytest.mark.parametrize("solver", SOLVERS)


def knapsacks(items=22, seed=1):
    """It takes presolve, cuts and branching."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(items), within=pyo.Binary)
    model.copy = pyo.Var(bounds=(0, 1))
    weights = [[rng.randint(20, 99) for _ in model.x] for _ in range(4)]
    model.total = pyo.Objective(
        expr=sum((sum(row[i] for row in weights) + rng.randint(0, 40)) * model.x[i] for i in model.x),
        sense=pyo.maximize,
    )
    model.room = pyo.Constraint(
        range(4), rule=lambda m, r: sum(weights[r][i] * m.x[i] for i in m.x) <= sum(weights[r]) // 2
    )
    model.tie = pyo.Constraint(expr=model.copy == model.x[0])
    model.idle = pyo.Constraint(expr=model.x[0] + model.x[1] <= 3)
    return model


@pytest.fixture(scope="module")
def optimum():
    return fl.solve(knapsacks(), solver="cpsat", threads=1).objective


# What a log shows only while the switch is on.
SIGNS = {
    "presolve": {
        "highs": r"Presolve reductions|Presolving model",
        "scip": r"\(round 1, ",
        "cbc": None,
        "glpk": r"Preprocessing\.\.\.",
        "cpsat": r"PresolveToFixPoint",
        "gurobi": r"Presolve removed",
        "cplex": r"MIP Presolve eliminated",
    },
    "cuts": {
        "highs": None,
        "scip": r"(?m)^[^|]*\| +1 \|(?:[^|]*\|){8} *[1-9]\d* \|",
        "cbc": r"At root node, [1-9]\d* cuts",
        "glpk": r"Cuts on level",
        "cpsat": r"(?m)^ +(MIR|CG|ZERO_HALF|Cover)\w*: +[1-9]",
        "gurobi": r"Cutting planes:",
        "cplex": r"cuts applied",
    },
}


@pytest.mark.quick_on("scip")
@every_solver
@pytest.mark.parametrize("switch", SIGNS)
def test_the_log_shows_that_a_switch_took_effect_or_there_is_a_warning(solver, switch, optimum, capsys):
    logs, results = {}, {}
    for is_on in (True, False):
        results[is_on] = fl.solve(knapsacks(), solver=solver, threads=1, log=True, **{switch: is_on})
        logs[is_on] = capsys.readouterr().err
        assert (results[is_on].status, results[is_on].objective) == ("optimal", optimum)
    off = results[False]
    assert (off.parameters[switch], switch in results[True].parameters) == (False, False)
    if sign := SIGNS[switch][solver]:
        assert [bool(re.search(sign, logs[is_on])) for is_on in (True, False)] == [True, False]
        assert ("not_applied" in off.parameters, off.messages) == (False, ())
    elif solver == "cbc":
        assert "Option for presolve changed from on to off" in logs[False]
    else:
        assert off.parameters["not_applied"] == [switch]
        assert off.messages == (f"{solver} has no option for {switch}, so that setting has no effect on it",)


@pytest.mark.quick_on("scip", "highs")
@every_solver
def test_a_node_limit_stops_the_search_and_the_root_bound_is_the_same_without_it(solver, optimum):
    whole, root = (fl.solve(knapsacks(), solver=solver, threads=1, node_limit=limit) for limit in (None, 1))
    assert whole.model.trace[-1][1] == optimum
    if solver in ("glpk", "cpsat"):
        assert (root.status, root.parameters["not_applied"]) == ("optimal", ["node_limit"])
        return
    assert root.model.nodes <= 2 < whole.model.nodes
    assert root.status == "feasible"
    assert optimum < whole.model.root_bound <= fl.relax(knapsacks()).bound
    assert whole.model.root_bound == pytest.approx(root.model.root_bound, abs=5)
    assert optimum < root.bound <= root.model.root_bound + 1e-3


@pytest.mark.quick_on("highs")
@every_solver
def test_an_unknown_option_is_refused_by_name_before_anything_is_built(solver, own_registry):
    fl.register_formulation("colouring", "never", lambda data: pytest.fail("it was built"))
    with pytest.raises(fl.InputError, match=f"{solver}: there is no option 'no_such_thing'"):
        fl.solve("wheel", method="never", solver=solver, solver_options={"no_such_thing": 1})


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(
    ("name", "good", "recorded", "bad", "solver"),
    [
        solver_param("highs", "presolve", False, {"presolve": "off"}, "sometimes"),
        solver_param("highs", "mip_detect_symmetry", "off", {"mip_detect_symmetry": False}, 7),
        solver_param("scip", "branching/scorefunc", "s", {"branching/scorefunc": "s"}, "z"),
        solver_param("scip", "separating/maxrounds", "3", {"separating/maxrounds": 3}, -5),
        solver_param("cbc", "gomory", "off", {"gomoryCuts": "off"}, "sometimes"),
        solver_param("glpk", "dfs", "on", {"dfs": True}, 7),
        solver_param("cpsat", "search_branching", "LP_SEARCH", {"search_branching": "LP_SEARCH"}, "ANY"),
        solver_param("cpsat", "subsolvers", ["max_lp"], {"subsolvers": ["max_lp"]}, ["no_such_one"]),
        solver_param("gurobi", "mipfocus", 1, {"MIPFocus": 1}, 9),
        solver_param("cplex", "emphasis.mip", 1, {"emphasis.mip": 1}, 99),
    ],
)
def test_an_option_is_recorded_as_the_solver_spells_it_and_a_bad_value_is_refused(name, good, recorded, bad, solver):
    result = fl.solve("wheel", method="edge", solver=solver, solver_options={name: good})
    assert (result.status, result.objective, result.parameters["solver_options"]) == ("optimal", 5, recorded)
    with pytest.raises(fl.InputError, match=f"option {next(iter(recorded))} does not take the value"):
        fl.solve("wheel", method="edge", solver=solver, solver_options={name: bad})


LOOSE = {
    "highs": [
        {"mip_rel_gap": 0.1},
        {"mip_abs_gap": 90},
        {"objective_bound": -1e5},
        {"mip_feasibility_tolerance": 0.3},
        {"dual_feasibility_tolerance": 50},
        {"solve_relaxation": True},
        {"mip_max_improving_sols": 1},
        {"objective_target": -2000},
    ],
    "scip": [
        {"limits/gap": 0.1},
        {"limits/absgap": 90},
        {"numerics/feastol": 1e-3},
        {"numerics/epsilon": 1e-3},
        {"limits/solutions": 1},
    ],
    "cbc": [{"ratio": 0.1}, {"allow": 90}, {"inc": 90}, {"cutoff": -1e5}, {"integerT": 0.3}, {"maxSolutions": 1}],
    "glpk": [{"mipgap": 0.1}, {"nomip": True}, {"max": True}],
    "cpsat": [{"relative_gap_limit": 0.1}, {"absolute_gap_limit": 90}, {"stop_after_first_solution": True}],
    "gurobi": [{"MIPGap": 0.1}, {"MIPGapAbs": 90}, {"Cutoff": -1e5}, {"IntFeasTol": 0.1}, {"BestObjStop": -2000}],
    "cplex": [
        {"mip.tolerances.mipgap": 0.1},
        {"mip.tolerances.objdifference": 90},
        {"mip.tolerances.uppercutoff": -1e5},
        {"mip.tolerances.integrality": 0.3},
        {"mip.limits.solutions": 1},
    ],
}


@pytest.mark.quick_on("glpk")
@every_solver
def test_a_loosened_tolerance_gives_no_proof_that_it_does_not_support(solver, optimum):
    messages = []
    for options in LOOSE[solver]:
        result = fl.solve(knapsacks(), solver=solver, threads=1, solver_options=options)
        assert result.status != "infeasible", options
        assert result.bound is None or result.bound >= optimum, options
        assert result.objective is None or result.objective <= optimum, options
        messages += result.messages
    assert any("can report a wrong bound" in one for one in messages) or solver == "cpsat"


def test_a_tighter_tolerance_keeps_the_proof():
    assert fl.solve("wheel", method="edge", solver_options={"mip_feasibility_tolerance": 1e-9}).status == "optimal"


def test_flags_and_options_for_one_solver():
    given = "--option highs:presolve=off --option scip:presolving/maxrounds=2 --no-cuts --node-limit 50"
    parameters = run_json(f"solve wheel --method edge --solver scip {given}")["parameters"]
    assert [parameters[name] for name in ("solver_options", "cuts", "node_limit")] == [
        {"presolving/maxrounds": 2},
        False,
        50,
    ]
    for flags, cause in (
        ("--option presolv=off", "similar names are: presolve"),
        ("--option hihgs:presolve=off", "unknown solver 'hihgs'"),
        ("--option presolve", "NAME=VALUE"),
        ("--node-limit 0", "node_limit must be"),
        ("--method tabucol --no-presolve", "tabucol uses no solver"),
    ):
        done = run(f"solve wheel {flags}")
        assert (done.exit_code, cause in done.stderr) == (2, True), flags


def test_a_sweep_records_its_options():
    swept = fl.sweep("budgets", values=[2], method="dual", runs=10, presolve=False, solver_options={"random_seed": 3})
    assert swept.results[2].parameters.items() >= {"presolve": False, "solver_options": {"random_seed": 3}}.items()
