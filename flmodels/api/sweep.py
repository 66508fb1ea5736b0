"""The function `sweep`."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

import pandas as pd

from flmodels.api.keywords import KnapsackKeywords, with_keywords
from flmodels.core.errors import InputError, require_number
from flmodels.core.result import Result
from flmodels.core.status import Status
from flmodels.core.tuning import TUNING, Tuning
from flmodels.formats.library import parameters_for
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.knapsack.problem import Knapsack
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.run.progress import said_once
from flmodels.run.request import take_ours
from flmodels.run.settings import settings_for
from flmodels.study.drawing import write_figure
from flmodels.study.robustness import Sweep, price_figure, row_of

# The parameter of each problem, its usual values, and whether a larger one is safer.
_SWEPT = {
    "robust": ("gamma", (0, 1, 1.5, 2, 2.5, 3, 4, 5), True),
    "chance": ("epsilon", (0.01, 0.05, 0.1, 0.15, 0.2, 0.25), False),
}


@with_keywords
def sweep(
    instance: Source,
    problem: str = "robust",
    *,
    values: Iterable[float] | None = None,
    method: str = "auto",
    solver: str | None = None,
    time_limit: float = 60.0,
    threads: int | None = None,
    seed: int | None = None,
    runs: int = 100_000,
    out: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    colours: int | None = None,
    **parameters: Unpack[KnapsackKeywords],
) -> Sweep:
    """Show the price of robustness: solve for each Γ or ε, and simulate the risk of each plan.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    problem : {"robust", "chance"}, default "robust"
        The problem. The sweep varies `gamma` for "robust", and `epsilon` for "chance".
    values : list of float, optional
        The values to try. By default, `gamma` goes from 0 to 5, and `epsilon` from 0.01 to 0.25.
    method : str, default "auto"
        The name of one of the problem's methods, as shown by `list`.
    solver : str, optional
        The name of a solver. The default depends on the method, and is usually HiGHS.
    time_limit : float, default 60
        The time limit for each value, in seconds.
    threads : int, optional
        The number of threads. By default, all cores are used.
    seed : int, optional
        The random seed of the search and of the solver.
    runs : int, default 100000
        The number of scenarios in the simulation of each plan.
    out : path, optional
        A folder for sweep.csv and sweep.png.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Sweep
        The DataFrame `table`, the Matplotlib `figure`, and the `results` for each value.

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
    >>> swept = fl.sweep("budgets", "robust", values=[0, 2], method="dual", runs=100)
    >>> swept.results[2].objective
    5
    """
    entry = registry().problem(problem)
    if entry.name not in _SWEPT:
        raise InputError(f"sweep takes the problems {' and '.join(_SWEPT)}, not {entry.name}")
    name, usual, larger_is_safer = _SWEPT[entry.name]
    given: dict[str, Any] = {**parameters_for(instance, entry), **parameters}
    tuning = Tuning(**take_ours(given, TUNING, entry.problem_class))
    if name in parameters:
        raise InputError(f"{name} is the parameter that the sweep varies; give its values in values")
    if isinstance(values, str) or not isinstance(values, Iterable | None):
        raise InputError(f"values must be a list of numbers, not {values!r}")
    values = list(usual if values is None else values)
    for value in values:
        entry.problem_class.parse_parameters({**given, name: value})
    if not values:
        raise InputError("values is empty")
    require_number("runs", runs, 1, 10**7, whole=True)
    chosen = entry.method(method)
    settings = settings_for(chosen, solver=solver, time_limit=time_limit, threads=threads, seed=seed, tuning=tuning)
    day = read_instance(instance, colours)
    folder = None if out is None else output_folder(out, ("sweep.csv", "sweep.png"), day.sources)

    results: dict[float, Result] = {}
    said: set[str] = set()
    rows, start = [], None
    # A safer plan also passes for the next value, so starting from it keeps the curve monotone.
    for value in sorted(set(map(float, values)), reverse=larger_is_safer):
        case = Case(entry.name, day, {**given, name: value})
        with said_once(said):
            tables = case.problem_as(Knapsack).tables
        with said_once(said, f"{name} {value:g}: "):
            result = results[value] = run_method(case, chosen, replace(settings, warm_start=start), progress=progress)
        if chosen.kind == "strategy" and result.status in (Status.OPTIMAL, Status.FEASIBLE):
            start = result.plan
        rows.append({name: value, **row_of(tables, result, int(runs))})
        table = pd.DataFrame(rows).sort_values(name, ignore_index=True)
        table = table.astype({column: float for column in table if column != "status"})
        table = table.astype({"moved": "Int64", "budgets_raised": "Int64"})
        if folder:
            write_table(table, folder / "sweep.csv")
    figure = price_figure(day.name, table, int(runs))
    if folder:
        write_figure(figure, folder / "sweep.png")
    return Sweep(table, figure, dict(sorted(results.items())))
