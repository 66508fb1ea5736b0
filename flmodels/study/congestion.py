"""Draw a day's conflict points: on a map of the network, and through the day."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flmodels.airspace.geometry import coordinates
from flmodels.airspace.routes import RoutedDay
from flmodels.airspace.schedule import ENDS
from flmodels.core.arrays import Ints, distinct
from flmodels.core.wording import count
from flmodels.problems.routing.score import Scorer
from flmodels.study import drawing

VIEWS = ("all", "map", "day")


def congestion_figure(title: str, scorer: Scorer, flown: Mapping[str, pd.DataFrame], view: str) -> Figure:
    """`flown` has the day for each caption: as requested, and as planned."""
    day, period = scorer.tables.day, scorer.tables.period
    points = {caption: scorer.conflict_points(flights) for caption, flights in flown.items()}
    rows = {"map": (list(points), 5.5), "day": (["day"] * len(points), 2.8)}
    figure, axes = drawing.panels(rows, view)
    figure.suptitle(f"{title}: {count(len(day.flights), 'flight')}, periods of {period:g} min", parse_math=False)
    busiest = int(max(np.bincount(table["area"]).max(initial=1) for table in points.values()))
    for (caption, table), colour in zip(points.items(), drawing.BEFORE_AND_AFTER, strict=False):
        if caption in axes:
            _draw_map(axes[caption], day, flown[caption]["path"], table, busiest, colour)
            axes[caption].set_title(f"{caption}: {count(len(table), 'conflict point')}")
    if "day" in axes:
        _draw_day(axes["day"], period, points)
    return figure


def _draw_map(axes: Any, day: RoutedDay, paths: pd.Series, points: pd.DataFrame, busiest: int, colour: str) -> None:
    network = day.network
    airports = network.names.get_indexer(day.flights[list(ENDS)].stack().unique())
    latitude, longitude = coordinates(network.position)
    middle, meridian = drawing.middle_of(network.position)
    place = np.stack([drawing.east_of(meridian, longitude), latitude], axis=1)
    few = len(place) <= drawing.FEW
    links, flights = _links(day, paths)
    # A link round the back of the world would be a streak across the map.
    shown = np.ptp(place[links][..., 0], axis=1) < 180
    widths = (0.6 if few else 0.15) + (3 if few else 1.5) * flights / max(1, flights.max(initial=0))
    greys = np.where(flights > 0, "0.55", "0.75" if few else "0.85")
    axes.add_collection(LineCollection(place[links[shown]], colors=greys[shown], linewidths=widths[shown], zorder=1))
    axes.plot([], [], color="0.55", label="flown; wider for more flights")
    axes.scatter(
        *place[airports].T, s=30 if few else 7, marker="^", color="0.15", linewidths=0, label="airport", zorder=3
    )
    if few:
        for name, at in zip(network.names, place, strict=True):
            drawing.name_at(axes, drawing.label_of(name), at, np.where(at < np.median(place, axis=0), -1, 1), 9)
        _name_crossings(axes, day, meridian)
        drawing.make_room(axes)

    tally = points["area"].value_counts()
    areas, largest = day.areas.iloc[tally.index], 300 if few else 120
    spots = drawing.east_of(meridian, areas["longitude"].to_numpy()), areas["latitude"].to_numpy()
    style = {"color": colour, "alpha": 0.6, "linewidths": 0, "zorder": 2}
    # A disc's area follows its count, on one scale for both maps, but none is too small to see.
    axes.scatter(*spots, s=np.maximum(3, largest * tally.to_numpy() / busiest), **style)
    axes.scatter([], [], s=largest, label=f"an area with {count(busiest, 'conflict point')}", **style)
    drawing.legend_below(axes, columns=2)
    drawing.map_axes(axes, middle)


def _name_crossings(axes: Any, day: RoutedDay, meridian: float) -> None:
    """The conflict areas that are not waypoints."""
    crossings = day.areas[~day.areas["name"].isin(day.network.names)]
    if 0 < len(crossings) <= drawing.FEW:
        place = np.column_stack([drawing.east_of(meridian, crossings["longitude"].to_numpy()), crossings["latitude"]])
        axes.scatter(*place.T, s=24, marker="x", color="0.15", linewidths=1, label="airways cross", zorder=3)
        for name, at in zip(crossings["name"], place, strict=True):
            drawing.name_at(axes, name, at, (1, 1))


def _draw_day(axes: Any, period: float, points: Mapping[str, pd.DataFrame]) -> None:
    periods = np.concatenate([table["period"].to_numpy(np.int64) for table in points.values()])
    # Steps only where something changes, since short periods make a day very many.
    edges = distinct((periods[:, None] + [-1, 0, 1, 2]).ravel()) if len(periods) else np.array([0, 1_440 / period])
    hours = edges * period / 60
    for (caption, table), colour in zip(points.items(), drawing.BEFORE_AND_AFTER, strict=False):
        tally = np.bincount(np.searchsorted(edges, table["period"]), minlength=len(edges) - 1)
        axes.stairs(tally, hours, color=colour, label=caption, fill=True, alpha=0.7)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    drawing.clock_axis(axes, np.ptp(hours))
    axes.set(ylabel="conflict points in a period", xlim=hours[[0, -1]])
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    drawing.legend_below(axes)


def _links(day: RoutedDay, flown: pd.Series) -> tuple[Ints, np.ndarray]:
    """The airways and the routes' legs, since an instance may list only those; and the flights on each."""
    size, (tail, head) = len(day.network.names), day.network.miles.nonzero()
    on_leg = np.repeat(np.bincount(flown, minlength=len(day.paths)), [len(path) - 1 for path in day.paths])
    flights = np.concatenate([np.zeros(len(tail)), on_leg])
    tail = np.concatenate([tail, *(path[:-1] for path in day.paths)])
    head = np.concatenate([head, *(path[1:] for path in day.paths)])
    keys, link = np.unique(np.minimum(tail, head) * size + np.maximum(tail, head), return_inverse=True)
    return np.stack(np.divmod(keys, size), axis=1), np.bincount(link, flights, len(keys))
