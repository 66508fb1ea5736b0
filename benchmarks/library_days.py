"""Cut the library's instances out of generated days. Once an entry is stored, nothing here can change it."""

import zipfile
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd

import flmodels as fl
from flmodels.airspace.routes import routed_day
from flmodels.formats.library import INSTANCE

REGIONS = {"france": "france", "airspace": "france-airspace", "europe": "europe", "airways": "france-airways"}
_NEAR_LEVELS = 20
_ROUTES, _OVERLAP = 3, 0.7


@dataclass(frozen=True)
class Recipe:
    """Some `flights` with many conflicts among them, from a generated day of `among` flights."""

    traffic: str  # a key of REGIONS
    flights: int
    among: int
    seed: int
    window: float  # minutes; a wider one gives a denser graph
    budget: float | None = None

    def name(self, problem: str) -> str:
        return f"{problem}-{self.traffic}-{self.flights}"

    def __str__(self) -> str:
        budget = "" if self.budget is None else f", with a budget of {self.budget:g} each"
        day = f"a generated {REGIONS[self.traffic]} day of {self.among:,} flights (seed {self.seed})"
        return (
            f"{self.flights:,} flights with many conflicts, at a window of {self.window:g} minutes, from {day}{budget}."
        )


def write_instance(problem: str, recipe: Recipe, folder: Path) -> Path:
    """A zip file with no dates in it."""
    tables = fl.save(_instance_of(problem, recipe), folder / recipe.name(problem))
    with zipfile.ZipFile(folder / INSTANCE, "w") as archive:
        for file in sorted(tables.iterdir()):
            archive.writestr(zipfile.ZipInfo(file.name), file.read_bytes(), zipfile.ZIP_DEFLATED, 9)
    return folder / INSTANCE


def _instance_of(problem: str, recipe: Recipe) -> fl.Instance:
    """It holds conflicts and routes as tables, so that they do not depend on how they are detected or computed."""
    day, pairs = _generated(recipe.traffic, recipe.among, recipe.seed, recipe.window)
    chosen = _busiest(day.flights, pairs, recipe.flights)
    flights = day.flights[day.flights["flight"].isin(chosen)]
    if problem == "interaction":
        tracks = day.trajectories[day.trajectories["flight"].isin(chosen)]
        tables = {"flights": flights[["flight", "rfl", "ceiling"]], "trajectories": tracks}
    elif problem in ("route-level", "equitable"):
        tables = _with_routes(day, flights)
    else:
        columns = ["flight_a", "flight_b"] + ["probability", "penalty_a", "penalty_b"] * (problem != "colouring")
        pairs = pairs.loc[pairs["flight_a"].isin(chosen) & pairs["flight_b"].isin(chosen), columns]
        budget = {} if recipe.budget is None else {"budget": recipe.budget}
        tables = {"flights": flights[["flight", "rfl", "ceiling"]].assign(**budget), "conflicts": pairs.round(3)}
    return fl.from_frames(name=recipe.name(problem), credit=day.credit, **tables)


@cache
def _generated(traffic: str, flights: int, seed: int, window: float) -> tuple[fl.Instance, pd.DataFrame]:
    day = fl.generate(REGIONS[traffic], flights, seed=seed)
    return day, fl.conflicts(day, window=window)


def _busiest(flights: pd.DataFrame, pairs: pd.DataFrame, size: int) -> set[str]:
    """Add, one by one, the flight that meets most of those chosen, near its own level."""
    level, neighbours = dict(zip(flights["flight"], flights["rfl"], strict=True)), defaultdict(list)
    for a, b in zip(pairs["flight_a"], pairs["flight_b"], strict=True):
        if abs(level[a] - level[b]) <= _NEAR_LEVELS:
            neighbours[a].append(b)
            neighbours[b].append(a)
    meetings, chosen = dict.fromkeys(level, 0), set()
    while len(chosen) < size:
        flight = max(meetings, key=lambda one: (meetings[one], len(neighbours[one])))
        chosen.add(flight)
        del meetings[flight]
        for other in neighbours[flight]:
            if other in meetings:
                meetings[other] += 1
    return chosen


def _with_routes(day: fl.Instance, flights: pd.DataFrame) -> dict[str, pd.DataFrame]:
    flights = flights[["flight", "rfl", "ceiling", "origin", "destination", "departure", "speed_kt"]]
    network = {name: day.tables[name] for name in ("waypoints", "airways")}
    found = routed_day(fl.from_frames(flights=flights, **network), _ROUTES, _OVERLAP).routes
    routes = found[["flight", "route"]].assign(waypoints=found["label"], cost=found["cost"].round())
    used = network["waypoints"]["waypoint"].isin(routes["waypoints"].str.split().explode())
    return {"flights": flights, "waypoints": network["waypoints"][used], "routes": routes}
