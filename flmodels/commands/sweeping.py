"""The command `sweep`."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from flmodels.commands.posing import pose, said_once
from flmodels.commands.solving import solve
from flmodels.core.errors import InputError, require_number
from flmodels.core.options import command_began
from flmodels.core.reading import reads_files
from flmodels.core.result import Result
from flmodels.core.status import Status
from flmodels.formats.loader import Source, load
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.knapsack.problem import Knapsack
from flmodels.study.drawing import write_figure
from flmodels.study.robustness import Sweep, price_figure, row_of

# The parameter of each problem, its usual values, and whether a larger one is safer.
_SWEPT = {
    "robust": ("gamma", (0, 1, 1.5, 2, 2.5, 3, 4, 5), True),
    "chance": ("epsilon", (0.01, 0.05, 0.1, 0.15, 0.2, 0.25), False),
}


@reads_files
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
    **parameters: Any,
) -> Sweep:
    """Solve `robust` for each Γ in `values`, or `chance` for each ε, and simulate each plan `runs` times.

    `time_limit` is for each solve. `out` is a folder for sweep.csv and sweep.png.
    The result has the DataFrame `table`, the Matplotlib `figure`, and `results` by value.
    """
    entry = registry().problem(problem)
    if entry.name not in _SWEPT:
        raise InputError(f"sweep takes the problems {' and '.join(_SWEPT)}, not {entry.name}")
    name, usual, larger_is_safer = _SWEPT[entry.name]
    if name in parameters:
        raise InputError(f"{name} is what is swept; give it as values")
    if isinstance(values, str) or not isinstance(values, Iterable | None):
        raise InputError(f"values must be a list of numbers, not {values!r}")
    values = list(usual if values is None else values)
    for value in values:
        entry.problem_class.parse_parameters({**parameters, name: value})
    if not values:
        raise InputError("values is empty")
    require_number("runs", runs, 1, 10**7, whole=True)
    strategy = entry.method(method).kind == "strategy"
    day = load(instance, colours=colours)
    folder = None if out is None else output_folder(out, ("sweep.csv", "sweep.png"), day.sources)

    results: dict[float, Result] = {}
    said: set[str] = set()
    run: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "threads": threads, "seed": seed}
    rows, start = [], None
    # A safer plan also passes for the next value, so starting from it keeps the curve monotone.
    for value in sorted(set(map(float, values)), reverse=larger_is_safer):
        given = {**parameters, name: value}
        with said_once(said):
            posed = pose(entry, day, None, given)
        assert isinstance(posed, Knapsack)
        command_began.set(None)
        with said_once(said, f"{name} {value:g}: "):
            result = results[value] = solve(
                day, entry.name, method=method, warm_start=start, progress=progress, **run, **given
            )
        if strategy and result.status in (Status.OPTIMAL, Status.FEASIBLE):
            start = result.plan
        rows.append({name: value, **row_of(posed.terms, result, int(runs))})
        table = pd.DataFrame(rows).sort_values(name, ignore_index=True)
        table = table.astype({column: float for column in table if column != "status"})
        table = table.astype({"moved": "Int64", "budgets_raised": "Int64"})
        if folder:
            write_table(table, folder / "sweep.csv")
    figure = price_figure(day.name, table, int(runs))
    if folder:
        write_figure(figure, folder / "sweep.png")
    return Sweep(table, figure, dict(sorted(results.items())))
