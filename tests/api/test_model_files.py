"""Files go out to other solvers, and their solutions come back."""

import functools
import gzip
import subprocess

import highspy
import pyomo.core as pyo
import pyscipopt
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import flmodels as fl
from tests.dispatch.models import READERS, READINGS
from tests.problems.interaction import days
from tests.problems.knapsack.tiny import Tiny
from tests.problems.routing.tiny import GOALS, tiny
from tests.support import FORMULATIONS, TinyColouring, renamed, solver_param

AWKWARD = ["A 1", "A_1", "1e5", "é", "e", "x" * 120 + "\\<=", "東京:"]


@functools.cache
def awkward_case(problem):
    """The arguments, the problem's enumerated optimum, and a function from a file to what its optimum must be."""
    if problem == "colouring":
        case = TinyColouring(4)
        conflicts, best = case.optimum()
        given = case.parameters

        def in_file(text):
            return float(text.partition("objective = ")[2].split()[0]) * conflicts + best
    elif problem in ("route-level", "equitable"):
        case, goal = tiny(1), GOALS["weighted" if problem == "route-level" else "flown"]
        (best,), given = case.optimum(goal), {**case.parameters, **goal.parameters}
        in_file = functools.partial(lambda value, _: value, best)
    elif problem == "interaction":
        given = {"menu": 2}
        case = days.problem_of(days.knot(6, 5), **given)
        scores = [case.score(plan).metrics for plan in days.plans_on_menu(case)]
        best = min(score["interaction"] + 1e-5 * score["change"] for score in scores)
        in_file = functools.partial(lambda value, _: value, best)
    else:
        case = Tiny(0, whole_gamma=True)
        best, given = case.optimum(problem), case.settings[problem]
        in_file = functools.partial(lambda value, _: value, -best)
    return {"instance": renamed(case.instance, AWKWARD), "problem": problem, **given}, best, in_file


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("problem", "method"), FORMULATIONS)
@pytest.mark.parametrize(("suffix", "reader"), [solver_param(name, suffix) for suffix, name in READINGS])
def test_awkward_flights_reach_the_enumerated_optimum(tmp_path, problem, method, suffix, reader):
    arguments, _, in_file = awkward_case(problem)
    path = fl.export(**arguments, method=method, out=tmp_path / f"model{suffix}")
    text = path.read_text(encoding="ascii")
    assert "A_1.2 stands for 'A 1'" in text
    assert READERS[reader](path) == pytest.approx(in_file(text), abs=1e-5)


def by_highs(style, model, out):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(out), style)


def by_scip(model, out):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(model))
    scip.optimize()
    scip.writeBestSol(str(out))


def by_cbc(flags, model, out):
    subprocess.run(["cbc", model, *flags, "-solve", "-solution", out], check=True, capture_output=True)


def by_glpk(flags, model, out):
    kind = "--lp" if ".lp" in model.name else "--freemps"
    subprocess.run(["glpsol", kind, model, *flags, out], check=True, capture_output=True)


def by_gurobi(model, out):
    import gurobipy

    solved = gurobipy.read(str(model))
    solved.optimize()
    solved.write(str(out))


def by_cplex(model, out):
    import cplex

    solved = cplex.Cplex(str(model))
    solved.solve()
    solved.solution.write(str(out))


WRITERS = {
    **{f"highs-{style}": functools.partial(by_highs, style) for style in range(5)},
    "scip": by_scip,
    "cbc": functools.partial(by_cbc, []),
    "cbc-all": functools.partial(by_cbc, ["-printingOptions", "all"]),
    "glpk-report": functools.partial(by_glpk, ["--output"]),
    "glpk-raw": functools.partial(by_glpk, ["--write"]),
    "gurobi": by_gurobi,
    "cplex": by_cplex,
}


@pytest.mark.quick_on("highs")
@pytest.mark.parametrize(("writer", "solver"), [solver_param(name.partition("-")[0], name) for name in WRITERS])
def test_a_solution_comes_back_as_the_best_plan(tmp_path, caplog, writer, solver):
    for problem, method, suffix, reduce in (
        ("colouring", "edge", ".lp", False),
        ("colouring", "clique", ".mps", True),
        ("route-level", "arc-path", ".lp", True),
        ("robust", "dual", ".mps", False),
    ):
        arguments, best, _ = awkward_case(problem)
        arguments = {**arguments, "method": method, "reduce": reduce}
        WRITERS[writer](fl.export(**arguments, out=tmp_path / f"model{suffix}"), tmp_path / "found.sol")
        result = fl.read_solution(**arguments, solution=tmp_path / "found.sol", out=tmp_path / "plan.csv")
        assert (result.status, result.objective) == ("feasible", pytest.approx(best, abs=1e-6))
        assert fl.load_plan(tmp_path / "plan.csv") == result.plan
    assert "truncated" not in caplog.text


@pytest.mark.parametrize("reader", [solver_param("cbc"), solver_param("glpk")])
@pytest.mark.parametrize("suffix", [".mps.gz", ".lp.gz"])
def test_gzipped_files_are_read_as_they_are(tmp_path, reader, suffix):
    path = fl.export("wheel", out=tmp_path / f"model{suffix}")
    assert b"colouring, clique formulation" in gzip.decompress(path.read_bytes())
    WRITERS["cbc" if reader == "cbc" else "glpk-raw"](path, tmp_path / "found")
    assert fl.read_solution("wheel", tmp_path / "found").objective == 5


