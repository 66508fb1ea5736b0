"""What a problem must provide, be it ours or a user's."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Generic, TypeAlias, cast

from typing_extensions import TypeVar

from flmodels.core import parameters as common
from flmodels.core.errors import unknown_choice
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.plan_variables import Values, options_taken
from flmodels.core.run import Run
from flmodels.core.status import Stage

Data = TypeVar("Data", default=Any)


@dataclass(frozen=True, kw_only=True)
class Score:
    """A plan as its problem judges it. The plan passes when there are no `faults`.

    Parameters
    ----------
    objective : float or None
        The plan's objective, or None where faults leave it undefined.
    metrics : dict, optional
        Other figures, by name.
    faults : tuple of str, optional
        Why the plan fails.
    penalty : float, default 0
        What the models' objective adds to `objective`, for the goals that rank above it.
    relaxed : bool, default False
        Whether the plan's only faults are those that a relaxed problem allows, such as budgets that must be raised.
    remarks : tuple of str, optional
        What the user should be told of a plan that passes.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.Score(objective=3, metrics={"moved": 2}).faults
    ()
    """

    objective: float | None
    metrics: dict[str, Any] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    penalty: float = 0.0
    relaxed: bool = False
    remarks: tuple[str, ...] = ()


class Problem(ABC, Generic[Data]):
    """A problem on one instance: its parameters, its data, and the score of any plan.

    Derive from it, write `score`, and call `register_problem`. The other methods have defaults. For a type checker,
    `Problem[MyData]` says what `data` returns.

    Parameters
    ----------
    instance : Instance
        The day. It is kept as an attribute.
    parameters : Problem.Parameters
        The problem's parameters. They are kept as an attribute too.

    Attributes
    ----------
    Parameters : type
        A frozen dataclass. Derive your own from `Problem.Parameters` to add parameters.
    maximise : bool
        Whether a larger objective is better.
    ranked : bool
        Whether other goals rank above the objective. See `Score.penalty`.
    in_rounds : bool
        Whether the problem has `cut_off`.
    keeps_frozen : bool
        Whether it reads the flights' column `frozen`.
    sampled : bool
        Whether it judges plans by simulation, so that nothing is proven.
    notes : tuple of str
        What it had to assume about the instance, for the user.

    Examples
    --------
    >>> import flmodels as fl
    >>> class Lowest(fl.Problem):
    ...     def score(self, plan):
    ...         return fl.Score(objective=sum(plan.levels.values()))
    >>> Lowest(fl.load("wheel"), Lowest.Parameters()).score(fl.Plan({"HUB": 350})).objective
    350
    """

    maximise: ClassVar[bool] = False
    ranked: ClassVar[bool] = False
    in_rounds: ClassVar[bool] = False
    keeps_frozen: ClassVar[bool] = False
    sampled: bool = False
    notes: tuple[str, ...] = ()

    Parameters: TypeAlias = common.Parameters

    def __init__(self, instance: Instance, parameters: Any) -> None:
        self.instance = instance
        self.parameters = parameters

    @classmethod
    def parse_parameters(cls, given: Mapping[str, Any]) -> Any:
        """Check the parameters that a user gave.

        Parameters
        ----------
        given : mapping
            From names to values.

        Returns
        -------
        Problem.Parameters
            Those, with the defaults of the others.

        Raises
        ------
        InputError
            If a name is unknown, or a value is not allowed.
        """
        known = [parameter.name for parameter in fields(cls.Parameters)]
        for name in given:
            if name not in known:
                raise unknown_choice("parameter", name, known)
        return cls.Parameters(**given)

    @abstractmethod
    def score(self, plan: Plan) -> Score:
        """Judge any plan, with no help from a builder or a solver.

        Parameters
        ----------
        plan : Plan
            A plan.

        Returns
        -------
        Score
            Its objective, metrics and faults.
        """

    def data(self) -> Data:
        """Make what the builders and heuristics are given.

        Returns
        -------
        Data
            By default it is the problem itself.
        """
        return cast(Data, self)

    def read_plan(self, data: Data, values: Values) -> Plan:
        """Read the plan that a solved model holds.

        Parameters
        ----------
        data : Data
            What `data` returned, perhaps reduced or cut.
        values : mapping
            From the name of a family of variables, to its values by index.

        Returns
        -------
        Plan
            By default it is read from binaries `x[flight, level]`.

        Raises
        ------
        InputError
            If the model has no such variables, or gives a flight two levels.
        """
        return Plan(options_taken(values, "flight", "level"))

    def start_values(self, data: Data, plan: Plan) -> Values:
        """Turn a plan into the values of a model's variables, for a warm start. This is the inverse of `read_plan`.

        Parameters
        ----------
        data : Data
            What `data` returned, perhaps reduced or cut.
        plan : Plan
            A plan.

        Returns
        -------
        mapping
            From the name of a family of variables, to its values by index. An index that is left out is 0.
        """
        return {"x": dict.fromkeys(plan.levels.items(), 1.0)}

    def reduce(self, data: Data, start: Plan | None) -> Data:
        """Make smaller data with the same optimum.

        Parameters
        ----------
        data : Data
            What `data` returned, perhaps reduced or cut.
        start : Plan or None
            A plan that is known to pass.

        Returns
        -------
        Data
            By default they are unchanged.
        """
        return data

    def cut_off(self, data: Data, plan: Plan) -> Data | None:
        """Rule out a model's plan that fails its check, so that a further round can be solved.

        Parameters
        ----------
        data : Data
            What `data` returned, perhaps reduced or cut.
        plan : Plan
            A plan.

        Returns
        -------
        Data or None
            The data of that round, or None if the plan passes.
        """
        return None

    def infeasible_flights(self, options: Run) -> list[str]:
        """Explain why no plan exists.

        Parameters
        ----------
        options : object
            What a heuristic is given. It has `seed`, and `remaining()` in seconds.

        Returns
        -------
        list of str
            A few flights that have no plan even on their own, if such can be found.
        """
        return []

    def first_plan(self, options: Run) -> Plan | None:
        """Find a good plan quickly, for `warm_start="auto"`.

        Parameters
        ----------
        options : object
            What a heuristic is given. It has `seed`, and `remaining()` in seconds.

        Returns
        -------
        Plan or None
            None if there is no such search, or it finds none.
        """
        return None

    def model_entries(self, data: Data) -> int:
        """Estimate the size of a model, so that one that is too large is refused before it is built.

        Parameters
        ----------
        data : Data
            What `data` returned, perhaps reduced or cut.

        Returns
        -------
        int
            About how many coefficients it has.
        """
        return 0

    def stages(self) -> tuple[Stage, ...]:
        """List the goals that a MIP is solved for in turn, in place of its one objective.

        Returns
        -------
        tuple
            Usually there are none.
        """
        return ()

    def models_choose_from(self) -> str | None:
        """Name the plans that the builders are given, if those are not all. Their bounds hold for no others.

        Returns
        -------
        str or None
            Such as "the menu".
        """
        return None

    def higher_bounds(self, bound: float, score: Score) -> dict[str, Any]:
        """Say what a bound means for the goals that rank above the objective.

        Parameters
        ----------
        bound : float
            A bound on the models' objective.
        score : Score
            The score of the best plan.

        Returns
        -------
        dict
            Further metrics, for a plan that is not optimal.
        """
        return {}

    def ideal(self) -> float | None:
        """Give an objective that no plan can beat.

        Returns
        -------
        float or None
            None unless one is plain without solving.
        """
        return None

    def objective_step(self) -> float | None:
        """Give a number of which every plan's objective is a multiple. Bounds are rounded to it.

        Returns
        -------
        float or None
            None if there is no such number.
        """
        return None

    def objective_notes(self) -> list[str]:
        """Say what the reader of an exported file must know about its objective.

        Returns
        -------
        list of str
            Lines for the head of the file.
        """
        return []

    def _whole_plan(self, data: Data, plan: Plan) -> Plan:
        """A plan for the flights of the data, with those that the data leave out."""
        return plan

    def _not_all(self, data: Data) -> list[list[Any]] | None:
        """What `cut_off` has added, if that is groups of indices at which x cannot all be 1."""
        return None

    def _option_costs(self, data: Data) -> Mapping[Any, float]:
        """The coefficient of each x in the objective of our own models."""
        return {}

    def _stage_weights(self) -> tuple[float, ...]:
        """The weight of each stage's goal in the objective of our own models."""
        return ()

    def _title_ending(self) -> str:
        """Which flights a plan is for, where it is not for all: words for the title of a result."""
        return ""

    def _way_out(self, options: Run) -> tuple[dict[str, Any], str] | None:
        """Where no plan exists: metrics and a message that say what change would give one."""
        return None

    def _relaxed_warning(self, score: Score) -> str:
        return "the plan fails its check, and passes only in a relaxed problem"

    def _zero_gap_warning(self) -> str:
        return "the gap is 0 only among plans that are as good in the higher goals; a better one is not ruled out"
