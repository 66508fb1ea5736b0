"""The primal and primal-dual integrals of Berthold (2013), in seconds, from 0 to the time limit."""

import math
from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from flmodels.core.status import Status, meets
from flmodels.study.comparison.records import LOST, SKIPPED, Measured, Row
from flmodels.study.comparison.statistics import INTEGRALS, best_plans, is_beaten_elsewhere, reference_objective


def integrals_of_runs(rows: Sequence[Row], wrong: Collection[str]) -> pd.DataFrame:
    """A row for each run. The primal integral is measured against the best plan that is known for the case."""
    best = best_plans(rows)
    # A trace follows one goal, which says little about a plan if another goal ranks above it.
    outranked = {row.case for row in rows if _is_outranked(row.measured)}
    lines = []
    for row in rows:
        measured, limit = row.measured, row.run.time_limit
        primal = primal_dual = math.nan
        if row.case not in outranked and measured.own_objective is None and measured.status not in (SKIPPED, LOST):
            plan = best.get(row.case)
            if (reference := reference_objective(measured, plan)) is not None:
                primal = primal_integral(measured, reference, limit)
            if not measured.heuristic:
                is_refuted = row.run.key in wrong or is_beaten_elsewhere(measured, plan)
                primal_dual = limit if is_refuted else primal_dual_integral(measured, limit)
        lines.append((primal, primal_dual))
    return pd.DataFrame(lines, columns=list(INTEGRALS), dtype=float).round(4)


def integrals_table(trials: pd.DataFrame) -> pd.DataFrame:
    """Each contender's arithmetic means. All are over the same trials, so one that lacks a value has no mean."""
    table = pd.DataFrame(index=pd.Index(trials["contender"].unique(), name="contender"))
    for name in INTEGRALS:
        known = trials[trials.groupby(["case", "seed"])[name].transform("count") > 0]
        table[f"mean_{name}"] = known.groupby("contender")[name].agg(lambda own: own.mean(skipna=False))
    table = table.astype(float).dropna(how="all").round(4)
    return table.sort_values("mean_primal_integral", kind="stable").reset_index()


def primal_integral(measured: Measured, best_objective: float, limit: float) -> float:
    return _area([(at, _gap(plan, best_objective)) for at, plan, _ in _best_so_far(measured)], limit)


def primal_dual_integral(measured: Measured, limit: float) -> float:
    if measured.status == Status.INFEASIBLE:
        return min(limit, measured.seconds or 0.0)
    return _area([(at, _gap(plan, bound)) for at, plan, bound in _best_so_far(measured)], limit)


def _is_outranked(measured: Measured) -> bool:
    return len(measured.goals) > 1 and measured.goals[0][0] != measured.stated_on


def _best_so_far(measured: Measured) -> Iterator[tuple[float, float, float]]:
    """Seconds, plan and bound; infinite while there is none.

    A figure that is better than the run's last did not pass the checks, and does not count.
    """
    sign = -1 if measured.maximise else 1
    plan, bound = math.inf, -math.inf
    for at, found, proven in measured.trace:
        if found is not None and _is_confirmed(found, measured.model_objective, sign):
            plan = min(plan, sign * found)
        if proven is not None and _is_confirmed(proven, measured.model_bound, -sign):
            bound = max(bound, sign * proven)
        yield at, sign * plan, sign * bound


def _is_confirmed(figure: float, last: float | None, sign: int) -> bool:
    return last is not None and (sign * figure >= sign * last or meets(last, figure))


def _gap(one: float, other: float) -> float:
    if math.isinf(one) or math.isinf(other):
        return 1.0
    if meets(one, other):
        return 0.0
    return 1.0 if one * other < 0 else abs(one - other) / max(abs(one), abs(other))


def _area(steps: Sequence[tuple[float, float]], limit: float) -> float:
    """Under a gap that starts at 1, and takes each value from its time on."""
    starts = [0.0, *(min(at, limit) for at, _ in steps)]
    gaps = [1.0, *(gap for _, gap in steps)]
    return sum(gap * (end - start) for gap, start, end in zip(gaps, starts, [*starts[1:], limit], strict=True))
