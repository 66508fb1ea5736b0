"""The directives that show a formulation. All that they show is made from its builder when the site is built.

`model`, `builder` and `strength` take a problem and a method. `side-by-side` takes a problem.
"""

import inspect
import logging
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

from sphinx.application import Sphinx

import flmodels as fl
from flmodels.core.registry import Method
from flmodels.dispatch.model.outline import Outline
from flmodels.formats.library import entry_of
from flmodels.problems import built_in
from flmodels.study.tables import markdown_text
from flmodels.study.typesetting.formulation import Entry, Formulation, Row
from flmodels.study.typesetting.lines import lines_of
from flmodels.study.typesetting.words import runs
from markdown_directive import MarkdownDirective, table

# For each problem: a bundled day that can be checked by hand, and a library entry whose LP is solved in seconds.
_DAYS = {
    "colouring": ("wheel", "lib:colouring-europe-85"),
    "route-level": ("junction", "lib:route-level-europe-50"),
    "equitable": ("junction", "lib:equitable-europe-20"),
    "knapsack": ("budgets", "lib:knapsack-france-200"),
    "robust": ("budgets", "lib:robust-europe-60"),
    "robust-share": ("budgets", "lib:robust-share-airspace-60"),
    "chance": ("budgets", "lib:chance-airspace-60"),
    "interaction": ("crossing", "lib:interaction-france-30"),
}
_KNOWN = built_in()
_WIDTH = 36.0  # em, for a formula and its quantifier
_ROOT = Path(fl.__file__).parents[1]


class Model(MarkdownDirective):
    required_arguments = 2

    def markdown(self) -> Iterator[str]:
        formulation = _formulation(*self.arguments)
        yield _equations(formulation, formulation.rows)
        rows = [
            (f"**{heading}**" * (place == 0), _math(entry.symbol), _meaning(entry))
            for heading, entries in formulation.notation.items()
            for place, entry in enumerate(entries)
        ]
        yield table(("", "symbol", "meaning"), rows)


class Builder(MarkdownDirective):
    required_arguments = 2

    def markdown(self) -> Iterator[str]:
        own, *used = _modules(sys.modules[fl.get_builder(*self.arguments).__module__])
        for module in (own, *used):
            self.env.note_dependency(inspect.getfile(module))
        yield f"The builder is in `{_path(own)}`. [Its argument `data`](/python.md) holds the problem's data."
        yield f"```python\n{inspect.getsource(own)}```"
        for module in used:
            yield f":::{{dropdown}} It uses `{_path(module)}`\n```python\n{inspect.getsource(module)}```\n:::"


class Strength(MarkdownDirective):
    required_arguments = 2

    def markdown(self) -> Iterator[str]:
        builder = fl.get_builder(*self.arguments)
        rows = [
            (f"`{problem}`", f"`{day}`", *_figures(problem, method, day), _number(_optimum(problem, day)))
            for problem, days in _DAYS.items()
            for method in _formulations(problem)
            if fl.get_builder(problem, method) is builder
            for day in days
        ]
        yield table(("problem", "instance", "rows", "columns", "LP bound", "optimum"), rows, "<<>>>>")
        problem = self.arguments[0]
        yield f"[The problem's page](/problems/{problem}.md#formulations) explains and compares these figures."


class SideBySide(MarkdownDirective):
    required_arguments = 1

    def markdown(self) -> Iterator[str]:
        (problem,) = self.arguments
        links = {
            method: f"[`{method}`](/formulations/{_page_of(problem, method)}.md)" for method in _formulations(problem)
        }
        yield from _tables(problem, links)
        if len(links) > 1:
            yield from _constraints(problem, links)


def _page_of(problem: str, method: str) -> str:
    """A builder that serves several problems has its page under the first."""
    builder = fl.get_builder(problem, method)
    return next(f"{own}-{name}" for own in _DAYS for name in _formulations(own) if fl.get_builder(own, name) is builder)


def _tables(problem: str, links: dict[str, str]) -> Iterator[str]:
    is_upper = _formulation(problem, next(iter(links))).maximise
    sense = "an upper bound, so a smaller" if is_upper else "a lower bound, so a larger"
    yield (
        f"The *LP bound* is the optimum of the LP relaxation. It is {sense} value is stronger. "
        "The bound and the optimum are values of the model's own objective. "
        "The figures include any constraints that a formulation adds while it is solved."
    )
    for day in _DAYS[problem]:
        given = entry.parameters if (entry := entry_of(day)) else {}
        parameters = ", ".join(f"`{name}={value}`" for name, value in given.items()) or "the default parameters"
        optimum = _number(_optimum(problem, day))
        yield f"The instance `{day}` has {len(fl.load(day))} flights. With {parameters}, its optimum is {optimum}:"
        rows = [(link, *_figures(problem, method, day)) for method, link in links.items()]
        yield table(("formulation", "rows", "columns", "LP bound"), rows, "<>>>")


