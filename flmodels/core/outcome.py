"""What a user's algorithm returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from flmodels.core.plan import Plan


@dataclass(frozen=True)
class Outcome:
    """The plan and bound that your algorithm returns. See `register_algorithm`.

    Parameters
    ----------
    plan : Plan or None
        The best plan that the algorithm found. It is scored and checked like any other plan.
    bound : float, mapping or None, optional
        A bound on the objective of the problem's models: no plan is better. For a problem that is solved in stages,
        give a dictionary from each goal's name to its bound. That bound applies to the plans that are no worse in the
        earlier goals.
    infeasible : bool, default False
        Whether the algorithm proved that no plan exists.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.Outcome(fl.Plan({"A": 350}), bound=0).infeasible
    False
    """

    plan: Plan | None
    bound: float | Mapping[str, float] | None = None
    infeasible: bool = False
