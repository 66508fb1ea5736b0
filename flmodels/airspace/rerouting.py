"""Find a plan's routes on the network, and lay tracks along them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import USUAL_OVERLAP, USUAL_ROUTES
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.routes import candidate_routes, complete_network, path_lengths
from flmodels.airspace.tracks import Tracks
from flmodels.airspace.vertical import points_along
from flmodels.core.arrays import Floats, Ints
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count

_AT_AIRPORT_NM = 20.0


class Rerouting:
    """For some flights, the `first` route and the `planned` one, as waypoints by number."""

    def __init__(self, instance: Instance, flights: Sequence[str], named: Mapping[str, str], notes: list[str]) -> None:
        self._instance = instance
        self.schedule, self.tables = complete_network(instance, notes)
        listed = set(self.tables["routes"]["flight"]) if "routes" in self.tables else set()
        ranked = [flight for flight, name in named.items() if flight not in listed and name.isdecimal() and name != "1"]
        if ranked:
            notes.append(
                f"read the route numbers of {count(len(ranked), 'flight')} as ranks among the candidate routes,"
                " with the default values of routes and overlap"
            )
        self.network, routes, paths = candidate_routes(
            instance, self.schedule, self.tables, USUAL_ROUTES if ranked else 1, USUAL_OVERLAP, notes
        )
        first = dict(zip(routes["flight"].tolist()[::-1], routes["path"].tolist()[::-1], strict=True))
        known = {
            (flight, name): paths[path]
            for column in ("route", "label")
            for flight, name, path in zip(*(routes[c].tolist() for c in ("flight", column, "path")), strict=True)
        }
        self._numbers = {name: number for number, name in enumerate(self.network.names)}
        self._links = set(zip(*(ends.tolist() for ends in self.network.miles.nonzero()), strict=True))
        self.first = {flight: paths[first[flight]] for flight in flights}
        self.planned = dict(self.first)
        for flight, name in named.items():
            way = known.get((flight, name))
            self.planned[flight] = self._spelt_out(flight, name) if way is None else way

    def _spelt_out(self, flight: str, route: str) -> Ints:
        """A waypoint's own name may hold spaces, so every way of cutting the text is followed."""
        words, ends = route.split(" "), self.first[flight][[0, -1]].tolist()
        ways: list[list[list[int]]] = [[[]], *([] for _ in words)]  # by the number of words that they use
        for begin in range(len(words)):
            for end in range(begin + 1, len(words) + 1) if ways[begin] else ():
                if (node := self._numbers.get(" ".join(words[begin:end]))) is not None:
                    joined = (
                        way for way in ways[begin] if ((way[-1], node) in self._links if way else node == ends[0])
                    )
                    ways[end] += [[*way, node] for way in joined][:1]
        whole = [way for way in ways[-1] if way[-1] == ends[1]]
        if not whole:
            cause = (
                f"has the route {route[:80]!r}, which is neither listed nor a path on the airways between its airports"
            )
            refuse_flights(self._instance, pd.Series([flight]), cause)
        return np.array(whole[0])

    def rerouted(self) -> list[str]:
        return [flight for flight, way in self.planned.items() if not np.array_equal(way, self.first[flight])]

    def extra_miles(self) -> float:
        planned, first = (path_lengths(self.network, list(ways.values())) for ways in (self.planned, self.first))
        return float((planned - first).sum())

    def points(self, ways: Mapping[str, Ints]) -> pd.DataFrame:
        """Tracks on the requested levels, leaving on time."""
        flights = self.schedule.set_index("flight").loc[list(ways), ["departure", "speed_kt", "rfl"]]
        tracks = [
            points_along(self.network.position[way], departure, speed, level, ends)
            for way, (departure, speed, level), ends in zip(
                ways.values(), flights.itertuples(index=False), self._end_levels(ways), strict=True
            )
        ]
        points = pd.DataFrame(np.concatenate(tracks), columns=["time", "latitude", "longitude", "altitude"])
        points.insert(0, "flight", flights.index.array.repeat([len(track) for track in tracks]))
        return points

    def _end_levels(self, ways: Mapping[str, Ints]) -> Floats:
        """The ground, unless a flight's own track shows it in the air there, as at the edge of a region."""
        points = self._instance.trajectories
        if points is None or (points := points[points["flight"].isin(list(ways))]).empty:
            return np.zeros((len(ways), 2))
        tracks = Tracks.from_table(points, pd.Series(list(ways)))
        ends = np.column_stack([tracks.starts[:-1], tracks.starts[1:] - 1]).clip(0, len(tracks.time) - 1)
        airports = self.network.position[np.array([way[[0, -1]] for way in ways.values()])]
        there = (distance_nm(tracks.position[ends], airports) < _AT_AIRPORT_NM) & tracks.has_points[:, None]
        return np.where(there, np.maximum(0, tracks.altitude[ends] / 100), 0.0)

    def route_table(self, notes: list[str]) -> pd.DataFrame | None:
        """routes.csv, with each flight's planned route as its first."""
        table = self.tables.get("routes", pd.DataFrame(columns=["flight", "route", "waypoints"]))
        ways = {flight: self.network.names[self.planned[flight]].tolist() for flight in self.rerouted()}
        texts = {flight: " ".join(way) for flight, way in ways.items() if len(" ".join(way).split()) == len(way)}
        if lost := len(ways) - len(texts):
            notes.append(f"left the routes of {count(lost, 'flight')} out of routes.csv: their waypoints have spaces")
        is_flown = table["waypoints"].map(lambda text: " ".join(text.split())) == table["flight"].map(texts)
        listed = set(table["flight"][is_flown])
        new = pd.DataFrame(
            [(flight, text, text) for flight, text in texts.items() if flight not in listed],
            columns=["flight", "route", "waypoints"],
        )
        parts = [part for part in (new, table[is_flown], table[~is_flown]) if len(part)]
        return pd.concat(parts, ignore_index=True) if parts else None
