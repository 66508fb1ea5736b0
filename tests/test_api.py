"""The public names are documented and typed."""

import ast
import doctest
import inspect
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from typing import get_type_hints

import pytest

import flmodels as fl
from flmodels.api.keywords import PARAMETERS, READING, ProblemKeywords
from flmodels.problems import built_in
from tests.support import ROOT

NAMES = [*fl.__all__, "list"]
METHODS = [
    method
    for name in fl.__all__
    if inspect.isclass(kind := getattr(fl, name))
    for member, method in inspect.getmembers(kind, inspect.isroutine)
    if not member.startswith("_") and getattr(method, "__module__", None) == kind.__module__
]


def section(item, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^[A-Z][\w ]+\n-+$|\Z)", inspect.getdoc(item))
    return found[1] if found else ""


def documented(item, *titles):
    lines = "".join(section(item, title) for title in titles)
    return {name for line in re.findall(r"(?m)^\**(\w[\w, ]*?)(?: : .*)?$", lines) for name in line.split(", ")}


@pytest.mark.parametrize(
    "function",
    [*filter(inspect.isfunction, (getattr(fl, name) for name in NAMES)), *METHODS],
    ids=lambda f: f.__qualname__,
)
def test_a_function_documents_each_parameter_and_its_result(function):
    signature = inspect.signature(function)
    assert documented(function, "Parameters", "Other Parameters") - {"reading"} == set(signature.parameters) - {"self"}
    assert bool(section(function, "Returns")) == (signature.return_annotation is not None)
    assert section(function, "Raises") or function is fl.list or function in METHODS


@pytest.mark.parametrize("kind", [fl.Instance, fl.Plan, fl.Result, fl.Score, fl.Problem.Parameters])
def test_a_class_documents_each_field(kind):
    assert {one.name for one in fields(kind) if one.name[0] != "_"} <= documented(kind, "Parameters", "Attributes")


@pytest.mark.quick_on("register", "load", "build")
@pytest.mark.usefixtures("own_registry")
@pytest.mark.parametrize("name", NAMES)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = section(getattr(fl, name), "Examples")
    if '"cbc"' in examples and not shutil.which("cbc"):
        pytest.skip("cbc is not installed")
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, name, None, 0))
    assert (failed, tried > 1) == (0, True)


def test_the_typed_keywords_are_the_declared_ones():
    declared = {name: one.type for name, one in (PARAMETERS | READING).items()}
    typed = get_type_hints(ProblemKeywords)
    assert typed.keys() == declared.keys()
    # These two take more than they keep.
    assert {name for name in typed if typed[name] != declared[name]} == {"protect", "local_times"}
    for entry in built_in().problems.values():
        assert entry.problem_class.Parameters is entry.parameters
        assert {one.name for one in fields(entry.parameters)} <= PARAMETERS.keys()


def test_help_shows_the_keywords_that_a_function_takes():
    solve, sweep, info = (inspect.signature(function).parameters for function in (fl.solve, fl.sweep, fl.info))
    assert (solve["gamma"].default, solve["gamma"].annotation) == (2, float)
    assert "default 0 for colouring; otherwise 15" in fl.solve.__doc__
    assert "estimate : {hoeffding, draws, departures}" in fl.solve.__doc__
    assert ("epsilon" in sweep, "period" in sweep, "encoding" in info, "gamma" in info) == (True, False, True, False)
    with pytest.raises(TypeError, match="unexpected keyword argument 'gamma'"):
        fl.info("wheel", gamma=2)


def test_a_star_import_has_the_names_of_the_stub_and_spares_the_built_in_list():
    stub = ast.parse((ROOT / "flmodels" / "__init__.pyi").read_text(encoding="utf-8"))
    scope = {}
    exec("from flmodels import *", scope)
    listed = {alias.name for alias in ast.walk(stub) if isinstance(alias, ast.alias)}
    assert scope.keys() - {"__builtins__"} == listed - {"list"}
    assert not hasattr(fl, "slove")


SCRIPT = """
from dataclasses import dataclass
from typing import Any

import flmodels as fl


class Mine(fl.Problem[list[int]]):
    @dataclass(frozen=True, kw_only=True)
    class Parameters(fl.Problem.Parameters):
        weight: float = 1

    def score(self, plan: fl.Plan) -> fl.Score:
        return fl.Score(objective=0)

    def reduce(self, data: list[int], start: fl.Plan | None) -> str:  # wrong
        return ""


class Plain(fl.Problem):
    def score(self, plan: fl.Plan) -> fl.Score:
        return fl.Score(objective=0)


own: dict[str, Any] = {"weight": 2}
fl.register_problem("mine", Mine)
fl.solve("wheel", "mine", **own)
fl.info("day.csv", encoding="cp1250")
fl.solve("budgets", "robust", gamma=2, decimal="comma").objective
fl.list()["problems"]
fl.slove("wheel")  # wrong
fl.info("day.csv", encodng="cp1250")  # wrong
fl.solve("budgets", "robust", gamma="two")  # wrong
fl.solve("budgets", "robust", gama=2)  # wrong
fl.solve("wheel").objectiv  # wrong
"""


@pytest.mark.slow
def test_mypy_finds_the_mistakes_in_a_users_script_and_no_others(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path / "cache", script]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = [number for number, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")]
    assert list(map(int, re.findall(r":(\d+): error", printed))) == wrong, printed
