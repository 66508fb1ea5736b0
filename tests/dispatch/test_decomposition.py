"""Lagrangian relaxation and branch-and-price on models that know nothing of flights."""

import functools
import itertools
import random
import re

import numpy as np
import pyomo.environ as pyo
import pyscipopt
import pytest
from scipy.optimize import linprog

import flmodels as fl
from flmodels.core.status import Status
from flmodels.dispatch.algorithms.decomposition import pricing
from flmodels.dispatch.algorithms.decomposition.repair import Repair
from flmodels.dispatch.solution import Solution
from tests.cli.test_commands import run
from tests.support import SOLVERS

METHODS = ["lagrangian", "branch-and-price"]
SEEDS = range(16)


@functools.cache
class Blocks:
    """Three blocks of three integers, a variable that only linking rows have, and linking rows of all three kinds."""

    def __init__(self, seed):
        rng = random.Random(seed)
        draw = [lambda: rng.randint(-9, 9), lambda: rng.uniform(-9, 9)][seed % 2]
        self.sense, self.most = rng.choice([1, -1]), rng.choice([1, 1, 2])
        self.cost = np.array([draw() for _ in range(10)], float)
        self.inner = [([rng.randint(1, 6) for _ in range(3)], rng.randint(4, 9)) for _ in range(3)]
        self.links = np.array([[rng.choice([0, 1, 2, 3, -1]) for _ in range(9)] + [-1] for _ in range(3)])
        self.sides = [rng.randint(1, 7) for _ in range(3)]
        every = list(itertools.product(range(self.most + 1), repeat=3))
        self.solutions = [[x for x in every if np.dot(a, x) <= b] for a, b in self.inner]
        points = np.array([(*a, *b, *c, z) for a, b, c in itertools.product(*self.solutions) for z in (0, 1)])
        slack = self.sides - points @ self.links.T
        values = points[(slack[:, 0] == 0) & (slack[:, 1] >= 0) & (slack[:, 2] <= 0)] @ self.cost + 5
        self.optimum = self.sense * min(self.sense * values) if len(values) else None

    def model(self):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(10), within=pyo.Integers, bounds=lambda _, j: (0, self.most if j < 9 else 1))
        x = list(model.x.values())
        model.total = pyo.Objective(expr=np.dot(self.cost.tolist(), x) + 5, sense=self.sense)
        model.inner = pyo.Constraint(
            range(3), rule=lambda _, b: np.dot(self.inner[b][0], x[3 * b : 3 * b + 3]) <= self.inner[b][1]
        )
        equal, less, more = (np.dot(row.tolist(), x) for row in self.links)
        model.equal = pyo.Constraint(expr=equal == self.sides[0])
        model.unequal = pyo.Constraint([0, 1], rule=lambda _, n: [less <= self.sides[1], more >= self.sides[2]][n])
        model.linking = ["equal", "unequal"]
        return model

    def dantzig_wolfe_bound(self):
        """The master LP with every column."""
        own = [(b, np.pad(x, (3 * b, 7 - 3 * b))) for b in range(3) for x in self.solutions[b]]
        own += [(3, np.pad([z], (9, 0))) for z in (0, 1)]
        block, columns = np.array([b for b, _ in own]), np.array([x for _, x in own]).T
        rows = self.links @ columns
        lp = linprog(
            self.sense * self.cost @ columns,
            *([rows[1], -rows[2]], [self.sides[1], -self.sides[2]]),
            *([rows[0], *(block == b for b in range(4))], [self.sides[0], 1, 1, 1, 1]),
        )
        return self.sense * lp.fun + 5 if lp.success else None


@pytest.fixture
def no_repair(monkeypatch):
    """On a tiny model a repair is a whole solve, which would leave the rounds and the tree nothing to do."""
    monkeypatch.setattr(Repair, "offer_solutions", lambda *_: None)


