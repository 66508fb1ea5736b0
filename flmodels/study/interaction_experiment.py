"""The experiment `interaction`: each method at each uncertainty."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.registry import Method
from flmodels.core.settings import Settings
from flmodels.formats.output import output_folder
from flmodels.formats.writers import write_table
from flmodels.problems.interaction.problem import Interaction
from flmodels.run.case import Case
from flmodels.run.progress import said_once
from flmodels.study.experiments import Experiment, timed_run, written
from flmodels.study.interaction_tables import TABLE_NAMES, planning_figure

NAME = "interaction"


def run_4d(
    day: Instance,
    cells: Sequence[Mapping[str, Any]],
    contenders: Sequence[tuple[Method, Settings]],
    out: Any,
    progress: bool,
) -> Experiment:
    """`cells` has the parameters for each uncertainty."""
    runs = [(cell, method, settings) for cell in cells for method, settings in contenders]
    plans = [f"plan-{cell['uncertainty']:g}-{_file_part(method.name)}-{s.seed}.csv" for cell, method, s in runs]
    files = [f"{NAME}.csv", f"{NAME}.png", *(f"{NAME}-{name}.{kind}" for name in TABLE_NAMES for kind in ("md", "tex"))]
    folder = None if out is None else output_folder(out, [*files, *plans], day.sources)
    rows: list[dict[str, Any]] = []
    traces, said = [], set[str]()
    for (cell, method, settings), plan_file in zip(runs, plans, strict=True):
        if progress:
            print(f"{NAME}: run {len(rows) + 1} of {len(runs)}", file=sys.stderr)
        with said_once(said):
            if len(rows) % len(contenders) == 0:
                case = Case(NAME, day, cell)
                case.problem_as(Interaction)  # loading is outside the time limit
            row, plan, trace = _run(case, method, settings)
        rows.append({"instance": day.name, "flights": len(day), "uncertainty": cell["uncertainty"], **row})
        ended = row["seconds"] if row["interaction"] else row["seconds_to_zero"]
        traces.append([(0.0, row["interaction_before"]), *trace, (ended, row["interaction"])])
        if folder:
            write_table(plan.to_frame(), folder / plan_file)
            write_table(pd.DataFrame(rows), folder / files[0])
    table = pd.DataFrame(rows)
    return written(Experiment(NAME, table, table, planning_figure(day.name, table, traces)), folder)


def _file_part(name: str) -> str:
    return "".join(letter if letter.isalnum() else "_" for letter in name)


def _run(case: Case, method: Method, settings: Settings) -> tuple[dict[str, Any], Plan, list[tuple[float, float]]]:
    plan, _, row, history = timed_run(case, method, settings)
    trace: list[tuple[float, float]] = []
    for at, reached, _ in history.timeline():
        if reached is not None and (not trace or reached < trace[-1][1]):
            trace.append((at, reached))
    seconds = history.method_seconds()
    to_zero = next((at for at, reached in trace if reached <= 0), seconds) if row["interaction"] == 0 else np.nan
    del row["remaining_pairs"]
    row |= {"modified_share": row["modified"] / len(plan), "seconds_to_zero": to_zero, "seconds": seconds}
    return row | {"iterations": np.nan if history.iterations is None else history.iterations}, plan, trace
