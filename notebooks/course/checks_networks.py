"""The checks of lesson 4."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from pyomo.core.expr import identify_variables

import flmodels as fl
from course.marking import exercise, number, pair, require, require_near

_WEST_TO_HUB_NM = 125.1


def _cells_of_first_routes(**parameters: Any) -> list[tuple[str, tuple[str, int, int]]]:
    model = fl.build("junction", "route-level", method="arc-path", max_shift=0, **parameters)
    return [
        (variable.index()[0], cell)
        for cell, row in model.occupation.items()
        for variable in identify_variables(row.body)
        if variable.parent_component() is model.x and variable.index()[1] == "1"
    ]


@exercise("4.1")
def _period(period_at: Callable[[float, float, float, float], int]) -> None:
    flights = fl.load("junction").flights.set_index("flight")
    for minutes in (5, 2):
        for flight, (area, period, _) in _cells_of_first_routes(period=minutes):
            if area == "HUB" and flights["origin"][flight] == "WEST":
                leaves, speed = flights["departure"][flight] % 86_400, flights["speed_kt"][flight]
                case = f"for {flight} at HUB, with periods of {minutes} minutes"
                require_near(period_at(leaves, _WEST_TO_HUB_NM, speed, minutes), period, case)


@exercise("4.2")
def _goals(goals: Callable[[list[int]], tuple[int, int]]) -> None:
    for minutes in (1, 5, 30):
        loads = list(Counter(cell for _, cell in _cells_of_first_routes(period=minutes)).values())
        metrics = fl.solve("junction", "route-level", method="compact", max_shift=0, period=minutes).metrics
        # The network has empty cells too.
        largest, excess = pair(goals([*loads, 0]), "(R, Σy)")
        require_near(largest, metrics["max_cluster_before"], f"as R of the loads {[*loads, 0]}")
        require_near(excess, metrics["excess_before"], f"as Σy of the loads {[*loads, 0]}")


@exercise("4.3")
def _fewest_slots(slots: int) -> None:
    def is_clear(allowed: float) -> bool:
        return not fl.solve("junction", "route-level", method="compact", routes=1, max_shift=0, slots=allowed).objective

    require(is_clear(number(slots)), "a conflict stays with so few")
    require(not is_clear(slots - 1), "fewer are enough")
