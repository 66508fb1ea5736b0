"""The function `explain`."""

from functools import partial
from typing import Unpack

from flmodels.api.keywords import ModelKeywords, with_keywords
from flmodels.core.run import History, Run
from flmodels.core.status import Status
from flmodels.dispatch.algorithms.infeasible_subset import Subset, infeasible_subset
from flmodels.formats.loader import Source
from flmodels.run.cancellation import Cancellation
from flmodels.run.method import stop_for
from flmodels.run.model import compiled_within
from flmodels.run.progress import progress_display
from flmodels.run.request import Model, request_of
from flmodels.run.settings import settings_for
from flmodels.study.explanation import Explanation


@with_keywords
def explain(
    instance: Source | Model,
    problem: str | None = None,
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    log: bool = False,
    progress: bool | None = None,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ModelKeywords],
) -> Explanation:
    """Explain why a model is infeasible, by finding a small set of constraints and bounds that cannot all hold.

    The set is an irreducible infeasible subset (IIS): if any one member is removed, the rest are feasible. If the time
    limit is reached first, the set is still infeasible, but some members may not be needed.

    Parameters
    ----------
    instance : Instance, path, DataFrame, graph or model
        An instance, or any source that `load` accepts, such as the name of a bundled instance. You can also give a
        Pyomo or CP-SAT model, either from `build` or your own. A model needs no problem, method or parameters.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    method : str, default "auto"
        The name of a formulation. "auto" means the problem's first formulation.
    reduce : bool, default False
        Whether to apply reductions before the model is built. They make the data smaller and keep the optimum.
    solver : str, optional
        The name of a solver. By default it is HiGHS, or CP-SAT for a CP-SAT model.
    time_limit : float, default 60
        The time limit for the whole call, in seconds. It includes loading the instance and building the model.
    log : bool, default False
        Whether to send the solver's log to standard error.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Explanation
        The names of the constraints (`rows`) and of the `bounds`. Both lists are empty if the model is feasible.

    Raises
    ------
    InputError
        If a file, an argument or the model cannot be used. The message gives the cause.
    SolverError
        If the solver fails.

    Examples
    --------
    >>> import flmodels as fl
    >>> model = fl.build("wheel", method="edge")
    >>> model.x["HUB", 350].fix(1)
    >>> model.x["HUB", 360].fix(1)
    >>> why = fl.explain(model)
    >>> why.rows, why.bounds
    (['one_level[HUB]'], ['x[HUB,350]', 'x[HUB,360]'])
    """
    history = History.since(_began)
    request = request_of(instance, problem, method, parameters, colours=colours, reduce=reduce)
    settings = settings_for(
        request.method, solver=solver, reduce=reduce, time_limit=time_limit, log=log, tuning=request.tuning
    )
    with progress_display(time_limit, False if log else progress) as show:
        run = Run(settings, stop_for(settings, history), history, show)
        model = compiled_within(request, run, in_rounds=True)
        found = None if model is None else Cancellation(run).guard(partial(infeasible_subset, model, run))
    subset = found or Subset(Status.UNKNOWN)
    return Explanation(
        title=request.title,
        status=subset.status,
        rows=list(subset.rows),
        bounds=list(subset.bounds),
        irreducible=subset.irreducible,
        _texts=(*subset.rows.values(), *subset.bounds.values()),
    )
