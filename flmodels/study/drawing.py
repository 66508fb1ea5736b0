"""What the figures share."""

import warnings
from base64 import b64encode
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import ScaledTranslation

from flmodels.airspace.geometry import coordinates
from flmodels.core.arrays import Bools, Floats, Ints, group_starts
from flmodels.core.wording import harmless
from flmodels.formats.output import whole_binary_file
from flmodels.study.coastlines import coastlines_near

# Okabe and Ito's colours, which stay apart for colour-blind readers. Markers and dashes do so in grey print.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_MARKERS, _DASHES = "os^Dv<>PX*", ("-", "--", "-.")
BEFORE_AND_AFTER = _COLOURS[1], _COLOURS[0]
FEW = 40  # so many flights or waypoints can be told apart
_SCREEN_DPI = 96
_MOST_POINTS = 400_000  # in one panel; beyond them every so many are drawn
_LONGEST_LABEL, _MOST_TICKS = 48, 9
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
_NEAR_THE_POLE = 0.1  # the least cosine of latitude that a map is stretched for
_COAST, _MAP_WIDENING = "#b5a57f", 2
_NO_DATES: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", _SCREEN_DPI)


class Styles:
    """A name looks the same in every figure."""

    def __init__(self, names: Iterable[str]) -> None:
        self._places = {name: place for place, name in enumerate(dict.fromkeys(names))}

    def line(self, name: str) -> dict[str, Any]:
        place = self._places[name]
        return {
            "color": _COLOURS[place % len(_COLOURS)],
            "marker": _MARKERS[place % len(_MARKERS)],
            "linestyle": _DASHES[place % len(_DASHES)],
            "markersize": 5,
            "linewidth": 1.5,
            "alpha": 0.85,
        }


def label_of(name: str) -> str:
    """Cut in the middle, since names often differ at either end."""
    text, half = harmless(name).replace("\n", " "), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def add_legend(figure: Figure, handles: Mapping[str, Any]) -> None:
    legend = figure.legend(
        list(handles.values()),
        ["-"] * len(handles),
        loc="outside right upper",
        frameon=False,
        fontsize=9,
        ncols=1 + len(handles) // 18,
    )
    # Set afterwards, so that no name is taken for mathematics, or hidden for its underscore.
    for text, name in zip(legend.get_texts(), handles, strict=True):
        text.set(text=label_of(name), parse_math=False)


def legend_below(axes: Any, columns: int = 4) -> None:
    """Where it hides nothing."""
    below = axes.transAxes + ScaledTranslation(0, -0.45 if axes.axison else 0, axes.figure.dpi_scale_trans)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    axes.legend(**place, ncols=columns, frameon=False, fontsize=8)


def name_at(axes: Any, text: str, point: Any, away: Any, points: float = 6) -> None:
    """A label beside a point, in the direction `away`."""
    across, up = np.divide(away, np.hypot(*away)) if np.any(away) else (0.0, 1.0)
    axes.annotate(
        text,
        point,
        xytext=(points * across, points * up),
        textcoords="offset points",
        ha=("right", "center", "left")[1 + round(across)],
        va=("top", "center", "bottom")[1 + round(up)],
        fontsize=8,
        parse_math=False,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.5},
    )


def make_room(axes: Any) -> None:
    """For labels round what is drawn. A map's aspect would overrule a margin."""
    axes.update_datalim(axes.dataLim.expanded(1.15, 1.15).get_points())
    axes.autoscale_view()


def panels(rows: Mapping[str, tuple[list[str], float]], view: str) -> tuple[Picture, dict[str, Any]]:
    """`rows` has each view's panels by name, and their height in inches. The view "all" stacks them."""
    layout, heights = zip(*(row for name, row in rows.items() if view in (name, "all")), strict=True)
    figure = Picture(figsize=(max(8, 6 * len(layout[0])), sum(heights) + 0.5), layout="constrained")
    return figure, figure.subplot_mosaic(list(layout), height_ratios=heights)


