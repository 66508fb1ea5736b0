"""Write a study's tables, figures and report."""

import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from flmodels.core.wording import count, harmless
from flmodels.formats.output import explained_failure, whole_file
from flmodels.formats.writers import write_table
from flmodels.study.comparison import charts
from flmodels.study.comparison.audit import by_case
from flmodels.study.comparison.comparison import OWN_OBJECTIVES, RECORDS, REPORT, RESTRICTED, Analysis, rows_of
from flmodels.study.comparison.paired_tests import FEWEST_PAIRS, LEVEL
from flmodels.study.comparison.records import FAILURES, SKIPPED, Measured, Row
from flmodels.study.comparison.statistics import LEAST_S, SHIFT_NODES, SHIFT_S, is_solved, results_table
from flmodels.study.comparison.store import Study
from flmodels.study.drawing import rendered, write_figure

_TABLES = ("results", "summary", "lp_bounds", "root_bounds", "integrals", "spread", "paired_tests")
_FIGURES = ("profile", "cactus", "lp_strength")
_MOST_COURSES = 60

OUTPUTS = (
    *(f"{table}.{kind}" for table in _TABLES for kind in ("csv", "md", "tex")),
    *(f"{figure}.pdf" for figure in _FIGURES),
    REPORT,
)


def write_results(folder: Path, study: Study, ended: Mapping[str, Measured]) -> None:
    write_table(results_table(rows_of(study, ended)), folder / "results.csv")


def withdraw(folder: Path) -> None:
    """While a study runs, no table or report of an earlier one stands beside its rows."""
    for name in OUTPUTS:
        with explained_failure(folder / name):
            (folder / name).unlink(missing_ok=True)


def publish(folder: Path, analysis: Analysis) -> None:
    tables = analysis.shown()
    for stem, table in tables.items():
        write_table(getattr(analysis, stem), folder / f"{stem}.csv")
        table.write(folder, stem)
    rows, styles, figures = analysis.rows, analysis.styles(), analysis.figures()
    for name, figure in figures.items():
        write_figure(figure, folder / f"{name}.pdf")

    traced = by_case(row for row in rows if row.run.seed == rows[0].run.seed and _has_course(row))
    template = files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, finalize=_printable)
    environment.filters["count"] = count
    page = environment.from_string(template).render(
        analysis=analysis,
        tables=tables,
        figures={name: _inline(figure) for name, figure in figures.items()},
        courses=[_inline(charts.course(case, own, styles)) for case, own in list(traced.items())[:_MOST_COURSES]],
        more_courses=max(0, len(traced) - _MOST_COURSES),
        first=rows[0].run if rows else None,
        maximise=any(row.measured.maximise for row in rows),
        skipped=analysis.reasons((SKIPPED,)),
        failed=analysis.reasons(FAILURES),
        sampled=any(row.measured.bound is None and row.measured.rank and is_solved(row) for row in rows),
        restricted=RESTRICTED,
        about_records=RECORDS,
        records=analysis.records(),
        about_own_objectives=OWN_OBJECTIVES,
        own_objectives=analysis.own_objectives(),
        messages=_distinct(f"{row.case}, {row.contender}: {text}" for row in rows for text in row.measured.messages),
        setup=_setup(rows) | {"What the loader changed or assumed": analysis.notes},
        shifts=(SHIFT_S, SHIFT_NODES),
        least=f"{LEAST_S:g} s",
        quick_trials=int((analysis.times.max(axis=1) <= LEAST_S).sum()),
        level=LEVEL,
        fewest_pairs=FEWEST_PAIRS,
    )
    with whole_file(folder / REPORT) as stream:
        stream.write(page)


def _has_course(row: Row) -> bool:
    return bool(row.measured.trace) and any(value is not None for value in row.measured.trace[-1][1:])


def _printable(value: Any) -> Any:
    return harmless(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _inline(figure: Figure) -> Markup:
    """Matplotlib has escaped the text. Inside HTML an SVG needs no prologue and no namespaces."""
    svg = rendered(figure, "svg").decode()
    opening, _, body = svg[svg.index("<svg") :].partition(">")
    # Its numbered groups would repeat from one figure to the next.
    return Markup(re.sub(r' xmlns(:xlink)?="[^"]*"', "", opening) + ">" + re.sub(r'<g id="[^"]*"', "<g", body))


def _distinct(texts: Iterable[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]


def _setup(rows: list[Row]) -> dict[str, list[str]]:
    """What it takes to repeat the study. A setting that differs between rows has each of its values."""
    ran = [row for row in rows if row.measured.status != SKIPPED]

    def values(table: Iterable[Mapping[str, Any]]) -> list[str]:
        pairs = [pair for own in table for pair in own.items()]
        names = dict.fromkeys(name for name, _ in pairs)
        return [f"{name} {' or '.join(_distinct(str(value) for key, value in pairs if key == name))}" for name in names]

    def switched_on(switch: str) -> list[str]:
        return _distinct(row.contender for row in ran if getattr(row.run, switch)) or ["off"]

    solved = [row for row in ran if row.measured.solver_version]
    return {
        "Instances, with their digests": _distinct(f"{row.run.instance} ({row.run.instance_digest})" for row in rows),
        "Parameters": ["; ".join(values(row.run.parameters for row in rows))],
        "Seeds": [", ".join(_distinct(str(row.run.seed) for row in rows))],
        "Reductions": switched_on("reduce"),
        "Warm starts": switched_on("warm_start"),
        "Solvers, with their options": [
            f"{solver} {' or '.join(_distinct(row.measured.solver_version or '' for row in own))}: "
            + "; ".join(values(row.measured.solver_options for row in own))
            for solver in _distinct(row.run.solver or "" for row in solved)
            for own in [[row for row in solved if row.run.solver == solver]]
        ],
        "Libraries": ["; ".join(values(row.measured.versions for row in ran))],
        "Machines": _distinct(row.measured.machine for row in ran),
    }
