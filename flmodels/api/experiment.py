"""The function `experiment`."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Unpack

import numpy as np
import pandas as pd

from flmodels.airspace.simulation import under_jitter
from flmodels.api.generate import densify
from flmodels.api.keywords import ExperimentKeywords, with_keywords
from flmodels.api.simulate import USUAL_RUNS, check_simulation
from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.registry import Method
from flmodels.core.settings import Settings
from flmodels.core.wording import listed_names
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.colouring.heuristics.tabucol import CUT_SHORT
from flmodels.problems.colouring.problem import Colouring
from flmodels.run.case import Case
from flmodels.run.progress import is_shown, said_once
from flmodels.run.settings import settings_for
from flmodels.study.experiments import DEVIATIONS, Experiment, summarised, timed_run, written
from flmodels.study.interaction_experiment import run_4d


@dataclass(frozen=True)
class _Grid:
    """The first shift is tried with every window, and the first window with every shift."""

    denser: tuple[float, ...] = (0, 25, 50)
    shifts: tuple[float, ...] = (3,)
    windows: tuple[float, ...] = (0,)
    jitters: tuple[float, ...] = ()
    uncertainties: tuple[float, ...] = ()
    methods: tuple[str, ...] = ("tabucol",)
    seeds: int = 1
    flows: tuple[bool, ...] = (False,)


_SHIFTS, _WINDOWS = (3, 2, 1), (0, 1, 2, 3)
_GRIDS = {
    "table-1": _Grid(windows=_WINDOWS, seeds=0),
    "table-2": _Grid(shifts=_SHIFTS, seeds=10),
    "table-3": _Grid(windows=_WINDOWS, seeds=10),
    "deviations": _Grid(shifts=_SHIFTS, windows=_WINDOWS),
    "jitter": _Grid(denser=(0,), windows=_WINDOWS, jitters=(0, 0.5, 1, 1.5, 2, 3, 4, 5, 6)),
    "flows": _Grid(denser=(0,), flows=(True, False)),
    "interaction": _Grid(denser=(), shifts=(), windows=(), uncertainties=(2, 3), methods=("hybrid", "auto")),
}
_LISTS = {"max_shift": "shifts", "window": "windows", "flows": "the experiment flows"}


@with_keywords
def experiment(
    name: str,
    instance: Source,
    *,
    methods: Iterable[str] | None = None,
    seeds: int | None = None,
    denser: Iterable[float] | None = None,
    shifts: Iterable[int] | None = None,
    windows: Iterable[float] | None = None,
    jitters: Iterable[float] | None = None,
    uncertainties: Iterable[float] | None = None,
    runs: int = USUAL_RUNS,
    time_limit: float = 60.0,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    colours: int | None = None,
    **parameters: Unpack[ExperimentKeywords],
) -> Experiment:
    """Repeat a paper's experiment on any day.

    Parameters
    ----------
    name : str
        The experiment. "table-1", "table-2", "table-3", "deviations", "jitter" and "flows" are from Allignol, Barnier
        and Gondran. "interaction" gives Tables 3 and 4 of Chaimatanan, Delahaye and Mongeau.
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    methods : list of str, optional
        The methods to run. The default is "tabucol". For the experiment "interaction", it is "hybrid" and "auto".
    seeds : int, optional
        The number of seeds, starting from seed 0. By default it is 10 for tables 2 and 3, and otherwise 1.
    denser : list of float, optional
        Percentages of flights to add. The default is the values in the paper.
    shifts : list of int, optional
        Values of `max_shift`. The default is the values in the paper.
    windows : list of float, optional
        Values of `window`, in minutes. The default is the values in the paper.
    jitters : list of float, optional
        Take-off errors, in minutes. The default is the values in the paper.
    uncertainties : list of float, optional
        Values of `uncertainty`, in minutes. The default is the values in the paper.
    runs : int, default 1000
        The number of simulation runs for each jitter.
    time_limit : float, default 60
        The time limit for each run, in seconds.
    threads : int, optional
        The number of threads. By default, all cores are used.
    out : path, optional
        A folder for the table, its figure and every run.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Experiment
        The results: the DataFrames `table` and `runs`, and a Matplotlib `figure` or None.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.
    SolverError
        If a method fails, or finds no plan within the time limit.

    Examples
    --------
    >>> import flmodels as fl
    >>> found = fl.experiment("table-1", "crossing", denser=[0], windows=[0, 3])
    >>> len(found.table)
    2
    """
    lists = {"denser": denser, "shifts": shifts, "windows": windows, "jitters": jitters, "uncertainties": uncertainties}
    grid = _grid(name, seeds, lists)
    entry = registry().problem("interaction" if grid.uncertainties else "colouring")
    names = listed_names(grid.methods if methods is None else methods)
    if not (chosen := [entry.method(method) for method in names]):
        raise InputError("methods is empty")
    own_lists = {"uncertainty": "uncertainties"} if grid.uncertainties else _LISTS
    if varied := sorted(parameters.keys() & own_lists.keys()):
        raise InputError(f"an experiment sets {varied[0]} itself; use {own_lists[varied[0]]}")
    unseeded = [(method, settings_for(method, time_limit=time_limit, threads=threads)) for method in chosen]
    contenders = [(method, replace(settings, seed=seed)) for method, settings in unseeded for seed in range(grid.seeds)]
    if grid.uncertainties:
        cells = [{**parameters, "uncertainty": minutes} for minutes in grid.uncertainties]
        for cell in cells:
            entry.problem_class.parse_parameters(cell)
        return run_4d(read_instance(instance), cells, contenders, out, is_shown(progress))

    points = [{"max_shift": shift, "window": grid.windows[0]} for shift in grid.shifts]
    points += [{"max_shift": grid.shifts[0], "window": window} for window in grid.windows[1:]]
    cells = [{**point, "flows": flows} for point in points for flows in grid.flows]
    for cell in cells:
        entry.problem_class.parse_parameters({**parameters, **cell})
    for jitter in grid.jitters:
        check_simulation(jitter, runs, 0)
    day = read_instance(instance, colours)
    if (day.trajectories is None or day.conflicts is not None) and (any(grid.denser + grid.windows) or grid.jitters):
        raise InputError(
            f"{day.name}: denser traffic, windows and jitter need trajectories.csv and no conflicts.csv;"
            " without them, give --denser 0 --windows 0"
        )
    files = [f"{name}{ending}" for ending in (".csv", "-runs.csv", ".md", ".tex", ".png")]
    folder = None if out is None else output_folder(out, files, day.sources)

    rows: list[dict[str, Any]] = []
    said: set[str] = set()
    for done, percent in enumerate(grid.denser):
        traffic = replace(densify(day, percent), name=day.name) if percent else day
        where = {"instance": day.name, "denser": percent, "flights": len(traffic)}
        requested = traffic.flights["rfl"].to_numpy(np.int64)
        unplanned = {
            jitter: under_jitter(traffic, requested, jitter, 1, 0).probabilities.sum() for jitter in grid.jitters
        }
        for number, cell in enumerate(cells, done * len(cells) + 1):
            if is_shown(progress):
                print(f"{name}: setting {number} of {len(cells) * len(grid.denser)}", file=sys.stderr)
            with said_once(said):
                case = Case(entry.name, traffic, {**parameters, **cell})
                for row in _rows(case, contenders, unplanned, int(runs)):
                    rows.append(where | _named(cell) | row)
                    if folder:
                        write_table(pd.DataFrame(rows), folder / files[1])
    return written(summarised(name, day.name, pd.DataFrame(rows)), folder)


def _grid(name: str, seeds: int | None, lists: Mapping[str, Any]) -> _Grid:
    if name not in _GRIDS:
        raise unknown_choice("experiment", name, _GRIDS)
    grid = _GRIDS[name]
    given: dict[str, Any] = {}
    for key, values in lists.items():
        if values is not None:
            values = [values] if isinstance(values, str | Real) else list(values)
            for value in values:
                require_number(f"each of {key}", value, 0, 1_000)
            if not values or not getattr(grid, key):
                raise InputError(f"{key} is empty" if not values else f"{name} takes no {key}")
            values = sorted(values) if key == "jitters" else values
            given[key] = tuple(dict.fromkeys(int(value) if value % 1 == 0 else value for value in values))
    if seeds is not None:
        if not grid.seeds:
            raise InputError(f"{name} solves nothing, so it takes no seeds")
        require_number("seeds", seeds, 1, 10_000, whole=True)
        given["seeds"] = int(seeds)
    return replace(grid, **given)


def _named(cell: Mapping[str, Any]) -> dict[str, Any]:
    return {"max_shift": cell["max_shift"], "window": cell["window"], "model": "flows" if cell["flows"] else "flights"}


def _rows(
    case: Case, contenders: list[tuple[Method, Settings]], unplanned: Mapping[float, float], runs: int
) -> Iterator[dict[str, Any]]:
    """`unplanned` has each jitter to simulate, and the conflicts that it brings with no plan."""
    problem = case.problem_as(Colouring)
    day, data = problem.instance, problem.data()
    requested = day.flights["rfl"].to_numpy(np.int64)
    if not contenders:
        before = problem.score(data.plan(data.requested_choice())).metrics["conflicts_before"]
        sizes = {"pairs": len(problem.tables.pairs), "constraints": data.graph.rivals.nnz // 2}
        yield {"conflicts_before": before, **sizes}
    for method, settings in contenders:
        plan, bound, row, history = timed_run(case, method, settings)
        levels = np.array(list(plan.levels.values()), np.int64)
        away = np.minimum(-(-np.abs(levels - requested) // 10), len(DEVIATIONS) - 1)
        row |= {"bound": np.nan if bound is None else bound, "seconds": history.method_seconds()}
        row["cut_short"] = CUT_SHORT in history.messages
        row |= dict(zip(DEVIATIONS, np.bincount(away, minlength=len(DEVIATIONS)) / len(away), strict=True))
        for jitter, without in unplanned.items():
            flown = under_jitter(day, levels, jitter, runs, row["seed"])
            met, expected = flown.counts.mean(), flown.probabilities.sum()
            yield row | {"jitter": jitter, "unplanned": without, "met": met, "expected": expected}
        if not unplanned:
            yield row
