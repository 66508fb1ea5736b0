"""What a method found, before it is scored."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

AnyPlan = TypeVar("AnyPlan")  # a Plan, or the array that stands for one in a search


@dataclass(frozen=True)
class Findings(Generic[AnyPlan]):
    """`bound` is on the models' objective, penalty included."""

    plan: AnyPlan | None
    bound: float | None = None
    infeasible: bool = False
    finished: bool = False  # a solver closed its own gap, though perhaps not to our tolerance
    # In place of `bound`, for a problem in stages. Each holds for plans that are no worse in the earlier stages.
    stage_bounds: dict[str, float] = field(default_factory=dict)
    infeasible_flights: list[str] | None = None  # None where the method did not look for them
    # Where goals are ranked: a bound on the objective alone, for plans that are no worse in the higher goals.
    objective_bound: float | None = None
    # What the method knows besides its plan's score, such as a bound on a goal that only breaks ties.
    metrics: dict[str, Any] = field(default_factory=dict)
    advice: str | None = None  # a warning that follows those on the status
    only_for: str | None = None  # the plans that the bounds hold for, if not for all
    # The values of a user's model at the plan, to be held against its score: by goal, or under None for its objective.
    modelled: dict[str | None, float] = field(default_factory=dict)
    has_slack: bool = False  # they may be worse than the plan's, since the model was not solved to its end
    repriced: str | None = None  # an option that the model's objective prices otherwise than the problem does
    own_objective: bool = False  # the model optimised something else than the problem does
