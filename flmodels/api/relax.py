"""The function `relax`."""

import os
from dataclasses import replace
from typing import Unpack

import pandas as pd

from flmodels.api.keywords import ModelKeywords, with_keywords
from flmodels.core.run import History, Run
from flmodels.core.status import Status
from flmodels.core.tuning import Tuning
from flmodels.core.wording import examples, warn
from flmodels.dispatch.algorithms.relaxation import solve_relaxation
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.profiles import profiles
from flmodels.dispatch.solution import Solution
from flmodels.formats.loader import Source
from flmodels.formats.output import picture_output
from flmodels.problems.colouring.problem import Colouring
from flmodels.problems.knapsack.problem import Knapsack
from flmodels.run.cancellation import Cancellation
from flmodels.run.case import Case
from flmodels.run.method import stop_for
from flmodels.run.model import compiled_within
from flmodels.run.request import Model, request_of
from flmodels.run.settings import settings_for
from flmodels.run.written import SEE_EXPLAIN
from flmodels.study.relaxation import Relaxation, relaxation_of

_ENDINGS = {
    Status.INFEASIBLE: SEE_EXPLAIN.replace("model", "relaxation"),
    Status.UNKNOWN: "the relaxation was not solved; try a longer time limit",
    Status.FEASIBLE: "separate was still adding constraints at the time limit, so the bound could improve further",
}


@with_keywords
def relax(
    instance: Source | Model,
    problem: str | None = None,
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    log: bool = False,
    out: str | os.PathLike[str] | None = None,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ModelKeywords],
) -> Relaxation:
    """Solve a model's LP relaxation, to see its bound, its fractional solution and its duals.

    If you give a model, its integer variables stay integer, but they hold the LP solution afterwards. If the model has
    a `separate` function, the LP is solved again until that function finds no violated constraint.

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
        The name of a solver. By default it is HiGHS, also for a CP-SAT model.
    time_limit : float, default 60
        The time limit for the whole call, in seconds. It includes loading the instance and building the model.
    log : bool, default False
        Whether to send the solver's log to standard error.
    out : path, optional
        A .png, .svg or .pdf file for a picture of the LP solution, for at most 40 flights.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Relaxation
        The LP's `bound`, the table `fractional`, and the `values`, `reduced_costs`, `duals` and `slacks` by name.

    Raises
    ------
    InputError
        If a file, an argument or the model cannot be used. The message gives the cause.
    SolverError
        If the solver fails, or the relaxation is unbounded.

    Examples
    --------
    >>> import flmodels as fl
    >>> lp = fl.relax("wheel", method="clique")
    >>> lp.bound, len(lp.fractional) > 0
    (3.5, True)
    """
    history = History.since(_began)
    path = None if out is None else picture_output(out)
    request = request_of(instance, problem, method, parameters, colours=colours, reduce=reduce)
    tuning = request.tuning
    if solver in profiles() and not profiles()[solver].duals:
        warn(f"{solver} does not solve LPs, so highs solves the relaxation")
        solver, tuning = None, Tuning()
    as_mip = replace(request.method, kind="mip")
    settings = settings_for(as_mip, solver=solver, reduce=reduce, time_limit=time_limit, log=log, tuning=tuning)
    run = Run(settings, stop_for(settings, history), history)
    if (compiled := compiled_within(request, run, in_rounds=False)) is None:
        return Relaxation(title=request.title, solver=settings.solver, messages=tuple(history.messages))
    model = _linear(compiled, run)
    solution = Cancellation(run).guard(lambda: solve_relaxation(model, run)) or Solution(Status.UNKNOWN)
    if solution.status in _ENDINGS:
        run.warn(_ENDINGS[solution.status])
    relaxation = relaxation_of(model, solution, request.title, run, _pairs(request.case))
    model.load(solution.values)
    if path and solution.values is not None:
        from flmodels.study.drawing import write_figure

        write_figure(relaxation.figure, path)
    return relaxation


def _linear(model: Compiled, run: Run) -> CompiledMip:
    if isinstance(model, CompiledMip):
        return model
    from flmodels.dispatch.model.cp import CompiledCp
    from flmodels.dispatch.model.cp_as_mip import cp_as_mip

    assert isinstance(model, CompiledCp)
    linear, weakened = cp_as_mip(model)
    if weakened:
        run.warn(
            f"the relaxation includes {examples(weakened, 10)} only in part or not at all, since they are not linear"
        )
    return CompiledMip(linear)


def _pairs(case: Case | None) -> pd.DataFrame | None:
    """The flights that meet, where the problem has a conflict graph."""
    problem = case and case.problem
    if isinstance(problem, Colouring):
        return problem.tables.pairs[["flight_a", "flight_b"]]
    return problem.tables.payments[["payer", "other"]] if isinstance(problem, Knapsack) else None
