"""A study's tables: its rows, and a summary for each contender."""

import json
from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.result import relative_gap
from flmodels.core.status import Status, meets
from flmodels.study.comparison.audit import by_case
from flmodels.study.comparison.records import FAILURES, LOST, SKIPPED, Measured, Row

SHIFT_S, SHIFT_NODES = 1.0, 100.0
LEAST_S = 1.0  # where runs are ranked against each other, a shorter time counts as this
INTEGRALS = ("primal_integral", "primal_dual_integral")

_COUNTS = ("rows", "columns", "nonzeros", "nodes", "peak_mb")
_FIGURES = ("objective", "bound", "gap", "lp_bound")
_SECONDS = ("seconds", "load_seconds", "build_seconds", "solve_seconds")
_MODEL_FIGURES = ("model_objective", "model_bound", "model_lp_bound")
_OWN_FIGURES = ("root_bound", "own_objective", "own_bound")
_PRESOLVED = ("presolved_rows", "presolved_columns")
_LIBRARY = {
    "best_known": "best",
    "best_known_bound": "bound",
    "distance": "distance",
    "bound_distance": "bound_distance",
}
_COLUMNS = (
    *("instance", "problem", "method", "solver", "seed", "status", *_FIGURES, *_COUNTS, *_SECONDS, *_MODEL_FIGURES),
    *("reduce", "warm_start", "reason", "messages", "time_limit", "memory_limit", "threads", "gap_limit"),
    *("solver_version", "solver_options", "versions", "machine", "instance_digest", "plan"),
    *("model_status", *_OWN_FIGURES, "presolve", "cuts", "node_limit", "not_applied", *_PRESOLVED, *INTEGRALS),
    *_LIBRARY,
    "against_best_known",
)


def results_table(rows: Sequence[Row]) -> pd.DataFrame:
    """The integrals are left empty, since they depend on the other runs."""
    cells = [_cells(row) for row in rows]
    names = dict.fromkeys(name for own in cells for name in own)
    more = [name for prefix in ("param_", "metric_") for name in names if name.startswith(prefix)]
    table = pd.DataFrame(cells, columns=[*_COLUMNS, *more])
    numbers = dict.fromkeys(
        (*_FIGURES, *_SECONDS, *_MODEL_FIGURES, *_OWN_FIGURES, *INTEGRALS, *_LIBRARY, "memory_limit"), float
    )
    return table.astype(numbers | dict.fromkeys((*_COUNTS, *_PRESOLVED, "node_limit"), "Int64"))


def _cells(row: Row) -> dict[str, Any]:
    run, measured = row.run, row.measured
    parameters = {name: json.dumps(v) if isinstance(v, list | dict) else v for name, v in run.parameters.items()}
    return {
        **asdict(run),
        **vars(measured),
        **{
            name: run.tuning.get(name, default)
            for name, default in (("presolve", True), ("cuts", True), ("node_limit", None))
        },
        "not_applied": ", ".join(measured.not_applied),
        **{name: (measured.library or {}).get(key) for name, key in _LIBRARY.items()},
        "against_best_known": (measured.library or {}).get("plan"),
        "gap_limit": run.gap,
        "seconds": measured.seconds,
        "messages": "; ".join(measured.messages),
        "solver_options": json.dumps(measured.solver_options) if measured.solver_options else "",
        "versions": ", ".join(f"{name} {version}" for name, version in measured.versions.items()),
        **{f"param_{name}": value for name, value in parameters.items()},
        **{f"metric_{name}": value for name, value in measured.metrics.items() if not isinstance(value, list | dict)},
    }


def shifted_geometric_mean(values: Any, shift: float) -> float:
    return float(np.expm1(np.log1p(np.asarray(values, float) / shift).mean()) * shift) if len(values) else np.nan


def is_solved(row: Row) -> bool:
    """Every goal is proven, if only on the samples, or is within the gap that the study asked for.

    A model with an objective of its own is judged on that.
    """
    measured = row.measured
    if measured.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return True
    if measured.own_objective is not None:
        gap = relative_gap(Status(measured.model_status or ""), measured.own_objective, measured.own_bound)
        return gap is not None and gap <= row.run.gap
    return measured.rank is not None and all(
        value is not None
        and bound is not None
        and (meets(value, bound) or abs(value - bound) <= row.run.gap * abs(value))
        for _, value, bound in measured.goals
    )


