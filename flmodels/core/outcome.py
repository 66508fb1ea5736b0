"""What a user's algorithm returns."""

from collections.abc import Mapping
from dataclasses import dataclass

from flmodels.core.plan import Plan


@dataclass(frozen=True)
class Outcome:
    """What an algorithm found and proved. See `register_algorithm`.

    Parameters
    ----------
    plan : Plan or None
        The best plan that it found. It is scored and checked like any other.
    bound : float, mapping or None, optional
        No plan is better than this, on the objective that the problem's models have. For a problem that is solved in
        stages, it maps the name of each goal to a bound for the plans that are no worse in the earlier goals.
    infeasible : bool, default False
        Whether it proved that no plan exists.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.Outcome(fl.Plan({"A": 350}), bound=0).infeasible
    False
    """

    plan: Plan | None
    bound: float | Mapping[str, float] | None = None
    infeasible: bool = False
