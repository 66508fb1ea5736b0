"""Plans of different problems on one day: the conflicts that they leave, against what they pay."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from flmodels.core import markup
from flmodels.core.plan import Plan
from flmodels.study.drawing import Picture, Styles, add_legend, as_image, label_of
from flmodels.study.simulated import Simulation
from flmodels.study.tables import Column, Table

_PAID = {"levels": "level changes, in 1,000 ft", "miles": "extra NM flown", "minutes": "minutes of delay"}
_HOLLOW = {"linestyle": "", "markerfacecolor": "none", "markeredgewidth": 1.5, "markersize": 7}
_FIGURES = (
    "on_time",
    "mean",
    "low",
    "high",
    "expected",
    "before",
    "removed",
    "reach",
    *_PAID,
    "moved",
    "rerouted",
    "delayed",
)
_SHOWN = {
    **{name: Column(name.replace("_", " ")) for name in ("plan", "status", "flown_on")},
    "before": Column("before", ",.2f"),
    "mean": Column("conflicts", ",.2f"),
    "low": Column("95% low", ",.2f"),
    "high": Column("95% high", ",.2f"),
    "removed": Column("removed", ".1%"),
    "on_time": Column("without jitter"),
    "reach": Column("levels each way"),
    **{name: Column(name) for name in _PAID},
}


@dataclass(frozen=True, repr=False)
class SideBySide:
    """The simulated results of several plans, as `yardstick` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each plan.
    figure : matplotlib.figure.Figure
        A picture of the table.
    plans : dict
        The plans, by name.
    """

    table: pd.DataFrame
    figure: Figure
    plans: Mapping[str, Plan]

    def __repr__(self) -> str:
        return f"<SideBySide of {', '.join(self.table['plan'])}>"

    def __str__(self) -> str:
        return shown(self.table).to_text()

    def _repr_html_(self) -> str:
        return markup.panel("Plans side by side", shown(self.table).to_html(), as_image(self.figure))


def shown(table: pd.DataFrame) -> Table:
    return Table(table, _SHOWN)


def figures_of(simulation: Simulation) -> dict[str, Any]:
    """`before` and `removed` come from the exact means, since two noisy ones would make a noisier ratio."""
    before, after = simulation.conflicts_before.expected, simulation.conflicts.expected
    return {
        **{name: getattr(simulation, name) for name in ("flown_on", "jitter", "runs", "seed")},
        **asdict(simulation.conflicts),
        **simulation.paid,
        "before": before,
        "removed": 1 - after / before if before else None,
    }


def table_of(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    columns = ["plan", "status", "flown_on", *_FIGURES, "jitter", "runs", "seed", "parameters", "reason"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_FIGURES, float))


def figure_of(title: str, table: pd.DataFrame) -> Figure:
    flown = table[table["mean"].notna()]
    figure = Picture(figsize=(12, 4.2), layout="constrained")
    figure.suptitle(f"{label_of(title)}: remaining conflicts against the cost of the plan", parse_math=False)
    panels, styles = figure.subplots(1, len(_PAID), sharey=True), Styles(flown["plan"])
    handles = {name: Line2D([], [], **styles.line(name) | _HOLLOW) for name in flown["plan"]}
    for axes, (paid, meaning) in zip(panels, _PAID.items(), strict=True):
        for place, row in enumerate(flown.to_dict("records")):
            errors = np.nan_to_num([[row["mean"] - row["low"]], [row["high"] - row["mean"]]])
            # Plans often coincide. Hollow, and each larger than the last, they all still show.
            style = styles.line(row["plan"]) | _HOLLOW | {"markersize": 6 + 12 * place / len(flown)}
            axes.errorbar([row[paid]], [row["mean"]], errors, capsize=3, clip_on=False, **style)
        for dash, (ground, before) in zip(
            (":", "--", "-."), flown.groupby("flown_on")["before"].max().items(), strict=False
        ):
            handles[f"no plan, on {ground}"] = axes.axhline(before, color="0.4", linestyle=dash, linewidth=1)
        least, most = np.min(flown[paid].to_numpy(), initial=0), np.max(flown[paid].to_numpy(), initial=1)
        axes.set(xlabel=meaning, axisbelow=True, xlim=(least - 0.06 * most, 1.06 * most))
        axes.grid(color="0.92")
    panels[0].set_ylabel("mean conflicts, with the 95% interval")
    panels[0].set_ylim(-0.05 * panels[0].get_ylim()[1], 1.03 * panels[0].get_ylim()[1])
    add_legend(figure, handles)
    return figure
