"""Draw a plan of levels: the tracks, the conflict graph and the load of each level, before and after."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from flmodels.airspace.detection import pair_ends
from flmodels.airspace.geometry import unit_vectors
from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.wording import count
from flmodels.study import drawing

VIEWS = ("all", "map", "graph", "levels")
BUDGET_VIEWS = (*VIEWS, "budgets")

_NO_LEVEL = -1
_MOST_NAMED = 12  # flights
_CLEARANCE = 0.25  # of an edge from a flight, in a graph that spans ± 1


@dataclass(frozen=True)
class _Levelled:
    level: Ints
    moved: Bools
    shared: Ints  # the pairs that meet on one level, each a row of two flights

    @classmethod
    def of(cls, level: Ints, requested: Ints, ends: Ints, only_on: Floats) -> "_Levelled":
        a, b = level[ends.T]
        met = (a == b) & (a != _NO_LEVEL) & (np.isnan(only_on) | (only_on == a))
        return cls(level, level != requested, np.unique(ends[met], axis=0))


def levels_figure(
    day: Instance,
    pairs: pd.DataFrame,
    plan: Plan | None,
    view: str,
    draw_budgets: Callable[[Any, Plan], None] | None = None,
) -> drawing.Picture:
    """`pairs` are those that conflict if they share a level. A flight that the plan leaves out has none."""
    names, requested = pd.Index(day.flights["flight"]), day.flights["rfl"].to_numpy(np.int64)
    ends = np.sort(pair_ends(names, pairs).T)
    only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
    levels = {"as requested": requested}
    if plan is not None:
        levels["as planned"] = np.array([plan.levels.get(name, _NO_LEVEL) for name in names])
    days = {caption: _Levelled.of(level, requested, ends, only_on) for caption, level in levels.items()}

    rows = {name: ([f"{name} {caption}" for caption in days], 4.2) for name in ("map", "graph")}
    rows["levels"] = (["levels"] * len(days), 2.8)
    rows["budgets"] = ([f"budgets {caption}" for caption in days], 3.4)
    figure, axes = drawing.panels({name: rows[name] for name in _views(day, view, bool(draw_budgets))}, "all")
    figure.suptitle(f"{day.name}: {count(len(day), 'flight')}", parse_math=False)
    headings = {caption: f"{caption}: {count(len(own.shared), 'conflict')}" for caption, own in days.items()}
    for name, draw in (("map", _draw_maps), ("graph", partial(_draw_graphs, ends=ends))):
        if shown := [axes[key] for key in rows[name][0] if key in axes]:
            draw(dict(zip(shown, days.values(), strict=True)), day)
            for panel, heading in zip(shown, headings.values(), strict=True):
                panel.set_title(heading)
    for key, (caption, level) in zip(rows["budgets"][0], levels.items(), strict=True):
        if draw_budgets and key in axes:
            chosen = {name: int(own) for name, own in zip(names, level, strict=True) if own != _NO_LEVEL}
            axes[key].sharey(axes[rows["budgets"][0][0]])
            draw_budgets(axes[key], Plan(chosen))
            axes[key].set_title(f"budgets, {caption}")
    if "levels" in axes:
        _draw_loads(axes["levels"], dict(zip(headings.values(), levels.values(), strict=True)))
    return figure


def _views(day: Instance, view: str, has_budgets: bool) -> list[str]:
    has_tracks, is_small = day.trajectories is not None and len(day.trajectories) > 0, len(day) <= drawing.FEW
    if view == "map" and not has_tracks:
        raise InputError(f"{day.name}: a map needs trajectories; choose the view graph or levels")
    if view in ("graph", "budgets") and not is_small:
        raise InputError(
            f"{day.name}: the view {view} is drawn for up to {drawing.FEW} flights; choose the view map or levels"
        )
    suitable = ["graph", *["budgets"] * has_budgets] if is_small else ["levels"]
    return [view] if view != "all" else [*["map"] * has_tracks, *suitable]


def _draw_maps(days: Mapping[Any, _Levelled], day: Instance) -> None:
    points, names = day.tables["trajectories"], pd.Index(day.flights["flight"])
    flight = names.get_indexer(points["flight"])
    order = np.argsort(flight, kind="stable")
    latitude, longitude = (points[column].to_numpy()[order] for column in ("latitude", "longitude"))
    middle, meridian = drawing.middle_of(unit_vectors(latitude, longitude))
    places = np.column_stack([drawing.east_of(meridian, longitude), latitude])
    tracks = drawing.split_tracks(places, flight[order], len(names))
    for axes, own in days.items():
        drawing.draw_tracks(
            axes, tracks, own.moved, np.isin(np.arange(len(names)), own.shared), ("moved", "in conflict")
        )
        if len(names) <= _MOST_NAMED:
            _name_tracks(axes, names, tracks, own.level)
        drawing.map_axes(axes, middle)
        drawing.legend_below(axes)


def _name_tracks(axes: Any, names: pd.Index, tracks: list[Floats], levels: Ints) -> None:
    """Each at its first point, which a dot marks. Tracks that begin together share a label."""
    starts: dict[tuple[float, ...], list[int]] = {}
    for flight, track in enumerate(tracks):
        if len(track):
            starts.setdefault(tuple(track[0].round(2)), []).append(flight)
    for start, flights in starts.items():
        axes.plot(*start, "o", color="0.2", markersize=4)
        east, north = tracks[flights[0]][-1] - start
        # Behind a track that runs north or south, and above one that runs across, where another may follow it.
        away = (0, -north) if abs(north) > abs(east) / 2 else (east, abs(east))
        drawing.name_at(
            axes, "\n".join(f"{drawing.label_of(names[f])} {_level_text(levels[f])}" for f in flights), start, away
        )
    axes.plot([], [], "o", color="0.2", markersize=4, label="first point")
    drawing.make_room(axes)


def _draw_graphs(days: Mapping[Any, _Levelled], day: Instance, ends: Ints) -> None:
    names, place = day.flights["flight"], graph_layout(len(day), ends)
    used = sorted({level for own in days.values() for level in own.level.tolist()} - {_NO_LEVEL})
    styles, size = drawing.Styles(map(str, used)), min(650.0, 9_000 / len(day))
    tints = {level: to_rgba(styles.line(str(level))["color"], 0.4) for level in used} | {_NO_LEVEL: (1, 1, 1, 1)}
    for axes, own in days.items():
        kinds = (
            ("would conflict on one level", ends, "0.7", 1),
            ("in conflict", own.shared, drawing.BEFORE_AND_AFTER[0], 3),
        )
        for label, pairs, colour, width in kinds:
            axes.add_collection(LineCollection(place[pairs], colors=colour, linewidths=width, label=label, zorder=1))
        axes.scatter(*place.T, s=size, color="white")
        axes.scatter(*place.T, s=size, color=[tints[level] for level in own.level], edgecolors="0.2")
        for name, level, at in zip(names, own.level, place, strict=True):
            axes.annotate(_level_text(level), at, fontsize=8 if size > 400 else 6, ha="center", va="center")
            drawing.name_at(axes, drawing.label_of(name), at, at if np.hypot(*at) > 0.2 else (0, -1), size**0.5 / 2 + 3)
        axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
        axes.set_axis_off()
        drawing.legend_below(axes)


def graph_layout(flights: int, ends: Ints) -> Floats:
    """Within ± 1. Flights that no path joins stand a little further apart than the furthest that one does."""
    graph = nx.empty_graph(flights)
    graph.add_edges_from(ends.tolist())
    steps = nx.floyd_warshall_numpy(graph)
    steps[np.isinf(steps)] = max(1, steps[np.isfinite(steps)].max()) + 0.5
    distances = {flight: dict(enumerate(row)) for flight, row in enumerate(steps)}
    place = np.array(list(nx.kamada_kawai_layout(graph, distances).values()))
    if flights > _MOST_NAMED or not _hides_an_edge(place, ends):
        return place
    turn = 2 * np.pi / flights * np.arange(flights)
    return np.column_stack([np.sin(turn), np.cos(turn)])


def _hides_an_edge(place: Floats, ends: Ints) -> bool:
    """Whether one runs behind a flight that it does not end at. On a circle none does."""
    start, span = place[ends[:, 0], None], (place[ends[:, 1]] - place[ends[:, 0]])[:, None]
    share = ((place - start) * span).sum(axis=2) / np.maximum((span**2).sum(axis=2), 1e-12)
    off = np.linalg.norm(place - start - share[..., None] * span, axis=2)
    return bool(((share > 0.01) & (share < 0.99) & (off < _CLEARANCE)).any())


def _draw_loads(axes: Any, levels: Mapping[str, Ints]) -> None:
    width = 8 / len(levels)
    for place, ((heading, level), colour) in enumerate(zip(levels.items(), drawing.BEFORE_AND_AFTER, strict=False)):
        used, flights = np.unique(level[level != _NO_LEVEL], return_counts=True)
        axes.bar(used - 4 + place * width, flights, width, align="edge", color=colour, label=heading)
    axes.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="flight level, in 100 ft", ylabel="flights")
    drawing.legend_below(axes)


def _level_text(level: int) -> str:
    return "–" if level == _NO_LEVEL else str(level)
