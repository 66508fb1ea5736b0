"""Draw what each flight pays on its level, against its budget."""

from typing import Any

import numpy as np

from flmodels.core.plan import Plan
from flmodels.problems.knapsack.score import accounts, options_of, payments_by_flight
from flmodels.problems.knapsack.tables import Tables
from flmodels.study import drawing

_WIDTH = 0.7
_GROUND = {"facecolor": "white", "edgecolor": "none", "pad": 1}  # or a budget's line would cross a label
_MOST_LABELLED = 12  # flights
_THINNEST_LABELLED = 0.07  # of the axis


def draw_budgets(axes: Any, tables: Tables, plan: Plan) -> None:
    """A bar stacks a flight's penalties, the largest first. So the Γ largest, which it pays for, are its lower part."""
    place = {flight: number for number, flight in enumerate(tables.flights.index)}
    taken = options_of(tables, plan)
    facing = list(payments_by_flight(tables, taken))
    totals = {flight: payments["penalty"].sum() for flight, _, _, payments in facing}
    top = 1.15 * max([*totals.values(), *taken["budget"]], default=1.0) or 1.0
    is_labelled = len(place) <= _MOST_LABELLED

    charged = list(accounts(tables, facing))
    for account in charged:
        colour = drawing.BEFORE_AND_AFTER[0 if account.raised else 1]
        at, total = place[account.flight], totals[account.flight]
        axes.bar(at, total if tables.chance else account.figure, _WIDTH, color=colour, alpha=0.5)
        if tables.chance and is_labelled:
            axes.annotate(
                f"risk {100 * account.figure:.2g}%", (at, total + 0.01 * top), ha="center", va="bottom", size=8
            )
    for flight, _, _, payments in facing:
        ends = payments["penalty"].cumsum()
        starts = ends - payments["penalty"]
        axes.bar(place[flight], payments["penalty"], _WIDTH, starts, fill=False, edgecolor="0.4", linewidth=0.6)
        for other, start, penalty in zip(payments["other"], starts, payments["penalty"], strict=True):
            if is_labelled and penalty >= _THINNEST_LABELLED * top:
                text = f"{drawing.label_of(other)}: {penalty:.3g}"
                middle = place[flight], start + penalty / 2
                axes.annotate(text, middle, ha="center", va="center", size=8, parse_math=False, bbox=_GROUND)

    at = taken["flight"].map(place).to_numpy(float)
    axes.hlines(taken["budget"], at - 0.45, at + 0.45, color="black", linewidth=1.5, label="budget")
    words = ("risk too high", "risk allowed") if tables.chance else ("paid, over budget", "paid, within budget")
    for label, colour in zip(words, drawing.BEFORE_AND_AFTER, strict=True):
        axes.fill_between([], [], color=colour, alpha=0.5, linewidth=0, label=label)
    if not tables.chance and any(own.figure < 0.999 * totals[own.flight] for own in charged):
        axes.fill_between([], [], facecolor="none", edgecolor="0.4", linewidth=0.6, label="not counted")
    names = [drawing.label_of(flight) for flight in place]
    axes.set_xticks(np.arange(len(place)), names, rotation=0 if is_labelled else 90, size=8, parse_math=False)
    axes.set(xlim=(-0.6, len(place) - 0.4), ylim=(0, max(top, axes.get_ylim()[1])), ylabel="penalties from its level")
    drawing.legend_below(axes)
