"""What the lessons share: a few tools, and the checks of the exercises. It holds no solutions."""

from course import checks_budgets, checks_colouring, checks_methods, checks_networks  # noqa: F401
from course.marking import mark
from course.tools import all_in_conflict, chart, morning, relaxed

__all__ = ["all_in_conflict", "chart", "mark", "morning", "relaxed"]
