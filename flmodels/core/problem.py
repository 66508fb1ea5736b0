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
    """The evaluation of a plan by its problem. The plan is feasible if there are no `faults`.

    Parameters
    ----------
    objective : float or None
        The plan's objective, or None if the faults make it undefined.
    metrics : dict, optional
        Other measures of the plan, by name.
    faults : tuple of str, optional
        The reasons why the plan is infeasible.
    penalty : float, default 0
        The weighted value of the goals that rank above the objective. The models' objective is `objective` plus
        `penalty`.
    relaxed : bool, default False
        Whether the plan's only faults are those that a relaxed problem allows, such as budgets that must be raised.
    remarks : tuple of str, optional
        Messages for the user about a feasible plan.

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

    To add a problem, write a subclass with a method `score`, and call `register_problem`. The other methods have
    defaults. For a type checker, `Problem[MyData]` says what `data` returns.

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
        Whether the problem implements `cut_off`, so that its models are solved in rounds.
    keeps_frozen : bool
        Whether the problem respects the column `frozen` of the flights.
    sampled : bool
        Whether the problem evaluates plans by simulation, so that optimality cannot be proven.
    notes : tuple of str
        Messages for the user about what the problem assumed of the instance.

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
            The values of the parameters, by name.

        Returns
        -------
        Problem.Parameters
            The given parameters, with defaults for the others.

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
        """Evaluate any plan, without using a builder or a solver.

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
        """Make the data that are passed to the builders and heuristics.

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
            The result of the method `data`, possibly changed by `reduce` or `cut_off`.
        values : mapping
            For each variable's name, such as "x", the values by index.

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
            The result of the method `data`, possibly changed by `reduce` or `cut_off`.
        plan : Plan
            A plan.

        Returns
        -------
        mapping
            For each variable's name, such as "x", the values by index. An index that is left out is 0.
        """
        return {"x": dict.fromkeys(plan.levels.items(), 1.0)}

    def reduce(self, data: Data, start: Plan | None) -> Data:
        """Make smaller data with the same optimum.

        Parameters
        ----------
        data : Data
            The result of the method `data`, possibly changed by `reduce` or `cut_off`.
        start : Plan or None
            A plan that is known to be feasible.

        Returns
        -------
        Data
            The reduced data. By default, the data are returned unchanged.
        """
        return data

    def cut_off(self, data: Data, plan: Plan) -> Data | None:
        """Cut off an infeasible plan that a model gave, so that the model can be solved again in another round.

        Parameters
        ----------
        data : Data
            The result of the method `data`, possibly changed by `reduce` or `cut_off`.
        plan : Plan
            A plan.

        Returns
        -------
        Data or None
            The data for the next round, or None if the plan is feasible.
        """
        return None

    def infeasible_flights(self, options: Run) -> list[str]:
        """Explain why no plan exists.

        Parameters
        ----------
        options : object
            The same object that a heuristic receives. It has `seed`, and `remaining()` for the seconds left.

        Returns
        -------
        list of str
            A few flights that have no feasible plan even without the other flights. The list is empty if none are
            found.
        """
        return []

    def first_plan(self, options: Run) -> Plan | None:
        """Find a good plan quickly, for `warm_start="auto"`.

        Parameters
        ----------
        options : object
            The same object that a heuristic receives. It has `seed`, and `remaining()` for the seconds left.

        Returns
        -------
        Plan or None
            The plan, or None if the problem has no such search or the search finds no plan.
        """
        return None

    def model_entries(self, data: Data) -> int:
        """Estimate the size of a model, so that a model that is too large is rejected before it is built.

        Parameters
        ----------
        data : Data
            The result of the method `data`, possibly changed by `reduce` or `cut_off`.

        Returns
        -------
        int
            The approximate number of non-zero coefficients.
        """
        return 0

    def stages(self) -> tuple[Stage, ...]:
        """List the goals that a MIP optimises one after another, in place of a single objective.

        Returns
        -------
        tuple
            The goals, in order. By default there are none.
        """
        return ()

    def models_choose_from(self) -> str | None:
        """Name the subset of plans that the models choose from, if any. Their bounds are valid only for that subset.

        Returns
        -------
        str or None
            A name for messages, such as "the menu", or None if the models cover all plans.
        """
        return None

    def higher_bounds(self, bound: float, score: Score) -> dict[str, Any]:
        """Derive bounds on the goals that rank above the objective, from a bound on the models' objective.

        Parameters
        ----------
        bound : float
            A bound on the models' objective.
        score : Score
            The score of the best plan.

        Returns
        -------
        dict
            Extra metrics to report, for a plan that is not proven optimal.
        """
        return {}

    def ideal(self) -> float | None:
        """Return a trivial bound: an objective value that no plan can improve on.

        Returns
        -------
        float or None
            The bound, or None if none is known without solving.
        """
        return None

    def objective_step(self) -> float | None:
        """Return a step such that every plan's objective is a multiple of it. Bounds are rounded to this step.

        Returns
        -------
        float or None
            The step, or None if there is none.
        """
        return None

    def objective_notes(self) -> list[str]:
        """Return comments that explain the objective in an exported file.

        Returns
        -------
        list of str
            The lines for the top of the file.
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
        return "the plan fails its check; it is feasible only for a relaxed problem"

    def _zero_gap_warning(self) -> str:
        return "the gap is 0 only among plans that are equally good in the higher-ranked goals; a better plan may exist"
