"""The manual's examples run as they are written, and its tables of equations are true and complete."""

import re
import shlex
import shutil
import subprocess
import tomllib

import pytest
import yaml
from typer.testing import CliRunner

import flmodels as fl
from flmodels.cli.app import app
from tests.support import ROOT, SMALL

# The benchmarks take hours.
PAGES = [ROOT / "README.md", *(page for page in sorted(ROOT.glob("docs/*.md")) if page.stem != "benchmarks")]
BLOCK = re.compile(r"(?s)(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```(?:\n\n```text\n(.*?)```)?")
NEEDS_SETTING_UP = {"pip", "tasks.py", "jupyter", "dask"}
# Each page's problems, and how many equations its paper numbers.
PAPERS = {
    "colouring": (["colouring"], 4),
    "route-level": (["route-level", "equitable"], 12),
    "knapsack": (["knapsack", "robust", "robust-share", "chance"], 7),
    "interaction": (["interaction"], 10),
}


def text_of(page):
    return page.read_text(encoding="utf-8")


def repeatable(text):
    # Optimal plans can differ in how many flights they move, and solvers' versions in their nodes.
    return [line for line in text.splitlines() if not line.startswith(("time", "moved", "nodes"))]


def run_commands(block):
    commands = [shlex.split(line, comments=True) for line in block.splitlines()]
    if any(NEEDS_SETTING_UP.intersection(command[:2]) for command in commands):
        return
    for program, *arguments in commands:
        if program == "flmodels":
            done = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert done.exit_code == 0, (arguments, done.output)
        elif program == "cbc" and not shutil.which("cbc"):
            pytest.skip("cbc is not installed")
        else:
            subprocess.run([program, *arguments], check=True, capture_output=True)


@pytest.mark.quick_on("export.md")
@pytest.mark.usefixtures("own_registry")
@pytest.mark.parametrize("page", [page for page in PAGES if "```" in text_of(page)], ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file, language, code, output in BLOCK.findall(text_of(page)):
        if language == "sh":
            run_commands(code)
        elif file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "toml":
            tomllib.loads(code)
        else:
            capsys.readouterr()
            exec(code, {"__name__": "__main__"})
            assert repeatable(capsys.readouterr().out) == repeatable(output)
    for picture in re.findall(r"pictures/([\w.-]+)\)", text_of(page)):
        assert (tmp_path / picture).is_file()


def test_the_first_example_of_the_workbench_is_short():
    code = BLOCK.search(text_of(ROOT / "docs" / "workbench.md"))[3]
    assert len(code.splitlines()) < 40


def test_no_command_stands_where_the_test_of_examples_would_miss_it():
    assert [page.name for page in PAGES if re.search(r"(?m)^ {4,}flmodels ", text_of(page))] == []


def models_of(problem):
    """With every family of rows that a formulation can have."""
    day, parameters = fl.load(SMALL[problem]), {}
    if problem == "colouring":
        tables = day.tables | {"flights": day.flights.assign(airline=["X", "Y", "X", "Y", "Z"])}
        tables["conflicts"] = day.conflicts.assign(level=[350, None, None, None, 370])
        day, parameters = fl.from_frames(**tables), {"airline_share": 0.9}
    for method, about in fl.list()["problems"][problem]["methods"].items():
        if about["kind"] in ("mip", "cp"):
            built = fl.build(day, problem, method=method, **parameters)
            outline = fl.describe(day, problem, method=method, **parameters).to_dict()
            names = set(built.doc if about["kind"] == "cp" else built.component_map())
            yield (
                {"arc-path": "equitable", "compact": "equitable_compact"}[method] if problem == "equitable" else method,
                names,
                {row["name"] for row in outline["constraints"]},
            )


@pytest.mark.parametrize("page", PAPERS)
def test_the_table_of_equations_has_every_equation_and_every_constraint(page):
    problems, equations = PAPERS[page]
    section = text_of(ROOT / "docs" / f"{page}.md").split("## Equations in the code")[1].split("\n## ")[0]
    rows = [line.split(" | ") for line in section.splitlines() if line.startswith("| ")][2:]
    assert {int(n) for paper, *_ in rows for n in re.findall(r"\((\d+)\)", paper)} == set(range(1, equations + 1))

    listed, models = {}, [model for problem in problems for model in models_of(problem)]
    for *_, names, places in rows:
        for place in [method for method, *_ in models] if places == "all |" else re.findall(r"`(.+?)`", places):
            listed.setdefault(place, set()).update(re.findall(r"`(.+?)`", names))
    for method, _, constraints in models:
        # Two problems may have a formulation of one name.
        names = set().union(*(names for other, names, _ in models if other == method))
        assert constraints <= listed[method] <= names, method
    for file in listed.keys() - {method for method, *_ in models}:
        assert listed[file] <= set(re.findall(r"(?:def|class) (\w+)", text_of(ROOT / "flmodels" / file))), file


def test_the_manual_names_every_command_and_every_public_name():
    commands = re.findall(r"(?m)^  ([a-z][a-z-]+) ", CliRunner().invoke(app, ["--help"]).output.split("Commands:")[1])
    assert len(commands) > 20
    assert [name for name in commands if f"| `{name}" not in text_of(ROOT / "docs" / "commands.md")] == []
    assert [name for name in fl.__all__ if not re.search(rf"[`.]{name}\b", text_of(ROOT / "docs" / "python.md"))] == []


def test_the_citation_and_the_wheels_name_have_this_version():
    assert yaml.safe_load(text_of(ROOT / "CITATION.cff"))["version"] == fl.__version__
    for page in ("docs/course.md", "notebooks/README.md"):
        assert f"flmodels-{fl.__version__}-py3" in text_of(ROOT / page)
