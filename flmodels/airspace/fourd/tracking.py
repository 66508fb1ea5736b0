"""The trajectories that 4D planning starts from."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flmodels.airspace.geometry import unit_vectors
from flmodels.airspace.rerouting import Rerouting
from flmodels.airspace.schedule import ENDS, complete_schedule
from flmodels.airspace.vertical import points_along
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.wording import count, examples


def with_tracks(day: Instance, notes: list[str]) -> Instance:
    """Its own, or else from its schedule: along first routes where it has a network, and direct where it has none."""
    if day.trajectories is None or day.trajectories.empty:
        if "departure" not in day.flights:
            raise InputError(
                f"{day.name}: 4D planning needs trajectories.csv, or a schedule:"
                " origin, destination, departure and speed_kt in flights.csv"
            )
        points = _on_airways(day, notes) if {"airways", "routes"} & day.tables.keys() else _direct(day, notes)
        if points.empty:
            raise InputError(f"{day.name}: there is nothing to fly, since every flight ends where it begins")
        day = replace(day, _tables={**day.tables, "trajectories": points})
    names = day.flights["flight"]
    if len(bare := names[~names.isin(day.tables["trajectories"]["flight"])]):
        notes.append(f"{count(len(bare), 'flight')} with no track can meet no other ({examples(bare)})")
    return day


def _on_airways(day: Instance, notes: list[str]) -> pd.DataFrame:
    routes = Rerouting(day, day.flights["flight"].tolist(), {}, notes)
    notes.append("has no trajectories, so each flight flies its first route")
    return routes.points(routes.first)


def _direct(day: Instance, notes: list[str]) -> pd.DataFrame:
    flights, airports = complete_schedule(day, notes)
    notes.append("has no trajectories and no airways, so each flight flies direct")
    places = unit_vectors(airports["latitude"].to_numpy(), airports["longitude"].to_numpy())
    ways = np.stack([places[pd.Index(airports["waypoint"]).get_indexer(flights[end])] for end in ENDS], axis=1)
    timing = flights[["departure", "speed_kt", "rfl"]].itertuples(index=False)
    tracks = [points_along(way, at, kt, rfl, np.zeros(2)) for way, (at, kt, rfl) in zip(ways, timing, strict=True)]
    points = pd.DataFrame(np.concatenate(tracks), columns=["time", "latitude", "longitude", "altitude"])
    points.insert(0, "flight", flights["flight"].array.repeat([len(track) for track in tracks]))
    return points
