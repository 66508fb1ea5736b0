"""The function `check`."""

import time
from typing import Unpack

from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.history import History
from flmodels.core.result import Result
from flmodels.formats.loader import Source
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.result import checked_result


@with_keywords
def check(
    instance: Source,
    plan: PlanSource,
    problem: str = "colouring",
    *,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Result:
    """Score a plan, with no solver. Give the parameters that the plan was made with.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    plan : Plan, path or DataFrame
        A plan, or anything that `load_plan` takes.
    problem : str, default "colouring"
        The name of a problem. `list` has them all.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        Its status is `feasible`, or `infeasible` for the reasons in `faults`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.solve("wheel", method="clique").plan
    >>> fl.check("wheel", plan).metrics["conflicts"]
    0
    """
    history = History(_began or time.monotonic())
    case = Case(registry().problem(problem), instance, parameters, colours)
    return checked_result(case, read_plan(plan, case.problem.instance), history)
