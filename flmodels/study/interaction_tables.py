"""Tables 3 and 4 and Figure 19 of Chaimatanan, Delahaye and Mongeau, and the fall of Φ as each method runs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flmodels.study.drawing import Picture, Styles, add_legend, label_of
from flmodels.study.tables import Column, Table

_WHERE = {"uncertainty": Column("uncertainty, min"), "method": Column("method"), "seed": Column("seed")}
_TABLES = {
    "table-3": {
        "interaction_before": Column("initial Φ", ",.2f"),
        "interaction": Column("resulting Φ", ",.6g"),
        "pairs": Column("pairs left"),
        "seconds_to_zero": Column("seconds to Φ = 0", ",.1f"),
        "seconds": Column("seconds in all", ",.1f"),
        "iterations": Column("iterations"),
    },
    "table-4": {
        "modified": Column("modified"),
        "modified_share": Column("of the flights", ".1%"),
        "mean_extension_pct": Column("extension, %", ".2f"),
        "mean_level_shift": Column("levels", ".2f"),
        "mean_delay_min": Column("time shift, min", ".2f"),
        "change": Column("change in all", ",.0f"),
    },
}
TABLE_NAMES = tuple(_TABLES)


def planning_tables(runs: pd.DataFrame) -> dict[str, Table]:
    where = {name: column for name, column in _WHERE.items() if name != "seed" or runs["seed"].any()}
    return {name: Table(runs, where | columns) for name, columns in _TABLES.items()}


def planning_figure(title: str, runs: pd.DataFrame, traces: Sequence[Sequence[tuple[float, float]]]) -> Figure:
    """`traces` has each run's seconds and best Φ."""
    figure = Picture(figsize=(11, 4.5), layout="constrained")
    falling, bars = figure.subplots(1, 2, width_ratios=(2, 1))
    figure.suptitle(label_of(title), parse_math=False)
    labels = [f"{method}, {minutes:g} min" for method, minutes in zip(runs["method"], runs["uncertainty"], strict=True)]
    styles, handles = Styles(labels), {}
    for label, trace in zip(labels, traces, strict=True):
        (handles[label],) = falling.step(
            *np.transpose(trace), where="post", markevery=[-1], clip_on=False, **styles.line(label)
        )
    falling.set_yscale("symlog", linthresh=1)
    falling.set(xlabel="seconds", ylabel="best Φ so far", xlim=(0, None), ylim=(0, None))
    falling.grid(color="0.92")
    shares = 100 * runs["modified_share"].groupby(np.array(labels), sort=False).mean()
    bars.bar(range(len(shares)), shares, color=[styles.line(label)["color"] for label in shares.index])
    bars.set(ylabel="% of the flights modified", ylim=(0, 100))
    bars.set_xticks(range(len(shares)), map(label_of, shares.index), rotation=30, ha="right", parse_math=False)
    add_legend(figure, handles)
    return figure