def assert_no_bound_passes(result, case):
    bounds = [bound for *_, bound in result.model.trace if bound is not None]
    assert all(case.sense * (bound - case.optimum) <= 1e-9 for bound in bounds)


def test_the_seeds_hold_gaps_and_infeasible_models():
    cases = [Blocks(seed) for seed in SEEDS]
    assert any(case.optimum is None for case in cases)
    assert sum(case.optimum is not None and abs(case.optimum - case.dantzig_wolfe_bound()) > 1 for case in cases) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.usefixtures("no_repair")
def test_the_tree_alone_agrees_with_enumeration(solver):
    nodes = []
    for case in map(Blocks, SEEDS if solver == "highs" else SEEDS[:5]):
        result = fl.solve(model := case.model(), method="branch-and-price", solver=solver)
        if case.optimum is None:
            assert result.status == "infeasible"
        else:
            assert (result.status, result.objective) == ("optimal", pytest.approx(case.optimum))
            assert model.total() == pytest.approx(case.optimum)
            assert_no_bound_passes(result, case)
        nodes.append(result.model.nodes)
    assert max(nodes) > 3


@pytest.mark.slow
@pytest.mark.usefixtures("no_repair")
def test_the_lagrangian_bound_reaches_that_of_the_whole_master():
    for case in map(Blocks, SEEDS):
        if case.optimum is not None:
            result = fl.solve(case.model(), method="lagrangian")
            assert case.sense * (result.bound - case.dantzig_wolfe_bound()) >= -1e-3
            assert_no_bound_passes(result, case)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("ending", ["nothing", "a poor solution"])
@pytest.mark.usefixtures("no_repair")
def test_no_bound_passes_the_optimum_when_subproblems_run_out_of_time(monkeypatch, method, ending):
    solve, rng, cut_short = pricing.solve_model, random.Random(0), []

    def out_of_time(model, run, start):
        if rng.random() < 0.5:
            return solve(model, run, start)
        cut_short.append(model)
        if ending == "nothing":
            return Solution(Status.UNKNOWN)
        bound = solve(model, run, start).bound - rng.random()
        return Solution(Status.FEASIBLE, model.matrix.lower, model.matrix.objective(model.matrix.lower), bound)

    monkeypatch.setattr(pricing, "solve_model", out_of_time)
    for case in [case for case in map(Blocks, SEEDS) if case.optimum is not None][:8]:
        result = fl.solve(case.model(), method=method, node_limit=5)
        assert result.status != "infeasible"
        assert case.sense * (result.bound - case.optimum) <= 1e-9
        assert_no_bound_passes(result, case)
    assert len(cut_short) > 5


def machines(makespan=False):
    """Five jobs, each for one of two machines."""
    hours = {0: [3, 5, 4, 6, 2], 1: [4, 3, 6, 5, 4]}
    cost = {0: [1, 4, 2, 3, 1], 1: [4, 3, 7, 9, 2]}
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(5), [0, 1], within=pyo.Binary)
    model.once = pyo.Constraint(range(5), rule=lambda m, j: m.x[j, 0] + m.x[j, 1] == 1)
    load = {k: sum(hours[k][j] * model.x[j, k] for j in range(5)) for k in hours}
    model.room = pyo.Constraint([0, 1], rule=lambda m, k: load[k] <= 11)
    model.total = pyo.Objective(expr=sum(cost[k][j] * model.x[j, k] for j, k in model.x))
    model.linking = ["once"]
    if makespan:
        model.end = pyo.Var(within=pyo.NonNegativeReals)
        model.ends = pyo.Constraint([0, 1], rule=lambda m, k: load[k] <= m.end)
        model.total.expr += 10 * model.end
        model.linking.append("ends")
    return model


