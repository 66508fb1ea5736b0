"""Put a day on published airways: name the waypoints, and join the airports to them."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from flmodels.airspace.chart import Chart, band_text, longest_route_nm
from flmodels.airspace.geometry import distance_nm, positions_of
from flmodels.airspace.network import Network
from flmodels.airspace.schedule import ENDS, complete_schedule, known_airports
from flmodels.core.instance import Instance
from flmodels.core.names import numbered
from flmodels.core.wording import count, examples

_LINKS_AN_AIRPORT, _FURTHER_NM = 5, 30.0  # its other links are at most so much longer than its shortest
_SAME_AIRPORT_NM = 10.0
_FAR_NM = 100.0
_END_OF = {"from": "tail", "to": "head"}


def on_chart(
    day: Instance, chart: Chart, lowest: float | None, highest: float | None, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The complete schedule, and the tables `waypoints` and `airways`."""
    flights, airports = _schedule(day, chart, notes)
    pairs = flights[list(ENDS)].drop_duplicates()
    origin, destination = (positions_of(airports.set_index("waypoint").loc[pairs[end]]) for end in ENDS)
    lowest, highest = _band(flights["rfl"], lowest, highest)
    segments = chart.needed(origin, destination, lowest, highest)
    notes.append(
        f"kept {len(segments):,} of {count(len(chart.segments), 'segment')},"
        f" which are near the flights and open at {band_text(lowest, highest)}"
    )
    _note_closed_levels(flights, segments, notes)

    points = _named(chart, segments, airports, notes)
    airways = pd.DataFrame({end: points["waypoint"][segments[row]].array for end, row in _END_OF.items()})
    airways = _each_once(airways.assign(one_way=segments["one_way"].to_numpy(int)))
    is_linked = airports["waypoint"].isin(points["waypoint"])
    points = points[~points["waypoint"].isin(airports["waypoint"])]
    waypoints = pd.concat([points, airports], ignore_index=True)
    entries = points if len(points) else airports[is_linked]
    airways = pd.concat([airways, _terminal_links(airports[~is_linked], entries, notes)], ignore_index=True)
    airways = pd.concat([airways, _direct_links(flights, Network.of(waypoints, airways), notes)], ignore_index=True)
    return flights, {"waypoints": waypoints, "airways": airways.astype({"one_way": float})}


def _schedule(day: Instance, chart: Chart, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The complete flights, and the waypoints that are their airports."""
    tables = day.tables
    if old := [f"{name}.csv" for name in ("airways", "routes") if name in tables]:
        notes.append(f"left out the instance's own {' and '.join(old)}")
    if chart.may_list_airports:
        codes = set(day.flights.filter(ENDS).stack().dropna()) - set(tables.get("waypoints", {}).get("waypoint", ()))
        listed = chart.points.drop_duplicates("waypoint", keep=False)
        if len(listed := listed[listed["waypoint"].isin(codes - known_airports(codes).keys())]):
            tables["waypoints"] = pd.concat([tables.get("waypoints"), listed], ignore_index=True)
    flights, places = complete_schedule(replace(day, _tables=tables), notes)
    return flights, places[places["waypoint"].isin(flights[list(ENDS)].stack().unique())]


def _band(requested: pd.Series, lowest: float | None, highest: float | None) -> tuple[float, float]:
    """A network is the same at all levels. So by default it is the one at the median requested level."""
    below, above = (float(requested.quantile(0.5, side)) for side in ("lower", "higher"))
    if lowest is None and highest is None:
        return below, above
    lowest = min(float(requested.min()), highest or np.inf) if lowest is None else lowest
    return lowest, max(float(requested.max()), lowest) if highest is None else highest


def _note_closed_levels(flights: pd.DataFrame, segments: pd.DataFrame, notes: list[str]) -> None:
    levels = flights["rfl"].unique()
    closed = {level: ((level < segments["base"]) | (segments["top"] < level)).mean() for level in levels}
    share = flights["rfl"].map(closed).sort_values(ascending=False, kind="stable")
    if len(who := flights["flight"][share.index[share > 0]]):
        notes.append(
            f"up to {share.max():.0%} of these segments are closed at the requested level of"
            f" {count(len(who), 'flight')} ({examples(who)}), but every flight may use every segment"
        )


def _named(chart: Chart, segments: pd.DataFrame, airports: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The points of these segments, each with a name of its own. One that is an airport has that airport's name."""
    points = chart.points.loc[np.unique(segments[["tail", "head"]])].sort_values(["waypoint", "latitude", "longitude"])
    namesakes = airports.set_index("waypoint").reindex(points["waypoint"])
    is_close = distance_nm(positions_of(points), positions_of(namesakes)) <= _SAME_AIRPORT_NM
    # Elsewhere it is a beacon, which often has the code of the airport beside it.
    others = points["waypoint"][~(is_close & chart.may_list_airports)]
    plain = others.str.replace(r"\s+", "_", regex=True)  # spaces part the waypoints of a route
    names = pd.Series(numbered(plain, taken=airports["waypoint"]), others.index, others.dtype)
    if len(renamed := names[names != others]):
        which = f"{count(len(renamed), 'waypoint')} ({examples(renamed)})"
        notes.append(
            f"renamed {which}, since the old name contains a space, or belongs to another waypoint or an airport"
        )
    return points.assign(waypoint=names.reindex(points.index).fillna(points["waypoint"]))


def _each_once(airways: pd.DataFrame) -> pd.DataFrame:
    """A chart lists a segment for each of its airways and layers."""
    ends = airways[["from", "to"]].to_numpy(object)
    is_turned = (airways["one_way"] == 0).to_numpy() & (ends[:, 0] > ends[:, 1])
    ends[is_turned] = ends[is_turned, ::-1]
    return airways.assign(**{"from": ends[:, 0], "to": ends[:, 1]}).drop_duplicates()


def _terminal_links(airports: pd.DataFrame, points: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    at, position = positions_of(airports), positions_of(points)
    nearest = KDTree(position).query(at, list(range(1, min(_LINKS_AN_AIRPORT, len(points)) + 1)))[1]
    miles = distance_nm(at[:, None], position[nearest])
    airport, rank = np.nonzero(miles <= miles[:, :1] + _FURTHER_NM)
    if len(airports):
        notes.append(f"joined {count(len(airports), 'airport')} to the nearest waypoints")
    if len(far := airports["waypoint"][miles[:, 0] > _FAR_NM]):
        notes.append(f"found no airway within {_FAR_NM:g} NM of {count(len(far), 'airport')} ({examples(far)})")
    ends = {"from": airports["waypoint"].array[airport], "to": points["waypoint"].array[nearest[airport, rank]]}
    return pd.DataFrame({**ends, "one_way": 0})


def _direct_links(flights: pd.DataFrame, network: Network, notes: list[str]) -> pd.DataFrame:
    """Published airways have gaps, over oceans and where routes are free."""
    is_cut_off = pd.Series(False, flights.index)
    for origin, destinations in flights.groupby("origin")["destination"]:
        start, ends = network.names.get_loc(origin), network.names.get_indexer(destinations)
        longest = longest_route_nm(network.position[start], network.position[ends])
        is_cut_off[destinations.index] = dijkstra(network.miles, indices=start, limit=longest.max())[ends] > longest
    if len(who := flights["flight"][is_cut_off]):
        which = f"{count(len(who), 'flight')} ({examples(who)})"
        notes.append(f"added a direct link for {which}, since the airways give no route, or only a long detour")
    return flights.loc[is_cut_off, list(ENDS)].drop_duplicates().set_axis(["from", "to"], axis=1).assign(one_way=1)
