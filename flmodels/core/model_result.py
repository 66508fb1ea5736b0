"""What a solver found for a model, apart from any plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from flmodels.core.by_name import ByName
from flmodels.core.status import Status


@dataclass(frozen=True, kw_only=True)
class ModelResult:
    """The solver's results for the model itself, as opposed to the plan's score. This is `Result.model`.

    Attributes
    ----------
    status : Status
        Whether the model was solved to its own optimum.
    objective : float or None
        The model's objective at its best solution. If the model ranks several goals, this is the first goal. If the
        problem is solved in stages, it is the goal that `Result.objective` reports.
    bound : float or None
        The proven bound: no solution of the model has a better objective.
    root_bound : float or None
        The solver's bound after its presolve and cuts, before it branches.
    nodes : int or None
        The number of nodes that the solver searched, in all rounds and stages.
    rows : int or None
        The number of constraints, before any presolve.
    columns : int or None
        The number of variables, before any presolve.
    nonzeros : int or None
        The number of non-zero coefficients, before any presolve. It is None for a CP-SAT model.
    separated : int
        The number of rows that `separate` added. They are included in `rows`.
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
        """Return the dictionary that `--json` prints under the key `model`.

        Returns
        -------
        dict
            The attributes, without `values`.
        """
        figures = {one.name: getattr(self, one.name) for one in fields(self) if one.name != "values"}
        goals = {str(name): value for name, value in self.goals.items()}
        return figures | {"status": self.status.value, "goals": goals, "trace": [[*point] for point in self.trace]}
