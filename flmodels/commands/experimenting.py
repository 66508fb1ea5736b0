"""The command `experiment`."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.simulation import under_jitter
from flmodels.commands.attempting import check_options, run_options, timed_run
from flmodels.commands.experimenting_4d import run_4d
from flmodels.commands.generating import densify
from flmodels.commands.posing import pose, said_once, solver_for
from flmodels.commands.progress import is_shown
from flmodels.commands.simulating import USUAL_RUNS, check_simulation
from flmodels.commands.verdict import verdict
from flmodels.core.errors import InputError, require_number, unknown_choice
from flmodels.core.reading import reads_files
from flmodels.core.registry import Method
from flmodels.core.wording import listed_names
from flmodels.formats.loader import Source, load
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.colouring.problem import Colouring
from flmodels.problems.colouring.tabucol import CUT_SHORT
from flmodels.study.drawing import write_figure
from flmodels.study.experiments import DEVIATIONS, Experiment, shown, summarised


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


@reads_files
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
    **parameters: Any,
) -> Experiment:
    """Repeat a paper's experiment on any day.

    `name` is table-1, table-2, table-3, deviations, jitter or flows, of Allignol, Barnier and Gondran; or interaction,
    for Tables 3 and 4 of Chaimatanan, Delahaye and Mongeau. `seeds` is how many, from 0. `denser` lists percentages.
    Each list defaults to the paper's. `time_limit` is for each run, and `out` is a folder.
    The result has the DataFrames `table` and `runs`, and a Matplotlib `figure` or None.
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
    check_options(time_limit, 0.0, threads, None)
    if grid.uncertainties:
        cells = [{**parameters, "uncertainty": minutes} for minutes in grid.uncertainties]
        for cell in cells:
            entry.problem_class.parse_parameters(cell)
        return run_4d(load(instance), cells, chosen, grid.seeds, time_limit, threads, out, is_shown(progress))

    settings = [{"max_shift": shift, "window": grid.windows[0]} for shift in grid.shifts]
    settings += [{"max_shift": grid.shifts[0], "window": window} for window in grid.windows[1:]]
    cells = [{**setting, "flows": flows} for setting in settings for flows in grid.flows]
    for cell in cells:
        entry.problem_class.parse_parameters({**parameters, **cell})
    for jitter in grid.jitters:
        check_simulation(jitter, runs, 0)
    day = load(instance, colours=colours)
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
                posed = pose(entry, traffic, None, {**parameters, **cell})
                assert isinstance(posed, Colouring)
                for row in _rows(posed, chosen, grid.seeds, time_limit, threads, unplanned, int(runs)):
                    rows.append(where | _named(cell) | row)
                    if folder:
                        write_table(pd.DataFrame(rows), folder / files[1])
    found = summarised(name, day.name, pd.DataFrame(rows))
    if folder:
        _write(found, folder)
    return found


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
    posed: Colouring,
    methods: list[Method],
    seeds: int,
    time_limit: float,
    threads: int | None,
    unplanned: Mapping[float, float],
    runs: int,
) -> Iterator[dict[str, Any]]:
    """`unplanned` has each jitter to simulate, and the conflicts that it brings with no plan."""
    day, data = posed.instance, posed.data()
    requested = day.flights["rfl"].to_numpy(np.int64)
    if not seeds:
        before = posed.score(data.plan(data.requested_choice())).metrics["conflicts_before"]
        yield {"conflicts_before": before, "pairs": len(posed.terms.pairs), "constraints": data.graph.rivals.nnz // 2}
    for method in methods:
        for seed in range(seeds):
            options = run_options(time.monotonic(), time_limit, solver_for(method, None), 0.0, threads, seed)
            plan, score, outcome, seconds = timed_run(posed, method, options)
            status, bound = verdict(posed, outcome, score, options)
            levels = np.array(list(plan.levels.values()), np.int64)
            away = np.minimum(-(-np.abs(levels - requested) // 10), len(DEVIATIONS) - 1)
            row = {
                **{"method": method.name, "seed": seed, "status": status.value, **score.metrics},
                **{"bound": np.nan if bound is None else bound, "seconds": seconds},
                "cut_short": CUT_SHORT in options.messages,
                **dict(zip(DEVIATIONS, np.bincount(away, minlength=len(DEVIATIONS)) / len(away), strict=True)),
            }
            for jitter, without in unplanned.items():
                flown = under_jitter(day, levels, jitter, runs, seed)
                met, expected = flown.counts.mean(), flown.probabilities.sum()
                yield row | {"jitter": jitter, "unplanned": without, "met": met, "expected": expected}
            if not unplanned:
                yield row


def _write(found: Experiment, folder: Path) -> None:
    write_table(found.table, folder / f"{found.name}.csv")
    shown(found).write(folder, found.name)
    if found.figure:
        write_figure(found.figure, folder / f"{found.name}.png")
