"""What the lessons share: their days, pictures and tools, and the checks of the exercises."""

from course import checks  # noqa: F401
from course.days import (
    all_in_conflict,
    data_of,
    day_of,
    morning,
    penalties_of,
    probabilities_of,
    random_arrivals,
    random_day,
    random_junction,
    random_lists,
    random_tracks,
)
from course.marking import mark
from course.pictures import chart, shares
from course.tools import quietly, relaxed, solver_log
from course.tree import Node, draw_tree

__all__ = [
    "Node",
    "all_in_conflict",
    "chart",
    "data_of",
    "day_of",
    "draw_tree",
    "mark",
    "morning",
    "penalties_of",
    "probabilities_of",
    "quietly",
    "random_arrivals",
    "random_day",
    "random_junction",
    "random_lists",
    "random_tracks",
    "relaxed",
    "shares",
    "solver_log",
]
