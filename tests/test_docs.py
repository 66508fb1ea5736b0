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
from course import marking
from flmodels.cli.app import app
from tests.support import ROOT, SMALL

# The benchmarks take hours, and the folder `lessons` is a copy that the site's build makes.
MANUAL = [page for page in sorted(ROOT.glob("docs/**/*.md")) if not {"benchmarks", "lessons"} & set(page.parts[-3:])]
PAGES = [ROOT / "README.md", *MANUAL, *sorted(ROOT.glob("notebooks/projects/*.md"))]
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


def name_of(page):
    return page.relative_to(ROOT).as_posix()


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


@pytest.mark.quick_on("how-to/export.md")
@pytest.mark.usefixtures("own_registry")
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=name_of)
def test_a_pages_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(marking, "CHECKS", dict(marking.CHECKS))  # a tutorial adds one
    session = {"__name__": "__main__"}
    for file, language, code, output in BLOCK.findall(text_of(page)):
        if language == "sh":
            run_commands(code)
        elif file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "toml":
            tomllib.loads(code)
        else:
            capsys.readouterr()
            # A tutorial is one session. Elsewhere, each example must run by itself.
            exec(code, session if page.parent.name == "tutorials" else dict(session))
            assert repeatable(capsys.readouterr().out) == repeatable(output)
    for picture in re.findall(r"pictures/([\w.-]+)\)", text_of(page)):
        assert (tmp_path / picture).is_file()


def test_the_example_that_adds_a_cut_is_short():
    code = BLOCK.search(text_of(ROOT / "docs" / "how-to" / "relax.md"))[3]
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
    section = (
        text_of(ROOT / "docs" / "background" / f"{page}.md").split("## Equations in the code")[1].split("\n## ")[0]
    )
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


def test_each_builder_has_one_page_and_each_problem_sets_its_formulations_side_by_side():
    builders = set()
    for problem, about in fl.list()["problems"].items():
        assert f"```{{side-by-side}} {problem}\n" in text_of(ROOT / "docs" / "problems" / f"{problem}.md")
        formulations = [method for method, own in about["methods"].items() if own["kind"] in ("mip", "cp")]
        builders |= {fl.get_builder(problem, method) for method in formulations}
    shown = []
    for page in ROOT.glob("docs/formulations/*.md"):
        directives = re.findall(r"```\{(\w+)\} (\S+) (\S+)", text_of(page))
        assert [name for name, *_ in directives] == ["model", "builder", "strength"], page.name
        assert {f"{problem}-{method}" for _, problem, method in directives} == {page.stem}
        assert "\n## Source\n" in text_of(page)
        shown.append(fl.get_builder(*directives[0][1:]))
    assert (len(shown), set(shown)) == (len(builders), builders)


def test_the_api_reference_has_every_public_name():
    reference = "".join(map(text_of, ROOT.glob("docs/reference/api/*.md")))
    assert set(fl.__all__) - set(re.findall(r"(?m):: flmodels\.(\w+)(?:\(.*\))?$", reference)) == set()


def test_the_citation_and_the_wheels_name_have_this_version():
    assert yaml.safe_load(text_of(ROOT / "CITATION.cff"))["version"] == fl.__version__
    for page in ("docs/tutorials/teach.md", "notebooks/README.md"):
        assert f"flmodels-{fl.__version__}-py3" in text_of(ROOT / page)
