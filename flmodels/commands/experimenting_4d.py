"""The experiment `interaction`: each method at each uncertainty."""

import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flmodels.commands.attempting import run_options, timed_run
from flmodels.commands.posing import pose, said_once, solver_for
from flmodels.commands.verdict import verdict
from flmodels.core.instance import Instance
from flmodels.core.observer import Observer
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.study.drawing import write_figure
from flmodels.study.experiments import Experiment
from flmodels.study.planning import TABLE_NAMES, planning_figure, planning_tables

NAME = "interaction"


class _Watch(Observer):
    def __init__(self) -> None:
        self.began, self.iterations = time.monotonic(), np.nan
        self.trace: list[tuple[float, float]] = []

    def reached(self, objective: float | None, bound: float | None) -> None:
        if objective is not None and (not self.trace or objective < self.trace[-1][1]):
            self.trace.append((round(time.monotonic() - self.began, 3), objective))

    def iterated(self, iterations: int) -> None:
        self.iterations = iterations


def run_4d(
    day: Instance,
    cells: Sequence[Mapping[str, Any]],
    methods: Sequence[Method],
    seeds: int,
    time_limit: float,
    threads: int | None,
    out: Any,
    progress: bool,
) -> Experiment:
    """`cells` has the parameters for each uncertainty."""
    runs = [(cell, method, seed) for cell in cells for method in methods for seed in range(seeds)]
    plans = [f"plan-{cell['uncertainty']:g}-{_file_part(method.name)}-{seed}.csv" for cell, method, seed in runs]
    files = [f"{NAME}.csv", f"{NAME}.png", *(f"{NAME}-{name}.{kind}" for name in TABLE_NAMES for kind in ("md", "tex"))]
    folder = None if out is None else output_folder(out, [*files, *plans], day.sources)
    rows: list[dict[str, Any]] = []
    traces, said = [], set[str]()
    for (cell, method, seed), plan_file in zip(runs, plans, strict=True):
        if progress:
            print(f"{NAME}: run {len(rows) + 1} of {len(runs)}", file=sys.stderr)
        with said_once(said):
            if method is methods[0] and not seed:
                posed = pose(registry().problem(NAME), day, None, cell)
            watch = _Watch()
            row, plan = _run(posed, method, seed, time_limit, threads, watch)
        rows.append({"instance": day.name, "flights": len(day), "uncertainty": cell["uncertainty"], **row})
        ended = row["seconds"] if row["interaction"] else row["seconds_to_zero"]
        traces.append([(0.0, row["interaction_before"]), *watch.trace, (ended, row["interaction"])])
        if folder:
            write_table(plan.to_frame(), folder / plan_file)
            write_table(pd.DataFrame(rows), folder / files[0])
    table = pd.DataFrame(rows)
    found = Experiment(NAME, table, table, planning_figure(day.name, table, traces))
    if folder:
        _write(found, folder)
    return found


def _file_part(name: str) -> str:
    return "".join(letter if letter.isalnum() else "_" for letter in name)


def _run(
    posed: Problem, method: Method, seed: int, time_limit: float, threads: int | None, watch: _Watch
) -> tuple[dict[str, Any], Plan]:
    options = run_options(watch.began, time_limit, solver_for(method, None), 0.0, threads, seed, observer=watch)
    plan, score, outcome, seconds = timed_run(posed, method, options)
    figures = {name: value for name, value in score.metrics.items() if name != "remaining_pairs"}
    to_zero = next((at for at, reached in watch.trace if reached <= 0), seconds) if score.objective == 0 else np.nan
    return {
        **{"method": method.name, "seed": seed, "status": verdict(posed, outcome, score, options)[0].value, **figures},
        **{"modified_share": figures["modified"] / len(plan), "seconds_to_zero": to_zero},
        **{"seconds": seconds, "iterations": watch.iterations},
    }, plan


def _write(found: Experiment, folder: Path) -> None:
    for name, table in planning_tables(found.table).items():
        table.write(folder, f"{NAME}-{name}")
    assert found.figure
    write_figure(found.figure, folder / f"{NAME}.png")