@pytest.mark.parametrize("solver", [solver_param("glpk")])
@pytest.mark.parametrize("flag", ["--output", "--write"])
def test_a_relaxation_is_no_plan(tmp_path, solver, flag):
    by_glpk(["--nomip", flag], fl.export("wheel", out=tmp_path / "model.lp"), tmp_path / "found")
    with pytest.raises(fl.InputError, match="only the LP relaxation"):
        fl.read_solution("wheel", tmp_path / "found")


@pytest.mark.parametrize(
    ("writer", "solver"),
    [solver_param(name.partition("-")[0], name) for name in WRITERS if name.startswith(("highs", "cbc", "glpk"))],
)
def test_an_infeasible_models_file_holds_no_solution(tmp_path, writer, solver):
    arguments = {"instance": "budgets", "problem": "knapsack", "max_shift": 0}
    WRITERS[writer](fl.export(**arguments, out=tmp_path / "model.mps"), tmp_path / "found")
    with pytest.raises(fl.InputError, match="holds no solution"):
        fl.read_solution(**arguments, solution=tmp_path / "found")


PLAN = "x(HUB,330) 1\nx(A,350) 1\nx(B,360) 1\nx(C,350) 1\nx(D,360) 1\nx(E,340) 1\n"
XML = (
    '<?xml version="1.0"?><CPLEXSolution><header objectiveValue="5"/><variables>{}</variables></CPLEXSolution>'.format(
        "".join(f'<variable name="{line.split()[0]}" value="0.9999999"/>' for line in PLAN.splitlines())
    )
)


@pytest.mark.parametrize("text", [PLAN, f"# Objective value = 5e+00\n{PLAN}", f"=obj= 5\n{PLAN}", XML])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_files_of_names_and_values(tmp_path, text, encoding):
    (tmp_path / "found").write_text(text, encoding, newline="\r\n")
    result = fl.read_solution("wheel", tmp_path / "found")
    assert (result.objective, result.plan.levels["HUB"], result.messages) == (5, 330, ())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAN + "x(Z,350) 1", r"no variable 'x\(Z,350\)'; give the instance"),
        (PLAN + "x(A,350) 0", "line 7: .* listed twice"),
        (PLAN + "x(A,340) 1", "'A' more than one level"),
        (PLAN.replace(" 1\n", " 1,0\n"), "line 1: '1,0' is not a number"),
        (PLAN.replace(" 1\n", " nan\n"), "not a number"),
        ("flight,level\nA,350", "line 1: .* is not a name and a value"),
        ("# nothing", "holds no values"),
        ("\x1a", "holds no values"),
        ("Columns\n\nIndex", "not a name and a value"),
        (XML[:-30], "damaged or truncated"),
        ("s mip 3 2 o 1\nj 1 0\nj 2 1", "has 2 values, and the model 112 columns"),
    ],
)
def test_what_is_not_a_solution_of_this_model_is_refused(tmp_path, text, cause):
    (tmp_path / "found").write_text(text)
    with pytest.raises(fl.InputError, match=cause):
        fl.read_solution("wheel", tmp_path / "found")


def test_a_file_that_is_cut_short_fails_and_writes_no_plan(tmp_path):
    (tmp_path / "found").write_text("objective value: 5\n" + PLAN.removesuffix("x(E,340) 1\n"))
    result = fl.read_solution("wheel", tmp_path / "found", out=tmp_path / "plan.csv")
    assert (result.status, result.faults) == ("infeasible", ("1 flight missing from the plan: 'E'",))
    assert "states the objective 5, but its values give 4" in result.messages[0]
    assert not (tmp_path / "plan.csv").exists()


def test_a_solution_that_breaks_an_added_constraint_is_named(tmp_path, own_registry):
    def hub_stays(data):
        model = fl.get_builder("colouring", "edge")(data)
        model.hub_stays = pyo.Constraint(expr=model.x["HUB", 350] == 1)
        return model

    fl.register_formulation("colouring", "hub-stays", hub_stays)
    (tmp_path / "found").write_text(PLAN)
    assert "violate a constraint" in fl.read_solution("wheel", tmp_path / "found", method="hub-stays").messages[0]


def solved_by_cpsat(path):
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    text = content.decode() if "txt" in path.name else str(cp_model_pb2.CpModelProto.FromString(content))
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(text)
    assert solver.solve(model) == cp_model.OPTIMAL
    return text, solver


@pytest.mark.parametrize("name", ["model.pb", "model.pbtxt", "model.pb.txt.gz", "model.pb.gz"])
def test_the_cp_model_goes_out_and_its_response_comes_back(tmp_path, name):
    arguments, best, in_file = awkward_case("colouring")
    text, solver = solved_by_cpsat(fl.export(**arguments, out=tmp_path / name))
    assert "colouring, cp formulation" in text
    assert solver.objective_value == pytest.approx(in_file(text))
    (tmp_path / "response.txt").write_text(str(solver.response_proto))
    assert fl.read_solution(**arguments, solution=tmp_path / "response.txt").objective == best


@pytest.mark.parametrize("profit", [3, 2.5])
def test_a_maximised_cp_model_is_negated(tmp_path, own_registry, profit):
    def build(data):
        model = cp_model.CpModel()
        model.maximize(profit * model.new_int_var(0, 2, "n") + 1)
        return model

    fl.register_formulation("robust", "mine", build, kind="cp")
    text, solver = solved_by_cpsat(fl.export("budgets", "robust", out=tmp_path / "model.pbtxt"))
    assert (solver.objective_value, "is negated" in text) == (-2 * profit - 1, True)
