"""How a solve ended, and the one rule for calling an answer optimal."""

from enum import StrEnum

TOLERANCE = 1e-6


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    RELAXED = "relaxed"


def meets(objective: float, bound: float | None, step: float | None = None) -> bool:
    """Whether a bound proves an objective, which moves in multiples of `step` if that is given.

    The tolerance is capped, so that a large objective cannot hide a whole unit of cost.
    """
    tolerance = TOLERANCE * min(max(1.0, abs(objective)), 1e3)
    return bound is not None and abs(objective - bound) <= min(tolerance, step / 2 if step else tolerance)
