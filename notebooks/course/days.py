"""The days of the lessons. A random day is the same whenever its seed is, so that you can repeat a check's case."""

import random
from functools import cache
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

import flmodels as fl
from course.tools import quietly

Cost = dict[tuple[str, int], int]  # by flight and level
Conflicts = list[tuple[str, str]]
Penalty = dict[str, dict[str, float]]  # penalty[i][j] is what i pays for sharing a level with j


def _names(flights: int) -> list[str]:
    return [chr(ord("A") + n) if flights <= 26 else f"F{n + 1:02}" for n in range(flights)]


def random_lists(seed: int, flights: int = 8, levels: int = 3, density: float = 0.7) -> tuple[Cost, Conflicts]:
    """Costs and conflicts for which a conflict-free plan exists. Every flight requests FL350, at a cost of 0."""
    rng, names = random.Random(seed), _names(flights)
    ladder = [350 + 10 * (step - (levels - 1) // 2) for step in range(levels)]
    cost = {(i, k): abs(k - 350) // 10 * rng.randint(1, 9) for i in names for k in ladder}
    # No two flights conflict that share a level in this hidden plan.
    hidden = {i: rng.choice(ladder) for i in names}
    return cost, [(i, j) for i, j in combinations(names, 2) if hidden[i] != hidden[j] and rng.random() < density]


def day_of(cost: Cost, conflicts: Conflicts) -> fl.Instance:
    """The same data as an instance of flmodels. Each flight requests its cheapest level."""
    levels = pd.DataFrame([(i, k, c) for (i, k), c in cost.items()], columns=["flight", "level", "cost"])
    flights = levels.loc[levels.groupby("flight", sort=False)["cost"].idxmin()].rename(columns={"level": "rfl"})
    pairs = pd.DataFrame(conflicts, columns=["flight_a", "flight_b"])
    return fl.from_frames(flights=flights[["flight", "rfl"]], levels=levels, conflicts=pairs)


def random_day(seed: int, flights: int = 8, density: float = 0.6) -> fl.Instance:
    """Flights that all request FL350, with a budget of 3. Each conflict has a probability and two penalties."""
    rng, names = random.Random(seed), _names(flights)
    conflicts = [
        (i, j, rng.randint(1, 5) / 10, rng.randint(1, 5) / 2, rng.randint(1, 5) / 2)
        for i, j in combinations(names, 2)
        if rng.random() < density
    ]
    return fl.from_frames(
        flights=pd.DataFrame({"flight": names, "rfl": 350, "budget": 3}),
        conflicts=pd.DataFrame(conflicts, columns=["flight_a", "flight_b", "probability", "penalty_a", "penalty_b"]),
    )


def penalties_of(day: fl.Instance) -> Penalty:
    """`penalty[i][j]` is what flight i pays for sharing a level with flight j."""
    return _by_pair(day, "penalty_a", "penalty_b")


def probabilities_of(day: fl.Instance) -> Penalty:
    """`probability[i][j]` is the chance that the conflict of i and j happens."""
    return _by_pair(day, "probability", "probability")


def _by_pair(day: fl.Instance, of_first: str, of_second: str) -> Penalty:
    figures: Penalty = {i: {} for i in day.flights["flight"]}
    for pair in day.conflicts.to_dict("records"):
        figures[pair["flight_a"]][pair["flight_b"]] = pair[of_first]
        figures[pair["flight_b"]][pair["flight_a"]] = pair[of_second]
    return figures


def random_tracks(seed: int, flights: int = 7) -> fl.Instance:
    """Straight tracks on FL350 that pass near one point, within ten minutes of each other."""
    rng, points = np.random.default_rng(seed), []
    for name in _names(flights):
        course, middle, time = rng.uniform(0, 2 * np.pi), rng.uniform(-0.15, 0.15, 2), rng.uniform(3_600, 4_200)
        for side in (-1, 1):
            points.append((name, time + 900 * side, *(middle + 1.9 * side * np.sin([course, course + np.pi / 2]))))
    table = pd.DataFrame(points, columns=["flight", "time", "latitude", "longitude"])
    requests = pd.DataFrame({"flight": _names(flights), "rfl": 350, "ceiling": 410})
    return fl.from_frames(flights=requests, trajectories=table.assign(altitude=35_000))


def random_junction(seed: int) -> fl.Instance:
    """The day `junction`, with every flight on FL350 and leaving at a random time within four minutes."""
    day = fl.load("junction")
    departure = day.flights["departure"].min() + np.random.default_rng(seed).integers(0, 240, len(day))
    return fl.from_frames(**day.tables | {"flights": day.flights.assign(departure=departure, rfl=350, ceiling=350)})


def random_arrivals(seed: int, flights: int = 5) -> dict[str, int]:
    """The minute at which each flight would reach one crossing point."""
    return dict(zip(_names(flights), sorted(random.Random(seed).sample(range(2 * flights), flights)), strict=True))


@cache
def morning(hour: int = 6) -> fl.Instance:
    """The flights of the bundled French day that are in the air during one hour, by default 06:00 to 07:00 UTC."""
    with quietly():
        return fl.convert("france", start=f"{hour:02}:00", end=f"{hour + 1:02}:00")


def all_in_conflict(flights: int) -> fl.Instance:
    """Flights that all request FL350, and that all conflict with each other."""
    graph = nx.complete_graph(flights)
    nx.set_node_attributes(graph, 350, "rfl")
    return fl.from_networkx(graph)


def data_of(day: Any, problem: str, **parameters: Any) -> Any:
    """The object `data` that a builder of this problem is given."""
    given = []

    def keep_data(data: Any) -> Any:
        given.append(data)
        return fl.get_builder(problem, "auto")(data)

    fl.register_formulation(problem, "course-data", keep_data, replace=True)
    fl.build(day, problem, method="course-data", **parameters)
    return given[0]
