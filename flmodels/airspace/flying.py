"""A day as a plan of levels or routes flies it. `fourd.flown` does the same for 4D plans."""

from dataclasses import replace

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.rerouting import Rerouting
from flmodels.airspace.schedule import DAY_S
from flmodels.airspace.traffic import delayed, without_flights
from flmodels.airspace.vertical import on_levels
from flmodels.core.arrays import Ints
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.plan import Plan
from flmodels.core.wording import count, examples

_LONGEST_DELAY_S = 366 * DAY_S


class FlownDay:
    """A flight follows its route where the plan gives one, and otherwise its own track.

    `before` is the day with no plan, but on first routes where the plan has routes, so that the two compare.
    `after` has the plan's routes and times. Its altitudes are still the requested ones, beside `levels`.
    """

    def __init__(self, instance: Instance, plan: Plan, *, partial: bool = False) -> None:
        self.notes: list[str] = []
        self._plan, day = plan, planned_flights(instance, plan, partial, self.notes)
        names = day.flights["flight"]
        self.levels = names.map(dict(plan.levels)).to_numpy(np.int64)
        on_network = list(plan.routes)
        if day.trajectories is None and (plan.routes or (day.conflicts is None and "departure" in day.flights)):
            on_network = names.tolist()
            if unrouted := len(names) - len(plan.routes):
                self.notes.append(
                    f"has no trajectories, so the first candidate route is used for {count(unrouted, 'flight')}"
                )
        self.before = self.after = day
        self._routes = None
        if on_network:
            # The network is that of the whole day, even if only some of it flies.
            routes = self._routes = Rerouting(instance, on_network, plan.routes, self.notes)
            self.before, self.after = (
                _on_network(day, routes, routes.points(ways)) for ways in (routes.first, routes.planned)
            )
        if any(plan.delays.values()):
            self.after = delayed(self.after, plan.delays)

    @property
    def on_network(self) -> bool:
        return self._routes is not None

    def paid(self) -> dict[str, float]:
        rerouted, miles = (len(self._routes.rerouted()), self._routes.extra_miles()) if self._routes else (0, 0.0)
        return what_is_paid(self.before, self.levels, self._plan, rerouted, miles)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Of the instance in which what was planned is what is requested."""
        tables, flights = self.after.tables, self.after.flights
        tables["flights"] = flights.assign(rfl=self.levels)
        if (points := tables.get("trajectories")) is not None and len(points):
            too_high = flights["flight"][100 * self.levels > HIGHEST_FT]
            refuse_flights(self.after, too_high, f"is planned above {HIGHEST_FT:,.0f} ft")
            tables["trajectories"], misread = on_levels(points, flights, self.levels)
            if len(who := flights["flight"][misread]):
                self.notes.append(
                    f"on the new levels, the inferred cruise of {count(len(who), 'flight')} ({examples(who)}) begins or"
                    " ends at another point, so the conflicts can differ from those in the plan's score"
                )
        if self._routes and (routes := self._routes.route_table(self.notes)) is not None:
            tables["routes"] = routes[routes["flight"].isin(flights["flight"])]
        if "conflicts" in tables and self._routes:
            del tables["conflicts"]
            self.notes.append("left out conflicts.csv, which is not valid for other routes or times")
        return tables


def what_is_paid(day: Instance, levels: Ints, plan: Plan, rerouted: int, miles: float) -> dict[str, float]:
    """Levels are thousands of feet, and miles are beyond the first routes. An advance counts as a delay does."""
    shifts = np.abs(levels - day.flights["rfl"].to_numpy())
    delays = np.abs(np.array(list(plan.delays.values()), float))
    return {
        "moved": int(np.count_nonzero(shifts)),
        "levels": float(shifts.sum() / 10),
        "rerouted": rerouted,
        "miles": round(miles, 1) + 0.0,
        "delayed": int(np.count_nonzero(delays)),
        "minutes": round(float(delays.sum() / 60), 3),
    }


def on_first_routes(instance: Instance, notes: list[str]) -> Instance:
    """The day with every flight's track along its first route, and no conflicts but those of the tracks."""
    routes = Rerouting(instance, instance.flights["flight"].tolist(), {}, notes)
    tables = _on_network(instance, routes, routes.points(routes.first)).tables
    tables.pop("conflicts", None)
    return replace(instance, _tables=tables)


def planned_flights(instance: Instance, plan: Plan, partial: bool, notes: list[str]) -> Instance:
    """The day with only the flights of the plan, which must be all of them unless it is `partial`."""
    names = instance.flights["flight"]
    missing = names[~names.isin(list(plan.levels))]
    if not partial:
        refuse_flights(instance, missing, "is not in the plan (give --partial to use only the flights of the plan)")
    strays = sorted({*plan.routes, *plan.delays, *plan.vias} - set(plan.levels))
    refuse_flights(instance, pd.Series(strays), "has a route, a delay or waypoints in the plan, but no level")
    absurd = [flight for flight, delay in plan.delays.items() if not abs(delay) <= _LONGEST_DELAY_S]
    refuse_flights(instance, pd.Series(absurd), "has an invalid delay; give a number of seconds, of at most one year")
    if not plan.levels:
        raise InputError(f"{instance.name}: the plan has no flights")
    if missing.empty:
        return instance
    notes.append(f"left out {count(len(missing), 'flight')} that the plan does not have")
    return without_flights(instance, missing)


def _on_network(day: Instance, routes: Rerouting, points: pd.DataFrame) -> Instance:
    own = day.trajectories
    if own is not None and len(own := own[~own["flight"].isin(list(routes.first))]):
        points = pd.concat([own, points], ignore_index=True)
    schedule = routes.schedule.set_index("flight").loc[day.flights["flight"]].reset_index()
    network = {name: table for name, table in routes.tables.items() if name != "routes"}
    flights = day.flights.assign(**dict(schedule.items()))
    return replace(day, _tables={**day.tables, **network, "flights": flights, "trajectories": points})
