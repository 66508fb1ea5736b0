"""What a solver found for a model, apart from any plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from flmodels.core.by_name import ByName
from flmodels.core.status import Status


@dataclass(frozen=True, kw_only=True)
class ModelResult:
    """The figures of a model as it was written. A `Result` has them as `model`.

    Attributes
    ----------
    status : Status
        Whether the model was solved to its own optimum.
    objective : float or None
        The model's objective at its best solution. With ranked goals it is the first goal, and in a problem's own
        stages it is the goal that the Result gives.
    bound : float or None
        No solution of the model is better than this.
    root_bound : float or None
        The solver's bound after its presolve and cuts, before it branches.
    nodes : int or None
        How many nodes the solver searched, in all rounds and stages.
    rows, columns, nonzeros : int or None
        The size of the model, before any presolve. A CP-SAT model has no `nonzeros`.
    separated : int
        How many of those rows `separate` gave.
    goals : dict
        The value of each ranked goal.
    trace : tuple
        `(seconds, objective, bound)` for each time that the solver reported a better solution or bound.
    values : mapping
        From the name of a variable to a pandas Series of its values, by index. It is empty if there is no solution.

    Examples
    --------
    >>> import flmodels as fl
    >>> model = fl.solve("wheel", method="edge").model
    >>> print(model.status, model.objective, model.rows, model.values["x"]["HUB"].sum())
    optimal 5.0 76 1.0
    """

    status: Status = Status.UNKNOWN
    objective: float | None = None
    bound: float | None = None
    root_bound: float | None = None
    nodes: int | None = None
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    separated: int = 0
    goals: dict[Any, float] = field(default_factory=dict)
    trace: tuple[tuple[float, float | None, float | None], ...] = field(default=(), repr=False)
    values: Mapping[str, pd.Series] = field(default_factory=ByName, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the object that `--json` prints under the key `model`.

        Returns
        -------
        dict
            The attributes, without `values`.
        """
        figures = {one.name: getattr(self, one.name) for one in fields(self) if one.name != "values"}
        goals = {str(name): value for name, value in self.goals.items()}
        return figures | {"status": self.status.value, "goals": goals, "trace": [[*point] for point in self.trace]}
