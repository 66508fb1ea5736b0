"""How a solve ended, and the one rule for calling an answer optimal."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

TOLERANCE = 1e-6


class Status(StrEnum):
    """How a run ended. Each member is equal to its name in lower case, such as "optimal".

    Attributes
    ----------
    OPTIMAL : Status
        A bound proves that no plan is better.
    FEASIBLE : Status
        There is a feasible plan, but it is not proven optimal.
    INFEASIBLE : Status
        No plan exists, or an edited model has no solution. From `check`, it means that the given plan is infeasible.
    UNKNOWN : Status
        No plan was found within the limits.
    RELAXED : Status
        The plan is feasible only for a relaxed problem, such as one with larger budgets.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    RELAXED = "relaxed"


@dataclass(frozen=True)
class Stage:
    """One of several goals that are minimised in turn."""

    name: Any  # of the metric that scores it, and of its member in a model's Expression `goals`
    step: float | None = None  # a number of which it is always a multiple
    is_objective: bool = False  # the result gives this goal and its bound
    however_small: bool = False  # no tolerance may take a little of it for none
    breaks_ties: bool = False  # a method that gives no bound on it can still be optimal
    factor: float = 1.0  # what is minimised is the goal times this; `step` is of that product

    @property
    def scale(self) -> float:
        """What a solver sees it multiplied by, so that small amounts are above the solver's tolerances."""
        return 1e3 if self.however_small else 1.0

    def is_proven(self, reached: float, bound: float | None) -> bool:
        return meets(reached, bound, self.step) and not (self.however_small and (bound or 0) <= 0 < reached)


def meets(objective: float, bound: float | None, step: float | None = None) -> bool:
    """Whether a bound proves an objective, which moves in multiples of `step` if that is given.

    The tolerance is capped, so that a large objective cannot hide a whole unit of cost.
    """
    tolerance = TOLERANCE * min(max(1.0, abs(objective)), 1e3)
    return bound is not None and abs(objective - bound) <= min(tolerance, step / 2 if step else tolerance)


def up_to_step(bound: float, step: float) -> float:
    """A bound on what moves in steps. A thousandth of a step covers the error of a solver's LP bounds."""
    return step * math.ceil(bound / step - 1e-3)
