"""The checks of lessons 1 to 3."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any

import pandas as pd
import pyomo.environ as pyo

import flmodels as fl
from course.marking import exercise, number, pair, require, require_near
from course.tools import all_in_conflict, morning, relaxed

_NM_IN_A_DEGREE = 60.04


def _pairs(table: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(table["flight_a"], table["flight_b"], strict=True))


@exercise("1.1")
def _half_width(half_width: Callable[[float, float], float]) -> None:
    for speed, angle in ((450, 90), (450, 40), (300, 130)):
        reach = speed / 4 / _NM_IN_A_DEGREE
        rows = [
            (name, 900 * side, side * reach * math.sin(course), side * reach * math.cos(course), 35_000)
            for name, course in (("A", 0), ("B", math.radians(angle)))
            for side in (-1, 1)
        ]
        points = pd.DataFrame(rows, columns=["flight", "time", "latitude", "longitude", "altitude"])
        points["time"] += 900
        ((_, widest),) = fl.conflicts(fl.from_frames(trajectories=points))["intervals_s"][0]
        require_near(half_width(speed, angle), widest, f"at {speed} kt and {angle}°", within=0.5)


@exercise("1.2")
def _in_conflict(in_conflict: Callable[[Any, float], bool]) -> None:
    known = fl.conflicts("crossing", window=10)
    for window in (0, 1.6, 2):
        found = _pairs(fl.conflicts("crossing", window=window))
        for flights, intervals in zip(_pairs(known), known["intervals_s"], strict=True):
            hint = f"with a window of {window} minutes, {intervals} is {'a' if flights in found else 'no'} conflict"
            require(bool(in_conflict(intervals, window)) == (flights in found), hint)
    require(not in_conflict(((-300, -200), (200, 300)), 1), "a window can lie between two intervals")
    require(in_conflict(((-300, -200), (50, 300)), 1), "any one of the intervals makes a conflict")


@exercise("1.3")
def _least_window(window: float) -> None:
    def meet(minutes: float) -> bool:
        return ("EAST", "LATE") in _pairs(fl.conflicts("crossing", window=max(0, minutes)))

    require(meet(number(window) + 0.02), "they do not conflict with that window")
    require(not meet(window - 0.02), "they conflict with a smaller window too; is yours in minutes?")


@exercise("2.1")
def _plan_by_hand(levels: Mapping[str, int]) -> None:
    require(isinstance(levels, Mapping), 'give a dictionary, such as {"A": 350, ...}')
    scored, best = fl.check("crowded", fl.Plan(levels)), fl.solve("crowded", method="edge")
    require(not scored.faults, "; ".join(scored.faults))
    require(scored.metrics["conflicts"] == best.metrics["conflicts"], "a plan with fewer conflicts exists")
    require(scored.objective == best.objective, "a cheaper plan has no more conflicts")


@exercise("2.2")
def _edge_rows(rows: Callable[[int, int], int]) -> None:
    for flights, shift in ((3, 1), (5, 2), (6, 3)):
        built = fl.build(all_in_conflict(flights), method="edge", max_shift=shift)
        levels = 2 * shift + 1
        require_near(rows(flights, levels), built.nconstraints(), f"for {flights} flights and {levels} levels")


@exercise("2.3")
def _all_different(builder: Callable[[Any], Any]) -> None:
    fl.register_formulation("colouring", "exercise", builder, kind="cp", replace=True)
    require("all_diff" in str(fl.build("wheel", method="exercise").proto), "the model has no add_all_different")
    for day, window in (("wheel", 0), (all_in_conflict(5), 0), (morning(), 3)):
        own, best = (fl.solve(day, method=method, window=window) for method in ("exercise", "edge"))
        require(own.plan is not None and not own.metrics["conflicts"], "its plan is missing, or has a conflict")
        require(own.objective == best.objective, f"it gives the cost {own.objective}, where {best.objective} is best")


@exercise("3.1")
def _edge_bound(bound: Callable[[int], float]) -> None:
    for flights in (2, 3, 5, 7):
        relaxation = relaxed(fl.build(all_in_conflict(flights), method="edge"))
        require_near(bound(flights), pyo.value(relaxation.total), f"for {flights} flights")


def _can_share_a_level() -> Iterator[tuple[str, ...]]:
    wheel = fl.load("wheel")
    pairs = _pairs(wheel.conflicts)
    for size in range(len(wheel) + 1):
        for group in combinations(wheel.flights["flight"], size):
            if not any(a in group and b in group for a, b in pairs):
                yield group


def _require_valid(weights: Mapping[str, float], limit: float) -> None:
    for group in _can_share_a_level():
        hint = f"it forbids {' and '.join(group) or 'nobody'} on one level, which is no conflict"
        require(sum(weights.get(flight, 0) for flight in group) <= limit + 1e-9, hint)


@exercise("3.2")
def _ring_cut(cut: tuple[Mapping[str, float], float]) -> None:
    weights, limit = pair(cut, "(a, b)")
    require(isinstance(weights, Mapping), "a must map flights to their coefficients")
    limit = number(limit)
    _require_valid(weights, limit)
    require(sum(weights.get(flight, 0) for flight in "ABCDE") / 2 > limit + 1e-9, "it is valid, but the halves pass it")


@exercise("3.3")
def _lifted(coefficient: float) -> None:
    ring = dict.fromkeys("ABCDE", 1.0)
    limit = max(len(set(group) & set(ring)) for group in _can_share_a_level())
    _require_valid(ring | {"HUB": number(coefficient)}, limit)
    require(coefficient >= limit, "it is valid, and so is a larger one")
