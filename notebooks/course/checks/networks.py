"""The checks of lesson 9."""

from collections import Counter
from collections.abc import Callable
from itertools import product
from math import comb
from typing import Any

import flmodels as fl
from course.days import data_of, random_junction
from course.marking import exercise, number, require, require_near, require_optimum, several, unseen

_WEST_TO_HUB_NM = 125.1


def _cells_of_first_routes(**parameters: Any) -> list[tuple[str, tuple[str, int, int]]]:
    occupants = data_of("junction", "route-level", max_shift=0, **parameters).occupants
    return [(flight, cell) for cell, options in occupants.items() for flight, route, *_ in options if route == "1"]


@exercise("period", "4.1")
def _period(period_at: Callable[[float, float, float, float], int]) -> None:
    flights = fl.load("junction").flights.set_index("flight")
    for minutes in (5, 2):
        for flight, (area, period, _) in _cells_of_first_routes(period=minutes):
            if area == "HUB" and flights["origin"][flight] == "WEST":
                leaves, speed = flights["departure"][flight] % 86_400, flights["speed_kt"][flight]
                case = f"for {flight} at HUB, with periods of {minutes} minutes"
                require_near(period_at(leaves, _WEST_TO_HUB_NM, speed, minutes), period, case)


@exercise("goals", "4.2")
def _goals(goals: Callable[[list[int]], tuple[int, int]]) -> None:
    for minutes in (1, 5, 30):
        loads = list(Counter(cell for _, cell in _cells_of_first_routes(period=minutes)).values())
        metrics = fl.solve("junction", "route-level", method="compact", max_shift=0, period=minutes).metrics
        # The network has empty cells too.
        largest, excess = several(goals([*loads, 0]), "R", "excess")
        require_near(largest, metrics["max_cluster_before"], f"as R of the loads {[*loads, 0]}")
        require_near(excess, metrics["excess_before"], f"as the excess of the loads {[*loads, 0]}")
    require(tuple(goals([0, 0])) == (1, 0), "if all cells are empty, constraint (1) still has y ≥ 0")


@exercise("slots", "4.3")
def _fewest_slots(slots: int) -> None:
    def is_clear(allowed: float) -> bool:
        return not fl.solve("junction", "route-level", method="compact", routes=1, max_shift=0, slots=allowed).objective

    require(is_clear(number(slots)), "a conflict remains with so few slots")
    require(not is_clear(slots - 1), "fewer slots are enough")


@exercise("fewest-pairs")
def _fewest_pairs(build: Callable[[Any], Any]) -> None:
    for (case, day), period in product(unseen(random_junction, (101, 111)), (10, 60)):
        data = data_of(day, "route-level", max_shift=0, period=period)
        cells = [set(options) for options in data.occupants.values()]
        choices = product(*data.options.values())
        best = min(sum(comb(len(cell.intersection(chosen)), 2) for cell in cells) for chosen in choices)
        require_optimum(build(data), best, f"{case} with max_shift=0 and period={period}")