def test_a_continuous_variable_with_no_upper_bound_may_link_the_blocks():
    result = fl.solve(machines(makespan=True), method="branch-and-price")
    assert (result.status, result.objective) == ("optimal", pytest.approx(fl.solve(machines(makespan=True)).objective))


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.usefixtures("no_repair")
def test_rows_from_separate_hold_within_a_block_or_across_two(across):
    def row(model):
        return model.x[2, 0] + (model.x[4, 1] if across else model.x[3, 0]) <= 1

    listed, lazy = machines(), machines()
    listed.more = pyo.Constraint(rule=row)
    lazy.separate = lambda model: [row(model)]
    result, optimum = fl.solve(lazy, method="branch-and-price"), fl.solve(listed).objective
    assert (result.status, result.objective, result.model.separated) == ("optimal", optimum, 1)
    assert optimum > fl.solve(machines()).objective


def test_ranked_goals_are_decomposed_in_turn():
    def ranked():
        model = machines()
        goals = {"on the first": sum(model.x[:, 0]), "cost": model.total.expr}
        model.goals, model.ranking = pyo.Expression(list(goals), initialize=goals), list(goals)
        return model

    result = fl.solve(ranked(), method="branch-and-price")
    assert (result.status, result.model.goals) == ("optimal", fl.solve(ranked()).model.goals)


@pytest.mark.usefixtures("no_repair")
def test_each_round_is_in_the_trace_and_the_log_and_a_node_limit_ends_the_tree(capsys):
    case = max((c for c in map(Blocks, SEEDS) if c.optimum), key=lambda c: abs(c.optimum - c.dantzig_wolfe_bound()))
    result = fl.solve(case.model(), method="branch-and-price", node_limit=1, log=True)
    rounds = re.findall(r"(?m)^round \d+, depth 0: node bound", capsys.readouterr().err)
    bounds = [case.sense * bound for *_, bound in result.model.trace]
    assert len(bounds) >= len(rounds) > 2
    assert bounds[: len(rounds)] == sorted(bounds[: len(rounds)])
    assert (result.model.nodes, result.status == "optimal") == (1, False)


@pytest.mark.parametrize(
    "linking",
    [lambda m: "once", lambda m: [m.once], lambda m: [f"once[{j}]" for j in range(5)], lambda m: (*m.once.values(),)],
)
def test_linking_rows_are_named_or_given(tmp_path, linking):
    model = machines()
    model.linking = linking(model)
    fl.export(model, out=tmp_path / "m.mps", dec=True)
    assert "NBLOCKS\n2\nBLOCK 1\nroom(0)\nBLOCK 2\nroom(1)\nMASTERCONSS\nonce(0)\n" in (tmp_path / "m.dec").read_text()


@pytest.mark.parametrize(
    ("linking", "cause"),
    [
        (None, "names no linking constraints"),
        (["onec"], "'onec'.*'once'"),
        (["x"], "'x'.*'once', 'room'"),
        (["once["], "once"),
        (3, "int"),
    ],
)
def test_a_mistake_in_linking_is_named(tmp_path, linking, cause):
    model = machines()
    model.linking = linking
    with pytest.raises(fl.InputError, match=cause):
        fl.solve(model, method="lagrangian")
    with pytest.raises(fl.InputError, match=cause):
        fl.export(model, out=tmp_path / "m.lp", dec=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize("is_fixed", [False, True])
@pytest.mark.parametrize("amounts", [(30.6, 77.7, 108.3), (100000.1, 200000.2, 300000.3)])
def test_terms_that_cancel_in_decimals_leave_a_row_its_solution(amounts, is_fixed, method):
    assert amounts[0] + amounts[1] > amounts[2]
    model = pyo.ConcreteModel()
    model.a, model.z = pyo.Var([0, 1], within=pyo.Binary), pyo.Var([0, 1], bounds=(0, 10))
    model.room = pyo.Constraint(expr=amounts[0] * model.a[0] + amounts[1] * model.a[1] + sum(model.z[:]) == amounts[2])
    model.both = pyo.Constraint(expr=sum(model.a[:]) >= 2)
    model.total = pyo.Objective(expr=sum(model.a[:]) - sum(model.z[:]) / 100)
    model.linking = ["both"]
    if is_fixed:
        model.a.fix(1)
    result = fl.solve(model, method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2))