def map_axes(axes: Any, latitude: float) -> None:
    """Call it after the traffic is drawn."""
    # The aspect widens the view, by as much as the layout will ask for.
    box, margin = axes.dataLim, _MAP_WIDENING * max(*axes.dataLim.size, 1)
    if coasts := coastlines_near(box.min - margin, box.max + margin):
        style = {"colors": _COAST, "linewidths": 0.8, "zorder": 0, "gid": "coastlines"}
        axes.add_collection(LineCollection(coasts, **style), autolim=False)
    axes.set_aspect(1 / max(_NEAR_THE_POLE, np.cos(np.radians(latitude))), adjustable="datalim")
    axes.set(xlabel="longitude, degrees east", ylabel="latitude, degrees north")


def middle_of(positions: Floats) -> tuple[float, float]:
    """The latitude and longitude of the mean of unit vectors."""
    latitude, longitude = coordinates(positions.sum(axis=0))
    return float(latitude), float(longitude)


def split_tracks(points: Floats, flight: Ints, flights: int) -> list[Floats]:
    """Each flight's rows of `points`, which are in order of flight. A track that is thinned keeps its ends."""
    every, whole = 1 + len(points) // _MOST_POINTS, np.split(points, group_starts(flight, flights)[1:-1])
    return [np.concatenate([track[:-1:every], track[-1:]]) for track in whole]


def draw_tracks(axes: Any, tracks: list[Floats], changed: Bools, troubled: Bools, words: tuple[str, str]) -> None:
    """`words` say that a flight is changed, and that it is in trouble."""
    few = len(tracks) <= FEW
    kinds = (
        ("clear", "0.6", ~changed & ~troubled),
        (f"{words[0]}, and clear", BEFORE_AND_AFTER[1], changed & ~troubled),
        (words[1], BEFORE_AND_AFTER[0], troubled),
    )
    for label, colour, chosen in kinds:
        if lines := [tracks[flight] for flight in np.flatnonzero(chosen)]:
            # The fewer of a kind, the plainer each is drawn.
            strength = min(1.0, max(0.1, 8 / len(lines) ** 0.5))
            style = {"colors": colour, "linewidths": 1.4 if few else 0.2 + strength / 2, "alpha": strength}
            axes.add_collection(LineCollection(lines, rasterized=not few, **style))
            axes.plot([], [], color=colour, label=f"{label}: {len(lines):,}")
    axes.autoscale_view()


def east_of(meridian: float, longitude: Floats) -> Floats:
    """Longitudes that run on past 180°, so that a map of the Pacific is in one piece."""
    return meridian + (longitude - meridian + 180) % 360 - 180


def round_minutes(least: float) -> float:
    """The first span that is as long, among those that a clock is read in."""
    return next((minutes for minutes in _ROUND_MINUTES if minutes >= least), 1_440 * np.ceil(least / 1_440))


def clock_axis(axes: Any, hours: float) -> None:
    """For an x in hours, that spans so many."""
    axes.xaxis.set_major_locator(MultipleLocator(round_minutes(60 * hours / _MOST_TICKS) / 60))
    axes.xaxis.set_major_formatter(lambda at, _: "{}:{:02d}".format(*divmod(round(60 * at), 60)) if at >= 0 else "")
    axes.set_xlabel("time after the first midnight, UTC")


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """In SVG, text stays text. In PDF, fonts are those that journals accept."""
    stream = BytesIO()
    with (
        rc_context({"svg.fonttype": "none", "svg.hashsalt": "flmodels", "pdf.fonttype": 42}),
        warnings.catch_warnings(),
    ):
        # A browser draws an SVG's text with its own fonts.
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_NO_DATES.get(kind))
    return stream.getvalue()


def write_figure(figure: Figure, path: Path) -> None:
    """In the format that the name ends in."""
    with whole_binary_file(path) as stream:
        stream.write(rendered(figure, path.suffix[1:].lower()))


def as_image(figure: Figure | None) -> str:
    """As HTML, for a notebook."""
    encoded = figure and b64encode(rendered(figure, "png", _SCREEN_DPI)).decode()
    return f'<img alt="a figure" style="max-width: 100%" src="data:image/png;base64,{encoded}">' if encoded else ""
