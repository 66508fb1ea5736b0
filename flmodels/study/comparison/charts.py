"""The figures of a study."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from flmodels.study.comparison.records import Row
from flmodels.study.comparison.statistics import LEAST_S
from flmodels.study.drawing import Picture, Styles, add_legend, label_of

_CLOCK_S = 0.01  # a log scale has no place for 0
_SIZE = (7.0, 3.5)


def performance_profile(times: pd.DataFrame, styles: Styles) -> Figure:
    """Dolan and Moré's: the share of trials that a contender solves within a factor of the fastest."""
    across = f"time, as a multiple of the fastest contender's\n(times below {LEAST_S:g} s count as {LEAST_S:g} s)"
    figure, axes = _figure(across, "trials solved")
    ratios = performance_ratios(times)
    end = 1.5 * max(2.0, float(np.nanmax(ratios.to_numpy(), initial=1.0)))
    for name, own in ratios.items():
        steps = np.union1d([1.0], own.dropna())
        shares = [(own <= step).mean() for step in steps]
        axes.step([*steps, end], [*shares, shares[-1]], where="post", markevery=slice(0, -1), **styles.line(name))
    _log_scale(axes, 0.97, end)
    axes.set(ylim=(-0.03, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    add_legend(figure, {name: Line2D([], [], **styles.line(name)) for name in times})
    return figure


def performance_ratios(times: pd.DataFrame) -> pd.DataFrame:
    floored = times.clip(lower=LEAST_S)
    return floored.div(floored.min(axis=1), axis=0)


def cactus(times: pd.DataFrame, styles: Styles, time_limit: float) -> Figure:
    figure, axes = _figure("seconds allowed for each trial", "trials solved")
    floored = times.clip(lower=_CLOCK_S)
    end = max(time_limit, float(np.nanmax(floored.to_numpy(), initial=2 * _CLOCK_S)))
    for name, own in floored.items():
        if len(steps := np.sort(own.dropna().to_numpy())):
            solved = [*range(1, len(steps) + 1), len(steps)]
            axes.step([*steps, end], solved, where="post", markevery=slice(0, -1), **styles.line(name))
    _log_scale(axes, 0.8 * float(np.nanmin(floored.to_numpy(), initial=end / 2)), 1.05 * end)
    axes.set_ylim(0, 1.05 * len(times))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    add_legend(figure, {name: Line2D([], [], **styles.line(name)) for name in times})
    return figure


def lp_strength(table: pd.DataFrame) -> Figure | None:
    closed = table["gap_closed"].notna().any()
    column, meaning = ("gap_closed", "gap closed by the LP bound") if closed else ("lp_gap", "LP gap")
    if (table := table[table[column].notna()]).empty:
        return None
    cases, names = pd.Index(table["case"].unique()), list(table["formulation"].unique())
    figure, axes = _figure(meaning, "", height=min(40.0, max(2.2, 1 + len(cases) * (0.2 + 0.12 * len(names)))))
    styles, handles = Styles(names), {}
    for place, name in enumerate(names):
        own, thickness = table[table["formulation"] == name], 0.8 / len(names)
        heights = cases.get_indexer(own["case"]) + (place - (len(names) - 1) / 2) * thickness
        handles[name] = axes.barh(heights, own[column], 0.9 * thickness, color=styles.line(name)["color"])
        axes.bar_label(handles[name], fmt="{:.1%}", padding=3, fontsize=7)
    axes.set_yticks(range(len(cases)), map(label_of, cases), parse_math=False)
    axes.set(ylim=(len(cases) - 0.5, -0.5), xlim=(0, 1.1 * max(float(closed), table[column].max(), 1e-3)))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    add_legend(figure, handles)
    return figure


def course(case: str, rows: Sequence[Row], styles: Styles) -> Figure:
    """Each contender's plan and bound through its run."""
    figure, axes = _figure("seconds", label_of(rows[0].measured.stated_on or "objective"))
    axes.set_title(label_of(case), parse_math=False, fontsize=10)
    for row in rows:
        seconds, plan, bound = np.array(row.measured.trace, float).T
        style = styles.line(row.contender)
        axes.step(seconds, plan, where="post", markevery=[-1], **style | {"linestyle": "-"})
        hollow = {"linestyle": ":", "markerfacecolor": "none", "markersize": 8}
        axes.step(seconds, bound, where="post", markevery=[-1], **style | hollow)
    axes.set_xlim(left=0)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    _focus(
        axes,
        [value for row in rows for value in row.measured.trace[-1][1:] if value is not None],
        rows[0].measured.ideal,
    )
    handles = {row.contender: Line2D([], [], **styles.line(row.contender) | {"linestyle": "-"}) for row in rows}
    kinds = {"best plan": "-", "bound": ":"}
    add_legend(figure, handles | {name: Line2D([], [], color="0.4", linestyle=line) for name, line in kinds.items()})
    return figure


def _focus(axes: Axes, final: Sequence[float], ideal: float | None) -> None:
    """First plans can be a thousand times worse than the last, so the scale is set by how the runs ended."""
    least, most = min(final), max(final)
    if least >= 0 and most > 20 * max(least, 1):
        axes.set_yscale("symlog", linthresh=max(least, 1))
        axes.set_ylim(0.5 * least - 0.1, 3 * most)
    else:
        shown_least, shown_most = axes.get_ylim()
        # A profit of thousands may be a few units from its ideal, and only those matter.
        near = min(0.25 * abs(most), 1.2 * abs(most - (ideal or 0)))
        room = max(most - least, near, 1.0)
        axes.set_ylim(max(shown_least, least - room), min(shown_most, most + room))
    axes.yaxis.set_major_formatter(FuncFormatter(_plain))


def _figure(across: str, up: str, height: float = _SIZE[1]) -> tuple[Figure, Axes]:
    figure = Picture(figsize=(_SIZE[0], height), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=across, axisbelow=True)
    axes.set_ylabel(up, parse_math=False)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _log_scale(axes: Axes, least: float, most: float) -> None:
    axes.set(xscale="log", xlim=(least, most))
    ticks = (1, 1.5, 2, 3, 5, 7) if most < 20 * least else (1, 2, 5) if most < 1_000 * least else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(FuncFormatter(_plain))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _plain(value: float, _: Any) -> str:
    return f"{value:,.8g}"
