"""The trajectories that 4D planning starts from."""

from dataclasses import replace

import pandas as pd

from flmodels.airspace.estimates import great_circle_points
from flmodels.airspace.geometry import positions_of
from flmodels.airspace.rerouting import Rerouting
from flmodels.airspace.schedule import ENDS, complete_schedule
from flmodels.airspace.traffic import without_flights
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.wording import count, examples

_SCHEDULE = (*ENDS, "departure", "speed_kt")


def with_tracks(day: Instance, notes: list[str]) -> Instance:
    """Each flight's own, or else from its schedule: on its first route if there is a network, and direct if not."""
    own, flights = day.trajectories, day.flights.reindex(columns=["flight", *_SCHEDULE])
    parts = [] if own is None or own.empty else [own]
    if not parts and "departure" not in day.flights:
        raise InputError(
            f"{day.name}: 4D planning needs trajectories.csv, or a schedule: {', '.join(_SCHEDULE)} in flights.csv"
        )
    names = flights["flight"]
    others = names[names.isin(parts[0]["flight"]) | flights.isna().any(axis=1)] if parts else []
    if len(others) < len(names):
        scheduled, on_airways = without_flights(day, others), {"airways", "routes"} & day.tables.keys()
        parts.append(_on_airways(scheduled, notes) if on_airways else _direct(scheduled, notes))
        way = "on the first route" if on_airways else "direct"
        notes.append(f"generated tracks ({way}) for {count(len(scheduled), 'flight')} with only a schedule")
    if (points := pd.concat(parts, ignore_index=True)).empty:
        raise InputError(f"{day.name}: no track can be generated, since every flight ends where it begins")
    if len(bare := names[~names.isin(points["flight"])]):
        notes.append(
            f"{count(len(bare), 'flight')} with no track and no route to fly cannot be in any conflict"
            f" ({examples(bare)})"
        )
    return replace(day, _tables={**day.tables, "trajectories": points})


def _on_airways(day: Instance, notes: list[str]) -> pd.DataFrame:
    routes = Rerouting(day, day.flights["flight"].tolist(), {}, notes)
    return routes.points(routes.first)


def _direct(day: Instance, notes: list[str]) -> pd.DataFrame:
    flights, airports = complete_schedule(day, notes)
    places = airports.set_index("waypoint")
    return great_circle_points(flights, *(positions_of(places.loc[flights[end]]) for end in ENDS))
