"""The chart and the table that most lessons use."""

from itertools import cycle

import matplotlib.pyplot as plt
import pandas as pd

import flmodels as fl

# Okabe and Ito's colours, which stay apart for colour-blind readers, each with a marker and a dash of its own.
_STYLES = [("#0072b2", "o", "-"), ("#d55e00", "s", "--"), ("#009e73", "^", "-."), ("#000000", "x", ":")]
_MOST_MARKED = 25  # points of a line


def chart(table: pd.DataFrame, across: str, up: str, *, log: bool = False, steps: bool = False) -> None:
    """Draw a line for each column, against the index. With `steps`, a value holds until the next one."""
    _, axes = plt.subplots(figsize=(7.5, 3.6), layout="constrained")
    for (name, values), (colour, marker, dash) in zip(table.items(), cycle(_STYLES), strict=False):
        axes.plot(
            table.index,
            values,
            label=name,
            color=colour,
            linestyle=dash,
            marker=marker if len(table) <= _MOST_MARKED else "",
            markerfacecolor="none",
            drawstyle="steps-post" if steps else "default",
        )
    axes.set(xlabel=across, ylabel=up, yscale="log" if log else "linear")
    for axis, values in ((axes.xaxis, table.index), (axes.yaxis, table.to_numpy(float))):
        if axis.get_scale() == "linear" and (values.astype(float) % 1 == 0).all():
            axis.get_major_locator().set_params(integer=True)
    axes.grid(color="0.92")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()


def shares(lp: fl.Relaxation) -> pd.DataFrame:
    """The LP's value of x for each flight, on the levels that it uses."""
    table = lp.values["x"].unstack()
    return table.loc[:, table.sum() > 1e-6].round(2) + 0.0
