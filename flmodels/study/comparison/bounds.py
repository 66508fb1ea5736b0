"""The strength of the bounds before branching: the LP's, and the root node's. Both are on the models' objective."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.status import meets
from flmodels.study.comparison.records import Row
from flmodels.study.comparison.statistics import best_plans, reference_objective


def lp_table(rows: Sequence[Row], wrong: Collection[str]) -> pd.DataFrame:
    """Where a formulation's runs differ, as the last rounds of cuts can, the first counts."""
    best = _best_objectives(rows)
    lines: dict[tuple[str, str], list[Any]] = {}
    for row in rows:
        measured = row.measured
        if measured.model_lp_bound is None or row.run.key in wrong or (row.case, row.formulation) in lines:
            continue
        lp_bound, reached = measured.model_lp_bound, best[row.run.key]
        closed = None
        if reached is not None and measured.ideal is not None and not meets(reached, measured.ideal):
            closed = max(0.0, (lp_bound - measured.ideal) / (reached - measured.ideal))
        sizes = [measured.rows, measured.columns, measured.nonzeros]
        stated_on = measured.stated_on or "objective"
        line = [row.case, row.formulation + _remarks(row), *sizes, stated_on, lp_bound, reached]
        lines[row.case, row.formulation] = [*line, _gap(reached, lp_bound), closed]
    figures = ["lp_bound", "best_plan", "lp_gap", "gap_closed"]
    columns = ["case", "formulation", "rows", "columns", "nonzeros", "stated_on", *figures]
    return pd.DataFrame(list(lines.values()), columns=columns).astype(dict.fromkeys(figures, float))


def root_table(rows: Sequence[Row], wrong: Collection[str]) -> pd.DataFrame:
    """Means over the seeds. A figure that one seed lacks is left out, since the others would flatter it."""
    best = _best_objectives(rows)
    groups = defaultdict(list)
    for row in rows:
        if row.measured.model_status and row.measured.own_objective is None and row.run.key not in wrong:
            groups[row.case, row.contender].append(row)
    sizes = ["rows", "columns", "presolved_rows", "presolved_columns"]
    lines = []
    for (case, contender), own in groups.items():
        if all(row.measured.root_bound is None and row.measured.presolved_rows is None for row in own):
            continue
        values = [[getattr(row.measured, name) for name in (*sizes, "model_lp_bound", "root_bound")] for row in own]
        means = np.array(values, float).mean(axis=0)
        reached = best[own[0].run.key]
        lines.append([case, contender + _remarks(own[0]), *means, reached, _gap(reached, means[-1])])
    figures = [*sizes, "lp_bound", "root_bound", "best_plan", "root_gap"]
    return pd.DataFrame(lines, columns=["case", "contender", *figures]).astype(dict.fromkeys(figures, float))


def _best_objectives(rows: Sequence[Row]) -> dict[str, float | None]:
    """What each run's bound is measured against, by its key. A model that may rule plans out has its own best."""
    best = best_plans(rows)
    restricted = {row.run.method for row in rows if not row.run.same_problem}
    own_best = {method: best_plans([row for row in rows if row.run.method == method]) for method in restricted}
    objectives = {}
    for row in rows:
        if row.run.same_problem:
            objectives[row.run.key] = reference_objective(row.measured, best.get(row.case))
        else:
            plan = own_best[row.run.method].get(row.case)
            objectives[row.run.key] = plan.model_objective if plan else None
    return objectives


def _gap(reached: float | None, bound: float) -> float | None:
    if reached is not None and meets(reached, bound):
        return 0.0
    return abs(reached - bound) / abs(reached) if reached else None


def _remarks(row: Row) -> str:
    return " (last round)" * row.measured.in_rounds + " (own plans)" * (not row.run.same_problem)
