"""What `compare` returns."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from flmodels.core import markup
from flmodels.core.wording import count
from flmodels.problems import built_in
from flmodels.study.comparison import charts, columns
from flmodels.study.comparison.audit import audit
from flmodels.study.comparison.bounds import lp_table, root_table
from flmodels.study.comparison.integrals import integrals_of_runs, integrals_table
from flmodels.study.comparison.paired_tests import paired_tests_table
from flmodels.study.comparison.records import FAILURES, LOST, SKIPPED, Measured, Row
from flmodels.study.comparison.spread import spread_table
from flmodels.study.comparison.statistics import results_table, summary_table, times_to_solve
from flmodels.study.comparison.store import Study
from flmodels.study.comparison.trials import trial_table
from flmodels.study.drawing import Styles
from flmodels.study.tables import Column, Table, records_of

REPORT = "report.html"
RESTRICTED = (
    "These models may exclude feasible plans, so the difference is not an error."
    " If a model is meant to be exact, register it with same_problem=True."
)
RECORDS = "These runs beat the library. The manual's page on the library says how to submit them."
OWN_OBJECTIVES = (
    "These models have an objective that differs from the problem's."
    " A run counts as solved when its model is solved, but it gives no bound for the problem."
)


def rows_of(study: Study, ended: Mapping[str, Measured]) -> list[Row]:
    return [Row.of(run, ended[run.key], study.varied) for run in study.runs if run.key in ended]


class Analysis:
    """All that is drawn from a study's rows."""

    def __init__(self, study: Study, ended: Mapping[str, Measured]) -> None:
        self.rows = rows_of(study, ended)
        self.missing = len(study.runs) - sum(row.measured.status != LOST for row in self.rows)
        self.notes = study.notes
        self.audit = audit(self.rows)
        self.times = times_to_solve(self.rows, self.audit.wrong)
        integrals = integrals_of_runs(self.rows, self.audit.wrong)
        self.results = results_table(self.rows).assign(**integrals)
        trials = trial_table(self.rows, self.times, integrals)
        self.summary = summary_table(self.rows, self.times)
        self.lp_bounds = lp_table(self.rows, self.audit.wrong)
        self.root_bounds = root_table(self.rows, self.audit.wrong)
        self.integrals = integrals_table(trials)
        self.spread = spread_table(trials)
        self.paired_tests = paired_tests_table(trials)

    @property
    def is_weighted(self) -> bool:
        """Whether the models' objective is a weighted sum of goals, and so on another scale than `objective`."""
        return any(row.measured.stated_on and len(row.measured.goals) == 1 for row in self.rows)

    def reasons(self, statuses: tuple[str, ...]) -> list[str]:
        found = Counter((row.contender, row.measured.reason) for row in self.rows if row.measured.status in statuses)
        return [f"{contender}, {count(runs, 'run')}: {reason}" for (contender, reason), runs in found.items()]

    def own_objectives(self) -> list[str]:
        return [
            f"{row.case}, {row}: the model is {row.measured.model_status}, with {row.measured.own_objective:,.12g}"
            for row in self.rows
            if row.measured.own_objective is not None
        ]

    def records(self) -> list[str]:
        lines = []
        for row in self.rows:
            if (known := row.measured.library) and row.run.key not in self.audit.wrong:
                lines += [f"{row.case}, {row}: a better plan"] * (known["plan"] == "better")
                lines += [f"{row.case}, {row}: a better bound"] * ((known["bound_distance"] or 0) < 0)
        return lines

    def styles(self) -> Styles:
        return Styles(row.contender for row in self.rows if row.measured.status != SKIPPED)

    def figures(self) -> dict[str, Figure]:
        """By the names of their files."""
        figures = {"lp_strength": charts.lp_strength(self.lp_bounds)}
        if self.times.notna().any(axis=None):
            figures["profile"] = charts.performance_profile(self.times, self.styles())
            figures["cactus"] = charts.cactus(self.times, self.styles(), self.rows[0].run.time_limit)
        return {name: figure for name, figure in figures.items() if figure is not None}

    def shown(self) -> dict[str, Table]:
        """The tables for a reader, by the names of their files."""
        labelled = self.results.assign(case=[r.case for r in self.rows], contender=[r.contender for r in self.rows])
        head = {name: Column(name) for name in ("case", "contender", "seed", "status")}
        # The other goals that rank plans. Without them, the objective would mislead.
        staged = [name for row in self.rows if len(row.measured.goals) > 1 for name, _, _ in row.measured.goals]
        ranked = [name for entry in built_in().problems.values() for name in entry.higher_goals]
        for metric in (*ranked, *staged):
            if f"metric_{metric}" in labelled:
                head[f"metric_{metric}"] = Column(metric.replace("_", " "))
        if self.own_objectives():
            head |= {"model_status": Column("model's status"), "own_objective": Column("own objective")}
        results = columns.results(in_library=any(row.measured.library for row in self.rows))
        return {
            "summary": Table(self.summary, columns.SUMMARY),
            "paired_tests": Table(self.paired_tests, columns.PAIRED_TESTS),
            "integrals": Table(self.integrals, columns.INTEGRALS),
            "spread": Table(self.spread, columns.spread(self.is_weighted)),
            "lp_bounds": Table(self.lp_bounds, columns.lp_bounds(self.is_weighted)),
            "root_bounds": Table(self.root_bounds, columns.root_bounds(self.is_weighted)),
            "results": Table(labelled, head | results),
        }


