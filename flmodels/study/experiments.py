"""The tables and figures of Allignol, Barnier and Gondran, from rows that each hold one run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flmodels.core import markup
from flmodels.core.errors import SolverError
from flmodels.core.plan import Plan
from flmodels.core.registry import Method
from flmodels.core.run import History
from flmodels.core.settings import Settings
from flmodels.formats.writers import write_table
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.study.drawing import Picture, Styles, add_legend, as_image, label_of, write_figure
from flmodels.study.interaction_tables import planning_tables
from flmodels.study.tables import Column, Table

_KEYS = ["instance", "denser", "flights", "max_shift", "window", "model", "method"]
DEVIATIONS = ("at_0", "at_1", "at_2", "at_3", "beyond")  # shares of the flights, by thousands of feet

_SHADES = ("#d9d9d9", "#9ecae1", "#4292c6", "#08519c", "#000000")  # ever darker, so that no hue is needed
_WHERE = {"denser": Column("denser, %"), "flights": Column("flights"), "max_shift": Column("max shift")}
_WHERE |= {"window": Column("window"), "method": Column("method")}
_SPREAD = {name: Column(name.replace("at_", "±").replace("±0", "as requested"), ".1%") for name in DEVIATIONS}


@dataclass(frozen=True, repr=False)
class Experiment:
    """The results of a paper's experiment, as `experiment` returns them.

    Attributes
    ----------
    name : str
        The experiment's name.
    table : pandas.DataFrame
        The summary table, which is also printed.
    runs : pandas.DataFrame
        A row for each run.
    figure : matplotlib.figure.Figure or None
        The experiment's figure, or None if the experiment gives only a table.
    """

    name: str
    table: pd.DataFrame
    runs: pd.DataFrame
    figure: Figure | None

    def __repr__(self) -> str:
        return f"<Experiment {self.name}: {len(self.table)} rows>"

    def __str__(self) -> str:
        return "\n\n".join(table.to_text() for table in tables_of(self).values())

    def _repr_html_(self) -> str:
        return markup.panel(self.name, *(table.to_html() for table in tables_of(self).values()), as_image(self.figure))


def tables_of(experiment: Experiment) -> dict[str, Table]:
    """The tables for a reader, by the stems of their files."""
    if experiment.name not in _LAYOUTS:
        return {f"{experiment.name}-{name}": table for name, table in planning_tables(experiment.table).items()}
    columns = {**_WHERE, **_LAYOUTS[experiment.name].columns}
    shown = {name: column for name, column in columns.items() if name in experiment.table}
    return {experiment.name: Table(experiment.table, shown)}


def written(experiment: Experiment, folder: Path | None) -> Experiment:
    if folder:
        write_table(experiment.table, folder / f"{experiment.name}.csv")
        for stem, table in tables_of(experiment).items():
            table.write(folder, stem)
        if experiment.figure:
            write_figure(experiment.figure, folder / f"{experiment.name}.png")
    return experiment


def summarised(name: str, title: str, runs: pd.DataFrame) -> Experiment:
    layout = _LAYOUTS[name]
    table = layout.summary(runs)
    return Experiment(name, table, runs, layout.draw(label_of(title), table) if layout.draw else None)


def _best_and_mean(runs: pd.DataFrame) -> pd.DataFrame:
    """As in the paper, the best run is the one with the fewest conflicts, and its cost may be above the mean."""
    means = runs.groupby(_KEYS, sort=False).agg(
        mean_conflicts=("conflicts", "mean"),
        mean_cost=("cost", "mean"),
        mean_seconds=("seconds", "mean"),
        seeds=("seed", "size"),
        cut_short=("cut_short", "sum"),
    )
    best = runs.sort_values(["conflicts", "cost"], kind="stable").drop_duplicates(_KEYS)
    table = means.join(best.drop(columns=["seconds", "cut_short"]).set_index(_KEYS)).reset_index()
    return table.assign(left=table["conflicts"] / table["conflicts_before"].replace(0, np.nan))


def _mean_by_jitter(runs: pd.DataFrame) -> pd.DataFrame:
    table = runs.groupby([*_KEYS, "jitter"], sort=False)[["conflicts", "unplanned", "met", "expected"]].mean()
    return table.assign(left=table["expected"] / table["unplanned"].replace(0, np.nan)).reset_index()


def _draw_deviations(title: str, table: pd.DataFrame) -> Figure:
    figure = Picture(figsize=(9, 1.7 + 0.26 * len(table)), layout="constrained")
    axes, places, filled = figure.subplots(), np.arange(len(table)), np.zeros(len(table))
    axes.set_title(f"{title}\ndistance from the requested level", parse_math=False)
    handles = {}
    for name, shade in zip(DEVIATIONS, _SHADES, strict=True):
        if table[name].any():
            handles[_SPREAD[name].heading] = axes.barh(places, 100 * table[name], left=filled, color=shade)
        filled = filled + 100 * table[name].to_numpy()
    axes.set_yticks(places, _labels(table), fontsize=8)
    axes.set(xlabel="% of the flights, by thousands of feet", xlim=(0, 100), ylim=(len(table) - 0.4, -0.6))
    add_legend(figure, handles)
    return figure


def _draw_jitter(title: str, table: pd.DataFrame) -> Figure:
    figure = Picture(figsize=(8.5, 4.5), layout="constrained")
    labels = _labels(table)
    axes, styles, handles = figure.subplots(), Styles(labels), {}
    axes.set_title(f"{title}\nconflicts left under take-off errors", parse_math=False)
    for label, own in table.groupby(np.array(labels), sort=False):
        (handles[label],) = axes.plot(own["jitter"], 100 * own["left"], clip_on=False, **styles.line(label))
    axes.set(xlabel="jitter, ± minutes", ylabel="% of the conflicts with no plan", axisbelow=True)
    axes.set_ylim(bottom=0)
    axes.grid(color="0.92")
    add_legend(figure, handles)
    return figure


def _labels(table: pd.DataFrame) -> list[str]:
    """Each row by what sets it apart from the others."""
    forms = {"denser": "+{:g}%", "max_shift": "max shift {:g}", "window": "window {:g}"}
    varied = [key for key in _KEYS if key != "flights" and table[key].nunique() > 1] or ["window"]
    return [", ".join(forms.get(key, "{}").format(row[key]) for key in varied) for row in table.to_dict("records")]


@dataclass(frozen=True)
class _Layout:
    summary: Callable[[pd.DataFrame], pd.DataFrame]
    columns: dict[str, Column]
    draw: Callable[[str, pd.DataFrame], Figure] | None = None


_OUTCOME = {
    "conflicts": Column("conflicts, best"),
    "mean_conflicts": Column("mean", ",.1f"),
    "left": Column("left", ".2%"),
    "cost": Column("cost, best"),
    "mean_cost": Column("mean", ",.1f"),
    "bound": Column("bound"),
    "mean_seconds": Column("seconds", ",.1f"),
    "cut_short": Column("cut short"),
}
_SIZE = {"conflicts_before": Column("conflicts"), "pairs": Column("pairs"), "constraints": Column("constraints")}
_PLAN = {"conflicts": Column("conflicts"), "cost": Column("cost"), **_SPREAD}
_FLOWN = {"jitter": Column("jitter"), "unplanned": Column("with no plan", ",.1f"), "met": Column("simulated", ",.2f")}
_FLOWN |= {"expected": Column("expected", ",.2f"), "left": Column("left", ".1%")}
_LAYOUTS = {
    "table-1": _Layout(lambda runs: runs, _SIZE),
    "table-2": _Layout(_best_and_mean, _OUTCOME),
    "table-3": _Layout(_best_and_mean, _OUTCOME),
    "deviations": _Layout(_best_and_mean, _PLAN, _draw_deviations),
    "jitter": _Layout(_mean_by_jitter, _FLOWN, _draw_jitter),
    "flows": _Layout(
        _best_and_mean,
        {"model": Column("model"), "flow_conflicts": Column("between flows"), **_PLAN},
        _draw_deviations,
    ),
}


def timed_run(case: Case, method: Method, settings: Settings) -> tuple[Plan, float | None, dict[str, Any], History]:
    """One run of an experiment, which must give a plan. Also gives its bound, its row so far, and its history."""
    history = History()
    result = run_method(case, method, settings, history, measuring=True)
    if result.plan is None:
        raise SolverError(f"{method.name} found no plan in the time limit; give a longer time limit, or use auto")
    row = {"method": method.name, "seed": settings.seed, "status": result.status.value, **history.score.metrics}
    return result.plan, result.bound, row, history
