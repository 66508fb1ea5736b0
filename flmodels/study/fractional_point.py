"""Draw a point of the LP relaxation: how each flight is shared among its levels or options."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch, Wedge

from flmodels.core.errors import InputError
from flmodels.study import drawing
from flmodels.study.conflict_graph import graph_layout

_SEEN = 1e-6
_WIDE_ENOUGH = 0.12  # a share that has room for its number
_HATCHES = ("", "//", "..", "xx")  # for when the colours repeat
_COLOURS_APART = 8


def point_figure(x: pd.Series | None, pairs: pd.DataFrame | None, title: str) -> drawing.Picture:
    """`x` is by flight and then by option. `pairs` are the flights that meet, in two columns."""
    if x is None or x.index.nlevels < 2:
        raise InputError("the picture needs a solved relaxation with variables x[flight, level] or x[flight, option]")
    flights = x.index.get_level_values(0).unique()
    if len(flights) > drawing.FEW:
        raise InputError(
            f"the picture is for up to {drawing.FEW} flights, not {len(flights):,}; read the table fractional"
        )
    taken = x[x > _SEEN]
    options = {option: ", ".join(map(str, option)) for option in sorted({index[1:] for index in taken.index})}
    styles = drawing.Styles(options.values())
    looks = {
        option: {
            "facecolor": to_rgba(styles.line(text)["color"], 0.45),
            "hatch": _HATCHES[place // _COLOURS_APART % len(_HATCHES)],
            "edgecolor": "0.3",
            "linewidth": 0.6,
        }
        for place, (option, text) in enumerate(options.items())
    }
    shares: dict[Any, list[tuple[float, dict[str, Any]]]] = {flight: [] for flight in flights}
    for index, value in taken.items():
        shares[index[0]].append((value, looks[index[1:]]))

    names = ["graph"] * (pairs is not None) + ["bars"]
    figure, axes = drawing.panels({"point": (names, max(4.0, 0.22 * len(flights)))}, "all")
    figure.suptitle(title, parse_math=False)
    if pairs is not None:
        ends = np.column_stack([flights.get_indexer(pairs[column]) for column in pairs])
        _draw_pies(axes["graph"], shares, np.unique(np.sort(ends[(ends >= 0).all(axis=1)]), axis=0))
    _draw_bars(axes["bars"], shares)
    drawing.add_legend(figure, {text: Patch(**looks[option]) for option, text in options.items()})
    return figure


def _draw_pies(axes: Any, shares: dict[Any, list[tuple[float, dict[str, Any]]]], ends: Any) -> None:
    places, radius = graph_layout(len(shares), ends), min(0.17, 0.5 / len(shares) ** 0.5)
    axes.add_collection(LineCollection(places[ends], colors="0.7", linewidths=1, zorder=0))
    for (flight, own), at in zip(shares.items(), places, strict=True):
        axes.add_patch(Wedge(at, radius, 0, 360, facecolor="white", edgecolor="0.7", linewidth=0.6))
        angle = 90.0
        for share, look in own:
            axes.add_patch(Wedge(at, radius, angle, angle := angle + 360 * min(1, share), **look))
        away = at / np.hypot(*at) if np.hypot(*at) > 0.2 else np.array([0, -1])
        drawing.name_at(axes, drawing.label_of(str(flight)), at + radius * away, away, 3)
    axes.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect="equal")
    axes.set_axis_off()


def _draw_bars(axes: Any, shares: dict[Any, list[tuple[float, dict[str, Any]]]]) -> None:
    for line, own in enumerate(shares.values()):
        left = 0.0
        for share, look in own:
            axes.barh(line, share, left=left, **look)
            if share > _WIDE_ENOUGH:
                axes.text(left + share / 2, line, f"{share:.2g}", ha="center", va="center", fontsize=8)
            left += share
    axes.set_yticks(range(len(shares)), [drawing.label_of(str(flight)) for flight in shares], parse_math=False)
    axes.set(xlabel="value of x", ylim=(len(shares) - 0.4, -0.6))
