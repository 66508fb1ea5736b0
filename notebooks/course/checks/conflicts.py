"""The checks of lesson 2."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

import flmodels as fl
from course.checks.reference import stable_sets
from course.days import random_tracks
from course.marking import exercise, number, require, require_near, require_optimum, unseen

_NM_IN_A_DEGREE = 60.04


def _pairs(table: pd.DataFrame) -> list[tuple[str, str]]:
    return list(zip(table["flight_a"], table["flight_b"], strict=True))


@exercise("half-width", "1.1")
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


@exercise("in-conflict", "1.2")
def _in_conflict(in_conflict: Callable[[Any, float], bool]) -> None:
    known = fl.conflicts("crossing", window=10)
    for window in (0, 1.6, 2):
        found = _pairs(fl.conflicts("crossing", window=window))
        for flights, intervals in zip(_pairs(known), known["intervals_s"], strict=True):
            hint = f"with a window of {window} minutes, {intervals} is {'a' if flights in found else 'no'} conflict"
            require(bool(in_conflict(intervals, window)) == (flights in found), hint)
    require(not in_conflict(((-300, -200), (200, 300)), 1), "a window can lie between two intervals")
    require(in_conflict(((-300, -200), (50, 300)), 1), "any one of the intervals makes a conflict")


@exercise("least-window", "1.3")
def _least_window(window: float) -> None:
    def meet(minutes: float) -> bool:
        return ("EAST", "LATE") in _pairs(fl.conflicts("crossing", window=max(0, minutes)))

    require(meet(number(window) + 0.02), "they do not conflict with that window")
    require(
        not meet(window - 0.02), "they conflict with a smaller window too" + "; is yours in minutes?" * (window > 5)
    )


@exercise("fewest-moved")
def _fewest_moved(build: Callable[..., Any]) -> None:
    for case, day in unseen(random_tracks):
        for window in (1, 4):
            # There are as many levels as flights, so those that move always find one.
            staying = max(map(len, stable_sets(day.flights["flight"], _pairs(fl.conflicts(day, window=window)))))
            require_optimum(build(day, window), len(day) - staying, f"{case} with a window of {window}")