@pytest.mark.parametrize(("unit", "most"), [(1e6, 9), (1, 1e15)])
@pytest.mark.usefixtures("no_repair")
def test_an_lp_with_large_costs_or_bounds_is_proven_and_its_rows_hold_exactly(unit, most):
    model = pyo.ConcreteModel()
    model.x, model.y = (pyo.Var([0, 1], bounds=(0, most)) for _ in "xy")
    model.own = pyo.Constraint([0, 1], rule=lambda m, k: m.x[k] + m.y[k] >= 3)
    model.shared = pyo.Constraint(expr=sum(model.x[:]) == 4)
    model.total = pyo.Objective(expr=unit * (2 * model.x[0] + 3.5 * model.x[1] + sum(model.y[:])))
    model.linking = ["shared"]
    result = fl.solve(model, method="branch-and-price")
    assert (result.status, result.objective) == ("optimal", pytest.approx(11 * unit, rel=1e-9))


def test_a_variable_that_only_separate_bounds():
    model = machines()
    model.t = pyo.Var()
    model.total.expr += model.t
    model.separate = lambda m: [m.t >= -2]
    assert fl.solve(model, method="branch-and-price").objective == pytest.approx(fl.solve(machines()).objective - 2)


def test_the_user_is_told_of_the_blocks_and_of_why_the_prices_stop():
    model = machines()
    assert "Without its linking constraints ('once'), the model has 2 blocks." in str(fl.describe(model))
    model.linking = []
    assert "one block" in fl.solve(model, method="lagrangian").messages[0]
    messages = [fl.solve(Blocks(seed).model(), method="lagrangian").messages for seed in range(4)]
    assert any("the Lagrange multipliers have converged, and a gap remains" in text for own in messages for text in own)


def test_what_cannot_be_decomposed_is_refused(tmp_path):
    free = machines()
    free.a, free.b = pyo.Var(), pyo.Var()
    free.tie = pyo.Constraint(expr=free.a == free.b + free.x[0, 0])
    free.linking.append("tie")
    with pytest.raises(fl.InputError, match="a is in a linking constraint and has no finite bounds"):
        fl.solve(free, method="lagrangian")
    with pytest.raises(fl.InputError, match="needs a Pyomo model"):
        fl.solve(fl.build("wheel", method="cp"), method="lagrangian")
    with pytest.raises(fl.InputError, match="names no linking constraints"):
        fl.solve("wheel", method="branch-and-price:order")
    with pytest.raises(fl.InputError, match="give lagrangian or branch-and-price"):
        fl.solve(machines(), method="branch_and_price")
    with pytest.raises(fl.InputError, match="an algorithm that solves the formulation clique"):
        fl.explain("wheel", method="lagrangian")
    with pytest.raises(fl.InputError, match="is for an MPS or LP file"):
        fl.export("wheel", method="cp", out=tmp_path / "m.pb", dec=True)


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.mps.gz"])
def test_a_dec_file_has_each_row_once_and_blocks_that_keep_to_one_level(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    assert (
        run(f"export budgets --problem robust --method hull --out {name} --dec").output
        == f"{name}: 88 rows, 102 columns, 291 non-zeros\nwrote {name} and m.dec\n"
    )
    blocks, master = (tmp_path / "m.dec").read_text().split("MASTERCONSS")
    blocks = [text.split() for text in re.split(r"BLOCK \d+\n", blocks)[1:]]
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(name)
    columns = {row.name: set(scip.getValsLinear(row)) for row in scip.getConss()}
    assert sorted(itertools.chain(master.split(), *blocks)) == sorted(columns)
    assert {row.split("(")[0] for row in master.split()} == {"one_level"}
    levels = [{column.split(",")[1][:3] for row in rows for column in columns[row]} for rows in blocks]
    assert levels == [{"350"}, {"340"}, {"360"}]
    scip.readProblem("m.dec")