def _constraints(problem: str, links: dict[str, str]) -> Iterator[str]:
    """Those that all the MIP formulations have are shown once."""
    rows = {method: _rows_in_use(problem, method) for method in links}
    mips = [name for name, method in _formulations(problem).items() if method.kind == "mip"]
    common = [row for row in rows[mips[0]] if all(row in rows[method] for method in mips)]
    yield "Every MIP formulation of this problem contains:"
    yield _equations(_formulation(problem, mips[0]), common)
    yield "They differ in the rest. Each formulation's page defines its symbols."
    for method, link in links.items():
        formulation = _formulation(problem, method)
        yield f"**{link}**: {markdown_text(_formulations(problem)[method].summary).rstrip('.')}."
        yield _equations(formulation, [row for row in rows[method] if not (method in mips and row in common)])
        # Two formulations can differ only in their big-M.
        big_ms = [entry for entry in formulation.notation.get("Data", []) if entry.symbol.startswith("M")]
        yield " ".join(f"Here {_math(entry.symbol)} is {_meaning(entry)}." for entry in big_ms)


def _formulations(problem: str) -> dict[str, Method]:
    return {name: method for name, method in _KNOWN.problem(problem).methods.items() if method.is_formulation}


@cache
def _outline(problem: str, method: str) -> Outline:
    # `crowded` has a conflict on one level only, which some formulations need further constraints for.
    return fl.describe("crowded" if problem == "colouring" else _DAYS[problem][0], problem, method=method)._outline


def _formulation(problem: str, method: str) -> Formulation:
    return Formulation(_outline(problem, method))


def _rows_in_use(problem: str, method: str) -> list[Row]:
    empty = {part.name for part in _outline(problem, method).constraints if not part.size}
    return [row for row in _formulation(problem, method).rows if row.name.split(" ")[0] not in empty]


def _equations(formulation: Formulation, rows: list[Row]) -> str:
    """Each row has its name in the code beside it."""
    has_objective = rows[0] == formulation.rows[0]
    lines = []
    for line in lines_of(rows, formulation.maximise, _WIDTH):
        name = line.comment.split(" ")[0].replace("_", r"\_")
        label = rf"\quad\color{{gray}}\small\mathtt{{{name}}}" * bool(name)
        lines.append(f"{line.start * has_objective}& {line.formula} && {line.quantifier} && {label}")
    return "$$\n\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n$$"


def _meaning(entry: Entry) -> str:
    return "".join(_math(text) if is_math else markdown_text(text) for is_math, text in runs(entry.meaning))


def _math(formula: str) -> str:
    return "$" + formula.strip().replace("|", r"\vert ").strip() + "$"


@cache
def _figures(problem: str, method: str, day: str) -> tuple[str, str, str]:
    lp = fl.relax(day, problem, method=method, time_limit=300)
    if lp.status != "optimal":
        raise RuntimeError(f"the LP of {problem}, {method} on {day} is {lp.status}")
    # A warning says that the LP leaves some of the model's constraints out.
    return f"{lp.rows:,}", f"{lp.columns:,}", "not linear" if lp.messages else _number(lp.bound)


@cache
def _optimum(problem: str, day: str) -> float:
    if entry := entry_of(day):
        return entry.model_best
    model = fl.build(day, problem, method=next(iter(_formulations(problem))))
    model.ranking = []  # for the model's one objective, as in the LP
    return fl.solve(model).model.objective


def _number(value: float) -> str:
    return f"{value:.8f}" if 0 < abs(value) < 0.001 else f"{value + 0.0:,.5g}"


def _modules(module: ModuleType) -> list[ModuleType]:
    """This one, and the other files of builders that it imports."""
    found = [module]
    for own in found:
        package = own.__name__.rpartition(".")[0]
        for submodule, names in re.findall(rf"from {package}(\.\w+)? import (.+)", inspect.getsource(own)):
            for name in [submodule[1:]] if submodule else names.split(", "):
                if name != "notation" and (used := sys.modules[f"{package}.{name}"]) not in found:
                    found.append(used)
    return found


def _path(module: ModuleType) -> str:
    return Path(inspect.getfile(module)).relative_to(_ROOT).as_posix()


def setup(app: Sphinx) -> None:
    logging.getLogger("flmodels").setLevel(logging.ERROR)
    for name, directive in (
        ("model", Model),
        ("builder", Builder),
        ("strength", Strength),
        ("side-by-side", SideBySide),
    ):
        app.add_directive(name, directive)
