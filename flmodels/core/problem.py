"""What a problem must provide, be it ours or a user's."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.status import Stage

# A family of variables, by its name on the model -> index -> value.
Values = Mapping[str, Mapping[Any, float]]


@dataclass(frozen=True, kw_only=True)
class Score:
    """A plan as its problem judges it. It passes when there are no `faults`."""

    objective: float | None
    metrics: dict[str, Any] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    # What the models' objective adds to `objective` for the goals that rank above it.
    penalty: float = 0.0
    # Its only faults are budgets that the metric `raised_by` would mend.
    relaxed: bool = False
    remarks: tuple[str, ...] = ()  # what the user should be told of a plan that passes


class Problem(ABC):
    """A problem on one instance: its parameters, its data, and the score of any plan."""

    maximise: ClassVar[bool] = False
    ranked: ClassVar[bool] = False  # whether other goals rank above the objective: see Score.penalty
    in_rounds: ClassVar[bool] = False  # whether it has `cut_off`
    keeps_frozen: ClassVar[bool] = False  # whether it reads the column `frozen`
    sampled: bool = False  # whether it judges plans by simulation, so that nothing is proven
    notes: tuple[str, ...] = ()  # what it had to assume about the instance, for the user

    @dataclass(frozen=True, kw_only=True)
    class Parameters:
        """The parameters that all problems take. A problem with more derives its own from this."""

        max_shift: int = 3
        level_step: int = 10

        def __post_init__(self) -> None:
            require_number("max_shift", self.max_shift, 0, 100, whole=True)
            if self.level_step not in (10, 20):
                raise unknown_choice("level_step", self.level_step, (10, 20))

    def __init__(self, instance: Instance, parameters: Any) -> None:
        self.instance = instance
        self.parameters = parameters

    @classmethod
    def parse_parameters(cls, given: Mapping[str, Any]) -> Any:
        known = [parameter.name for parameter in fields(cls.Parameters)]
        for name in given:
            if name not in known:
                raise unknown_choice("parameter", name, known)
        return cls.Parameters(**given)

    @abstractmethod
    def score(self, plan: Plan) -> Score:
        """Judge any plan, with no help from a builder or a solver."""

    def data(self) -> Any:
        """What the builders are given."""
        return self

    def read_plan(self, data: Any, values: Values) -> Plan:
        """The plan that a solved model holds. By default it is read from binaries `x[flight, level]`."""
        if "x" not in values:
            raise InputError("the model has no variables x[flight, level] to read a plan from")
        return Plan({flight: level for (flight, level), chosen in values["x"].items() if chosen > 0.5})

    def start_values(self, data: Any, plan: Plan) -> Values:
        """The inverse of `read_plan`, for a warm start. An index that is left out of a family is 0."""
        return {"x": dict.fromkeys(plan.levels.items(), 1.0)}

    def reduce(self, data: Any, start: Plan | None) -> Any:
        """Smaller data with the same optimum. `start` is a plan that is known to pass."""
        return data

    def cut_off(self, data: Any, plan: Plan) -> Any | None:
        """Where a model's plan fails, data that rule it out, for a further round. Otherwise None."""
        return None

    def infeasible_flights(self, options: Options) -> list[str]:
        """Where no plan exists, a few flights that have none even on their own, if such can be found."""
        return []

    def first_plan(self, options: Options) -> Plan | None:
        """A good plan found quickly, for `warm_start="auto"`."""
        return None

    def model_entries(self, data: Any) -> int:
        """About how many coefficients a model of these data has, so that one too large is refused unbuilt."""
        return 0

    def stages(self) -> tuple[Stage, ...]:
        """The goals that a MIP is solved for in turn, in place of its one objective. Usually there are none."""
        return ()

    def models_choose_from(self) -> str | None:
        """Where the builders are given only some of the plans, a name for those. Their bounds hold for no others."""
        return None

    def higher_bounds(self, bound: float, score: Score) -> dict[str, Any]:
        """Metrics for a plan that is not optimal: what a bound on the models' objective says of higher goals."""
        return {}

    def ideal(self) -> float | None:
        """An objective that no plan can beat, where one is plain without solving."""
        return None

    def objective_step(self) -> float | None:
        """A number of which every plan's objective is a multiple, where there is one."""
        return None

    def objective_notes(self) -> list[str]:
        """What the reader of an exported file must know about its objective."""
        return []
