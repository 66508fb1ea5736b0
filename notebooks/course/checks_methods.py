"""The checks of lessons 8 and 9."""

import math
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from scipy.stats import gmean

import flmodels as fl
from course.marking import exercise, number, require, require_near
from course.tools import all_in_conflict, morning


@exercise("8.1")
def _first_temperature(temperature: Callable[[float, float], float]) -> None:
    for worsening, chance in ((10, 0.3), (0.5, 0.9)):
        heat = number(temperature(worsening, chance))
        require(heat > 0, "a temperature is above 0")
        require_near(math.exp(-worsening / heat), chance, f"as the chance of accepting a rise of {worsening}")


@exercise("8.2")
def _tabu_move(move: tuple[str, int]) -> None:
    levels, wheel = {"HUB": 350, "A": 350, "B": 360, "C": 340, "D": 360, "E": 350}, fl.load("wheel")

    def after(flight: str, level: int) -> tuple[int, float]:
        metrics = fl.check(wheel, fl.Plan(levels | {flight: level}), max_shift=1).metrics
        return metrics["conflicts"], metrics["cost"]

    allowed = [(flight, level) for flight in ("HUB", "A", "E") for level in (340, 360)]
    allowed.remove(("A", 340))
    require(move in allowed, "a move is (flight, level): it changes the level of a flight in conflict, and is not tabu")
    require(after(*move) == min(after(*other) for other in allowed), "another move does better")


@exercise("8.3")
def _own_heuristic(search: Callable[..., fl.Plan]) -> None:
    fl.register_heuristic("colouring", "exercise", search, replace=True)
    own, best = (fl.solve(morning(), method=method, window=20) for method in ("exercise", "clique"))
    require(own.plan is not None, "it gave no plan")
    require(not own.metrics["conflicts"], f"its plan leaves {own.metrics['conflicts']} conflicts")
    require(own.objective <= 1.1 * best.objective, f"its cost is {own.objective}, and the best is {best.objective}")


@exercise("9.1")
def _one_y_for_a_pair(builder: Callable[[Any], Any]) -> None:
    fl.register_formulation("colouring", "exercise", builder, replace=True)
    built, wheel = fl.build("wheel", method="exercise"), fl.load("wheel")
    require(built.nvariables() == len(built.x) + len(wheel.conflicts), "beside x, it needs one variable for each pair")
    for day, shift in (("wheel", 3), ("wheel", 1), ("crowded", 1), (all_in_conflict(7), 1)):
        own, best = (fl.solve(day, method=method, max_shift=shift) for method in ("exercise", "edge"))
        found, wanted = ((result.metrics.get("conflicts"), result.objective) for result in (own, best))
        require(found == wanted, f"it gives the conflicts and cost {found}, where {wanted} is best")
        require(own.status == "optimal", "its objective is not W × conflicts + cost")


@exercise("9.2")
def _shifted_mean(mean: Callable[[list[float], float], float]) -> None:
    for seconds, shift in (([0.0, 1.0, 60.0], 1), ([0.01, 0.02, 5.0, 9.0], 10)):
        require_near(mean(list(seconds), shift), gmean(np.add(seconds, shift)) - shift, f"for {seconds} and {shift}")


@exercise("9.3")
def _counterexample(graph: nx.Graph) -> None:
    require(isinstance(graph, nx.Graph) and 0 < len(graph) <= 8, "give a NetworkX graph of 1 to 8 flights")
    graph = graph.copy()
    nx.set_node_attributes(graph, 350, "rfl")
    day = fl.from_networkx(graph)
    narrow, whole = (fl.solve(day, method="edge", max_shift=shift) for shift in (1, 3))
    found, best = ((result.metrics["conflicts"], result.objective) for result in (narrow, whole))
    require(found != best, "on this graph the three cheapest levels are enough")
