"""What a solve gives."""

from dataclasses import dataclass, field
from typing import Any

from flmodels.core.arrays import Floats
from flmodels.core.status import Status


@dataclass(frozen=True)
class Solution:
    """`objective`, the bounds and the duals are in the model's own sense."""

    status: Status
    values: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    duals: Floats | None = None
    finished: bool = False  # the solver closed its own gap, though perhaps not to our tolerance
    # The solver's own best, where that is better than `values` and yet is no solution:
    refused: Floats | None = None  # it breaks a row once it is rounded
    cut_off: Floats | None = None  # it breaks a row of `separate`, which the solver did not have
    # By stage. Each bound holds for the solutions that are no worse in the stages before it.
    goals: dict[Any, float] = field(default_factory=dict)
    stage_bounds: dict[Any, float] = field(default_factory=dict)
