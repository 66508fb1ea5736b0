"""The price of robustness: what a plan moves, against the risk that it promises and the risk that simulation shows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flmodels.core import markup
from flmodels.core.plan import Plan
from flmodels.core.result import Result
from flmodels.problems.knapsack.risk import more_than, risk_by_budget, worst_risk_interval
from flmodels.problems.knapsack.score import exposed
from flmodels.problems.knapsack.tables import RiskEstimate, Tables
from flmodels.study.drawing import BEFORE_AND_AFTER, Picture, as_image
from flmodels.study.tables import Column, Table

_RISKS = ("promised_risk", "simulated_risk", "simulated_low", "simulated_high")
COLUMNS = ("status", "profit", "bound", "moved", "budgets_raised", *_RISKS)
_SYMBOLS = {"gamma": "Γ", "epsilon": "ε"}
_MEANINGS = {"gamma": "the conflicts that a budget must cover", "epsilon": "the maximum risk of exceeding a budget"}
_PROMISED, _SIMULATED = BEFORE_AND_AFTER


@dataclass(frozen=True, repr=False)
class Sweep:
    """The plans and risks for several values of Γ or ε, as `sweep` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each value of Γ or ε.
    figure : matplotlib.figure.Figure
        A plot of the number of moved flights against the risk.
    results : dict
        The `Result` for each value.
    """

    table: pd.DataFrame
    figure: Figure
    results: Mapping[float, Result]

    def __repr__(self) -> str:
        return f"<Sweep of {self.table.columns[0]}: {len(self.table)} values>"

    def __str__(self) -> str:
        return self._shown().to_text()

    def _repr_html_(self) -> str:
        return markup.panel("The price of robustness", self._shown().to_html(), as_image(self.figure))

    def _shown(self) -> Table:
        return Table(self.table, {name: Column(name, ".4g" if name in _RISKS else ",.10g") for name in self.table})


def row_of(tables: Tables, result: Result, runs: int) -> dict[str, Any]:
    row = {"status": result.status.value, "profit": result.objective, "bound": result.bound, **result.metrics}
    if result.plan is not None:
        row["promised_risk"] = tables.chance.epsilon if tables.chance else _promise_of_gamma(tables, result.plan)
        row["simulated_risk"], row["simulated_low"], row["simulated_high"] = _simulated(tables, result.plan, runs)
    return {column: row.get(column) for column in COLUMNS}


def _promise_of_gamma(tables: Tables, plan: Plan) -> float:
    """A flight can overspend only if more than Γ of its conflicts occur. This is the worst flight's chance of that."""
    gammas = tables.flights["gamma"]
    chances = (more_than(gammas[flight], faced["probability"]) for flight, _, _, faced in exposed(tables, plan))
    return max(chances, default=0.0)


def _simulated(tables: Tables, plan: Plan, runs: int) -> tuple[float, float, float]:
    """The worst flight's risk with its interval, on scenarios that the plan was not made with."""
    judged = tables.chance or RiskEstimate(0.0, "draws", runs, 0, 0.0)
    estimate = "departures" if judged.estimate == "departures" else "draws"
    fresh = replace(judged, estimate=estimate, samples=runs, seed=judged.seed + 1)
    risks = [risk_by_budget(flight, faced, fresh)(budget) for flight, _, budget, faced in exposed(tables, plan)]
    worst = max(risks, default=0.0)
    return worst, *worst_risk_interval(worst, runs, len(risks))


def price_figure(title: str, table: pd.DataFrame, runs: int) -> Figure:
    name = table.columns[0]
    symbol, solved = _SYMBOLS[name], table[table["moved"].notna()]
    value, moved = solved[name].to_numpy(float), solved["moved"].to_numpy(float)
    figure = Picture(figsize=(11, 4.4), layout="constrained")
    figure.suptitle(f"{title}: the price of robustness", parse_math=False)
    price, risk = figure.subplots(1, 2, sharey=True)

    price.plot(value, moved, color="0.3", zorder=1)
    for status, face in (("optimal", "0.3"), ("feasible", "white"), ("relaxed", "#cc79a7")):
        if (shown := (solved["status"] == status).to_numpy()).any():
            price.scatter(value[shown], moved[shown], facecolors=face, edgecolors="0.3", label=status, zorder=2)
    for place, unsolved in enumerate(table[name][table["moved"].isna()]):
        price.axvline(unsolved, color="0.7", linestyle=":", label=None if place else "no plan")
    price.set(xlabel=f"{symbol}: {_MEANINGS[name]}", ylabel="flights moved")
    price.yaxis.set_major_locator(MaxNLocator(integer=True))
    most = max(1.0, moved.max(initial=0))
    price.set_ylim(-0.04 * most, 1.15 * most)

    promised, seen, low, high = (solved[column].to_numpy(float) for column in _RISKS)
    risk.plot(promised, moved, "s-", color=_PROMISED, label="promised", clip_on=False)
    label = f"simulated {runs:,} times, with its 95% interval"
    risk.errorbar(seen, moved, xerr=[seen - low, high - seen], fmt="o-", color=_SIMULATED, label=label, capsize=3)
    # One label for each height, since values that move as many flights lie close together.
    for height in np.unique(moved):
        own = [f"{one:g}" for one in value[moved == height]]
        in_a_row = np.ptp(np.flatnonzero(moved == height)) == len(own) - 1
        text = f"{symbol} = {f'{own[0]} to {own[-1]}' if in_a_row and len(own) > 2 else ', '.join(own)}"
        point = promised[moved == height].max(), height
        risk.annotate(text, point, xytext=(5, 4), textcoords="offset points", fontsize=8, color=_PROMISED)
    # Linear below one in `runs`, so that a risk of 0 has a place.
    smallest = 10.0 ** -np.ceil(np.log10(max(runs, 10)))
    risk.set_xscale("symlog", linthresh=smallest, linscale=0.5)
    risk.set(xlabel="highest risk that a flight exceeds its budget", xlim=(-smallest / 4, 9))
    for axes in (price, risk):
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
    figure.legend(loc="outside lower center", ncols=6, frameon=False)
    return figure
