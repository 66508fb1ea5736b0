"""The checks of lessons 16 and 17."""

import math
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from scipy.stats import gmean

import flmodels as fl
from course.days import morning, random_day
from course.marking import exercise, number, require, require_near, several, unseen


@exercise("temperature", "8.1")
def _first_temperature(temperature: Callable[[float, float], float]) -> None:
    for worsening, chance in ((10, 0.3), (0.5, 0.9)):
        heat = number(temperature(worsening, chance))
        require(heat > 0, "a temperature must be above 0")
        require_near(math.exp(-worsening / heat), chance, f"as the chance of accepting a rise of {worsening}")


@exercise("tabu-move", "8.2")
def _tabu_move(move: tuple[str, int]) -> None:
    levels, wheel = {"HUB": 350, "A": 350, "B": 360, "C": 340, "D": 360, "E": 350}, fl.load("wheel")

    def after(flight: str, level: int) -> tuple[int, float]:
        metrics = fl.check(wheel, fl.Plan(levels | {flight: level}), max_shift=1).metrics
        return metrics["conflicts"], metrics["cost"]

    allowed = [(flight, level) for flight in ("HUB", "A", "E") for level in (340, 360)]
    move = several(move, "flight", "level")
    require(move in allowed, "a move must give a flight in conflict another of the three levels")
    require(move != ("A", 340), "that move is tabu")
    allowed.remove(("A", 340))
    require(after(*move) == min(after(*other) for other in allowed), "another move gives a better plan")


def _require_nearly_optimal(search: Callable[..., fl.Plan], hour: int) -> None:
    fl.register_heuristic("colouring", "exercise", search, replace=True)
    own, best = (fl.solve(morning(hour), method=method, window=20) for method in ("exercise", "clique"))
    case = f"on morning({hour})"
    require(own.plan is not None, f"{case}, it gives no plan")
    require(not own.metrics["conflicts"], f"{case}, its plan is not free of conflicts")
    hint = f"{case}, its cost is {own.objective}, and the optimum is {best.objective}"
    require(own.objective <= 1.1 * best.objective, hint)


@exercise("own-heuristic")
def _own_heuristic(search: Callable[..., fl.Plan]) -> None:
    for hour in (5, 8):
        _require_nearly_optimal(search, hour)


@exercise("8.3")
def _own_heuristic_on_one_hour(search: Callable[..., fl.Plan]) -> None:
    _require_nearly_optimal(search, 6)


@exercise("one-y", "9.1")
def _one_y_for_a_pair(builder: Callable[[Any], Any]) -> None:
    fl.register_formulation("colouring", "exercise", builder, replace=True)
    built, wheel = fl.build("wheel", method="exercise"), fl.load("wheel")
    require(built.nvariables() == len(built.x) + len(wheel.conflicts), "besides x, it needs one variable for each pair")
    for case, day in (("on crowded", "crowded"), *unseen(random_day)):
        own, best = (fl.solve(day, method=method, max_shift=1) for method in ("exercise", "edge"))
        found, wanted = ((result.metrics.get("conflicts"), result.objective) for result in (own, best))
        require(found == wanted, f"{case} with max_shift=1, your conflicts and cost are {found}, not {wanted}")
        require(own.status == "optimal", "its objective is not W × conflicts + cost")


@exercise("shifted-mean", "9.2")
def _shifted_mean(mean: Callable[[list[float], float], float]) -> None:
    for seconds, shift in (([0.0, 1.0, 60.0], 1), ([0.01, 0.02, 5.0, 9.0], 10)):
        require_near(mean(list(seconds), shift), gmean(np.add(seconds, shift)) - shift, f"for {seconds} and {shift}")


@exercise("counterexample", "9.3")
def _counterexample(graph: nx.Graph) -> None:
    require(isinstance(graph, nx.Graph) and 0 < len(graph) <= 8, "give a NetworkX graph of 1 to 8 flights")
    graph = graph.copy()
    nx.set_node_attributes(graph, 350, "rfl")
    day = fl.from_networkx(graph)
    narrow, whole = (fl.solve(day, method="edge", max_shift=shift) for shift in (1, 3))
    found, best = ((result.metrics["conflicts"], result.objective) for result in (narrow, whole))
    require(found != best, "on this graph the three cheapest levels are enough")