class Comparison:
    """The results of a study, as `compare` and `report` return them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each run.
    summary : pandas.DataFrame
        A row for each method and solver: the number of solved runs, the mean time and other totals.
    lp_bounds : pandas.DataFrame
        A row for each model: its size and its LP bound.
    root_bounds : pandas.DataFrame
        A row for each model and solver: its size after presolve, and its bound after the root node.
    integrals : pandas.DataFrame
        A row for each method and solver: its mean primal and primal-dual integrals.
    spread : pandas.DataFrame
        A row for each instance, method and solver that ran with several seeds: how much those runs differ.
    paired_tests : pandas.DataFrame
        A row for each pair of rows of `summary` and each measure: Wilcoxon's signed-rank test of whether they differ.
    figures : dict
        The Matplotlib figures, by name.
    contradictions : tuple of str
        The reported optima, bounds and proofs of infeasibility that a checked plan contradicts.
    missing : int
        The number of runs that have not finished.
    folder : pathlib.Path or None
        Where the study is saved.
    """

    def __init__(self, analysis: Analysis, folder: Path | None) -> None:
        self._analysis, self.folder = analysis, folder
        self.table, self.summary, self.lp_bounds = analysis.results, analysis.summary, analysis.lp_bounds
        self.root_bounds = analysis.root_bounds
        self.integrals = analysis.integrals
        self.spread = analysis.spread
        self.paired_tests = analysis.paired_tests
        self.contradictions, self.missing = tuple(analysis.audit.contradictions), analysis.missing

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The Matplotlib figures `profile`, `cactus` and `lp_strength`. A figure with nothing to show is left out."""
        return self._analysis.figures()

    def to_dict(self) -> dict[str, Any]:
        """Return the dictionary that `--json` prints.

        Returns
        -------
        dict
            The tables as lists of rows, and the keys `contradictions`, `remarks`, `missing` and `out`.
        """
        tables = {"summary": self.summary, "lp_bounds": self.lp_bounds, "rows": self.table}
        tables |= {name: getattr(self, name) for name in ("root_bounds", "integrals", "spread", "paired_tests")}
        return {
            "contradictions": [*self.contradictions],
            "remarks": self._analysis.audit.remarks,
            "missing": self.missing,
            **{name: records_of(table) for name, table in tables.items()},
            "out": self.folder and str(self.folder),
        }

    def __repr__(self) -> str:
        return f"<Comparison of {count(len(self.table), 'run')}: {count(len(self.contradictions), 'contradiction')}>"

    def __str__(self) -> str:
        parts = ["\n  - ".join([heading, *lines]) for heading, lines in self._findings().items() if lines]
        parts += [self._analysis.shown()["summary"].to_text()] if len(self.summary) else []
        return "\n\n".join([*parts, *self._ending()])

    def _repr_html_(self) -> str:
        shown = self._analysis.shown()
        return markup.panel(
            f"{count(len(self.table), 'run')}, {count(len(self.contradictions), 'contradiction')}",
            *(markup.bullets(lines, heading) for heading, lines in self._findings().items()),
            *(shown[name].to_html() for name in ("summary", "lp_bounds") if len(shown[name].frame)),
            markup.bullets(self._ending()),
        )

    def _findings(self) -> dict[str, Sequence[str]]:
        return {
            "CONTRADICTIONS: do not trust these results": self.contradictions,
            RECORDS: self._analysis.records(),
            RESTRICTED: self._analysis.audit.remarks,
            OWN_OBJECTIVES: self._analysis.own_objectives(),
            "Skipped": self._analysis.reasons((SKIPPED,)),
            "Failed": self._analysis.reasons(FAILURES),
        }

    def _ending(self) -> list[str]:
        lines = (
            [f"{count(self.missing, 'run')} not finished; run the same compare again to resume the study"]
            if self.missing
            else []
        )
        return [*lines, f"wrote {self.folder / REPORT}"] if self.folder else lines


def row_in_brief(row: Row) -> str:
    measured = row.measured
    objective = "" if measured.objective is None else f" {measured.objective:,.8g}"
    ending = f": {measured.reason}" if measured.reason else f"{objective} in {measured.seconds or 0:.2f} s"
    return f"{row.case}, {row}: {measured.status}{ending}"