def is_beaten_elsewhere(measured: Measured, best: Measured | None) -> bool:
    """A proof for only some of the plans settles nothing, once another plan has a better objective."""
    if not (measured.only_for and measured.rank and best and best.rank):
        return False
    return not meets(measured.rank[0], best.rank[0])


def times_to_solve(rows: Sequence[Row], wrong: Collection[str]) -> pd.DataFrame:
    """A row for each case and seed, and a column for each contender: its seconds, or NaN where it did not solve it.

    Contenders and cases that never ran are left out, and so is a trial that some contender has yet to run.
    """
    ran = [row for row in rows if row.measured.status != SKIPPED]
    contenders = list(dict.fromkeys(row.contender for row in ran))
    ended = {(row.case, row.run.seed, row.contender) for row in rows if row.measured.status != LOST}
    trials = dict.fromkeys((row.case, row.run.seed) for row in ran)
    whole = [trial for trial in trials if all((*trial, contender) in ended for contender in contenders)]
    best = best_plans(rows)
    solved = {
        (row.case, row.run.seed, row.contender): row.measured.seconds
        for row in ran
        if is_solved(row) and row.run.key not in wrong and not is_beaten_elsewhere(row.measured, best.get(row.case))
    }
    seconds = [[solved.get((*trial, contender), np.nan) for contender in contenders] for trial in whole]
    return pd.DataFrame(seconds, pd.Index(whole, tupleize_cols=False), contenders, dtype=float)


def best_plans(rows: Sequence[Row]) -> dict[str, Measured]:
    planned = by_case(row for row in rows if row.measured.rank is not None)
    return {case: min((row.measured for row in own), key=lambda m: m.rank or ()) for case, own in planned.items()}


def reference_objective(run: Measured, best: Measured | None) -> float | None:
    """The models' objective of the study's best plan for a run's case, or of the library's if that is better."""
    if best is None:
        return run.model_best_known
    return best.model_best_known if _is_behind_library(best) else best.model_objective


def _is_behind_library(measured: Measured) -> bool:
    return (measured.library or {}).get("plan") == "worse"


def _is_best(measured: Measured, best: Measured) -> bool:
    return all(map(meets, measured.rank or (), best.rank or ())) and not _is_behind_library(measured)


def summary_table(rows: Sequence[Row], times: pd.DataFrame) -> pd.DataFrame:
    """An unsolved run counts with the time limit, but a heuristic's with its own time, and then has no ratio.

    Nodes count on the trials that were solved by all who solve any.
    """
    best, lines = best_plans(rows), []
    all_solved = set(times.index[times.dropna(axis=1, how="all").notna().all(axis=1)])
    for contender in times:
        own = [row for row in rows if row.contender == contender and (row.case, row.run.seed) in times.index]
        seconds = times[contender].fillna(own[0].run.time_limit if own else np.nan)
        if heuristic := any(row.measured.heuristic for row in own):
            seconds = [row.run.time_limit if row.measured.seconds is None else row.measured.seconds for row in own]
        nodes = [row.measured.nodes for row in own if (row.case, row.run.seed) in all_solved]
        planned = [row for row in own if row.measured.rank is not None]
        lines.append(
            {
                "contender": contender,
                "runs": len(own),
                "solved": int(times[contender].notna().sum()),
                "with_plan": len(planned),
                "best_plan": sum(_is_best(row.measured, best[row.case]) for row in planned),
                "failed": sum(row.measured.status in FAILURES for row in own),
                "mean_seconds": shifted_geometric_mean(seconds, SHIFT_S),
                "ratio": np.nan if heuristic else 1.0,
                "mean_nodes": shifted_geometric_mean(
                    [] if None in nodes or times[contender].isna().all() else nodes, SHIFT_NODES
                ),
                "peak_mb": max((row.measured.peak_mb or 0 for row in own), default=0),
            }
        )
    columns = ["contender", "runs", "solved", "with_plan", "best_plan", "failed", "mean_seconds", "ratio"]
    table = pd.DataFrame(lines, columns=[*columns, "mean_nodes", "peak_mb"])
    exact = table["mean_seconds"].astype(float) * table["ratio"].astype(float)
    table["ratio"] = exact / max(1e-3, exact.min())
    table = table.round({"mean_seconds": 3, "ratio": 3, "mean_nodes": 0})
    return table.sort_values(["ratio", "best_plan"], ascending=[True, False], kind="stable", ignore_index=True)
