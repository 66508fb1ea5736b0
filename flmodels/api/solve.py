"""The functions `solve` and `check`."""

import os
from typing import Unpack

from flmodels.api.keywords import ModelKeywords, ProblemKeywords, with_keywords
from flmodels.core.registry import ProblemEntry
from flmodels.core.result import Result
from flmodels.core.run import History
from flmodels.formats.loader import Source
from flmodels.formats.output import table_output
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.run.bare_model import run_bare_model
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.run.request import Model, request_of
from flmodels.run.result import checked_result
from flmodels.run.settings import settings_for


@with_keywords
def solve(
    instance: Source | Model,
    problem: str | None = None,
    *,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float = 60.0,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int | None = None,
    moves: int | None = None,
    warm_start: PlanSource | None = None,
    reduce: bool | None = None,
    log: bool = False,
    progress: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ModelKeywords],
) -> Result:
    """Find a plan, and a bound on the optimal objective.

    A named formulation is solved as it is written, unless `reduce` or `warm_start` is given. If you give a model, its
    variables hold the solution afterwards.

    Parameters
    ----------
    instance : Instance, path, DataFrame, graph or model
        An instance, or any source that `load` accepts, such as the name of a bundled instance. You can also give a
        Pyomo or CP-SAT model, either from `build` or your own. A model needs no problem, method or parameters.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    method : str, default "auto"
        The name of one of the problem's methods, as shown by `list`. "lagrangian" and "branch-and-price" can decompose
        any model that lists its linking constraints in `model.linking`. To choose the formulation, write for example
        "lagrangian:edge".
    solver : str, optional
        The name of a solver. The default depends on the method, and is usually HiGHS.
    time_limit : float, default 60
        The time limit for the whole call, in seconds. It includes loading the instance and building the model.
    gap : float, default 0
        Stop at this relative gap, such as 0.01.
    threads : int, optional
        The number of threads. By default, all cores are used.
    seed : int, optional
        The random seed of the search and of the solver.
    moves : int, optional
        Stop a search after this number of moves, instead of after a fixed time. A seed then gives the same plan every
        time.
    warm_start : Plan, path, DataFrame or "auto", optional
        A plan to start from. "auto" finds one by a quick search.
    reduce : bool, optional
        Whether to apply reductions, which make the data smaller and keep the optimum. By default, only the method
        "auto" applies them.
    log : bool, default False
        Whether to send the solver's log to standard error.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    out : path, optional
        A CSV file for the plan.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        The plan with its status, objective and bound. Reaching the time limit raises no error: the status shows what
        was found.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.
    SolverError
        If a solver or a method fails, and no plan has been found.
    Interrupted
        If you press Ctrl-C. The exception's attribute `result` has the best plan so far.

    Examples
    --------
    >>> import flmodels as fl
    >>> result = fl.solve("budgets", "robust", method="dual", gamma=2)
    >>> print(result.status, result.objective)
    optimal 5
    """
    history = History.since(_began)
    request = request_of(
        instance, problem, method, parameters, colours=colours, reduce=reduce, choose=ProblemEntry.method
    )
    settings = settings_for(
        request.method,
        tuning=request.tuning,
        solver=solver,
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        moves=moves,
        warm_start=warm_start,
        reduce=reduce,
        log=log,
    )
    if request.case is None:
        return run_bare_model(request.method, settings, history, progress=progress, has_out=out is not None)
    path = None if out is None else table_output(out)
    return run_method(request.case, request.method, settings, history, progress=progress, out=path)


@with_keywords
def check(
    instance: Source,
    plan: PlanSource,
    problem: str | None = None,
    *,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Result:
    """Check and score a plan, without a solver. Give the parameters that the plan was made with.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    plan : Plan, path or DataFrame
        A plan, or any source that `load_plan` accepts.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Result
        The plan's score. The status is `feasible` or `infeasible`, and `faults` lists the violations.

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
    history = History.since(_began)
    case = Case(problem, instance, parameters, colours)
    return checked_result(case, read_plan(plan, case.problem.instance), history)
