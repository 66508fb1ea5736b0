"""How a solve ended, and the one rule for calling an answer optimal."""

from enum import StrEnum

TOLERANCE = 1e-6


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    RELAXED = "relaxed"


def meets(objective: float, bound: float | None) -> bool:
    """Whether a bound proves an objective.

    The tolerance is capped, so that a large objective cannot hide a whole unit of cost.
    """
    return bound is not None and abs(objective - bound) <= TOLERANCE * min(max(1.0, abs(objective)), 1e3)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if meets(objective, bound):
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None
