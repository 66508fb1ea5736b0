"""Draw a 4D plan: tracks and altitude profiles before and after, and the interaction through the day."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flmodels.airspace.fourd.flown import points_of
from flmodels.airspace.fourd.nominal import BEGIN
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.airspace.geometry import coordinates
from flmodels.airspace.schedule import DAY_S
from flmodels.core.arrays import Bools, Floats
from flmodels.core.wording import count
from flmodels.problems.interaction.tables import Tables
from flmodels.study import drawing

VIEWS = ("all", "map", "profile", "day")

_BINS = 150


@dataclass(frozen=True)
class _Flown:
    tracks: list[Floats]  # rows of hours after the first midnight, longitude, latitude and flight level
    modified: Bools
    interacting: Bools
    meetings: pd.DataFrame  # with `hours`


def trajectory_figure(title: str, tables: Tables, choices: Mapping[str, Floats], view: str) -> Figure:
    """`choices` has the day for each caption: as requested, and as planned."""
    (latitude,), (meridian,) = coordinates(tables.nominal.axes[2:])
    days = {caption: _flown(tables, own, meridian) for caption, own in choices.items()}
    rows = {
        "map": ([f"map {caption}" for caption in days], 5.5),
        "profile": ([f"profile {caption}" for caption in days], 3.0),
        "day": (["day"] * len(days), 2.6),
    }
    figure, axes = drawing.panels(rows, view)
    about = f"{count(len(tables.flights), 'flight')}, uncertainty {tables.parameters.uncertainty:g} min"
    figure.suptitle(f"{title}: {about}", parse_math=False)
    for caption, day in days.items():
        heading = f"{caption}: Φ = {2 * day.meetings['weight'].sum():,.6g}"
        if panel := axes.get(f"map {caption}"):
            _draw_lines(panel, day, [track[:, 1:3] for track in day.tracks])
            drawing.map_axes(panel, latitude)
            panel.set_title(heading)
            drawing.legend_below(panel)
        if panel := axes.get(f"profile {caption}"):
            _draw_profiles(panel, day)
            if view == "profile":
                panel.set_title(heading)
                drawing.legend_below(panel)
    for kind in ("map", "profile"):
        _same_limits([panel for name, panel in axes.items() if name.startswith(kind)])
    for name, panel in axes.items():
        if name.startswith("profile") and len(tables.flights) <= drawing.FEW:
            drawing.clock_axis(panel, np.ptp(panel.get_xlim()))
    if "day" in axes:
        _draw_day(axes["day"], days)
    return figure


def _flown(tables: Tables, choices: Floats, meridian: float) -> _Flown:
    nominal, flights = tables.nominal, len(choices)
    midnight = (nominal.epoch + nominal.facts[:, BEGIN].min()) // DAY_S * DAY_S
    points = points_of(nominal, choices, pd.Series(np.arange(flights)))
    longitude = drawing.east_of(meridian, points["longitude"].to_numpy())
    rows = np.column_stack(
        [(points["time"] - midnight) / 3600, longitude, points["latitude"], points["altitude"] / 100]
    )
    meetings = Laid.of(nominal, choices, tables.rule).meetings()
    return _Flown(
        tracks=drawing.split_tracks(rows, points["flight"].to_numpy(), flights),
        modified=np.count_nonzero(choices, axis=1) > 0,
        interacting=np.isin(np.arange(flights), meetings[["a", "b"]]),
        meetings=meetings.assign(hours=(meetings["time"] + nominal.epoch - midnight) / 3600),
    )


def _draw_profiles(axes: Any, day: _Flown) -> None:
    if len(day.tracks) <= drawing.FEW:
        _draw_lines(axes, day, [track[:, [0, 3]] for track in day.tracks])
    else:
        # Against the time of day, so many would be one block.
        profiles = [np.column_stack([60 * (track[:, 0] - track[:1, 0]), track[:, 3]]) for track in day.tracks]
        _draw_lines(axes, day, profiles)
        usual = np.quantile([profile[:, 0].max(initial=1) for profile in profiles], 0.97)
        axes.set(xlabel="minutes after a flight's first point", xlim=(0, 30 * np.ceil(usual / 30)))
    axes.yaxis.set_major_locator(MaxNLocator(steps=[1, 5, 10], integer=True))
    axes.set_ylabel("flight level, in 100 ft")


def _draw_lines(axes: Any, day: _Flown, by_flight: list[Floats]) -> None:
    drawing.draw_tracks(axes, by_flight, day.modified, day.interacting, ("modified", "interacting"))


def _same_limits(alike: list[Any]) -> None:
    for panel in alike:
        panel.update_datalim(np.concatenate([other.dataLim.get_points() for other in alike]))
        panel.autoscale_view()


def _draw_day(axes: Any, days: Mapping[str, _Flown]) -> None:
    hours = np.concatenate([track[:, 0] for day in days.values() for track in day.tracks])
    minutes = drawing.round_minutes(60 * np.ptp(hours) / _BINS)
    edges = np.arange(60 * hours.min() // minutes, 60 * hours.max() // minutes + 2) * minutes / 60
    for (caption, day), colour in zip(days.items(), drawing.BEFORE_AND_AFTER, strict=False):
        totals, _ = np.histogram(day.meetings["hours"], edges, weights=2 * day.meetings["weight"])
        axes.stairs(totals, edges, color=colour, label=f"{caption}: {totals.sum():,.6g}", fill=True, alpha=0.7)
    drawing.clock_axis(axes, np.ptp(edges))
    axes.set(ylabel=f"Φ in {minutes:g} min", xlim=edges[[0, -1]])
    axes.set_ylim(bottom=0)
    drawing.legend_below(axes)
