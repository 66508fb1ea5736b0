"""The runs that can be set side by side: those of the trials that every contender has run."""

from collections.abc import Sequence

import pandas as pd

from flmodels.study.comparison.records import SKIPPED, Row
from flmodels.study.comparison.statistics import INTEGRALS


def trial_table(rows: Sequence[Row], times: pd.DataFrame, integrals: pd.DataFrame) -> pd.DataFrame:
    """A row for each trial and contender. `seconds` counts as in the summary, and `objective` is the models'."""
    heuristics = {row.contender for row in rows if row.measured.heuristic}
    to_solve = times.to_dict()
    lines = []
    for row, own_integrals in zip(rows, integrals.to_dict("records"), strict=True):
        run, measured = row.run, row.measured
        if (seconds := to_solve.get(row.contender, {}).get((row.case, run.seed))) is None:
            continue
        is_solved, is_heuristic = not pd.isna(seconds), row.contender in heuristics
        if not is_solved:
            seconds = measured.seconds if is_heuristic and measured.seconds is not None else run.time_limit
        if measured.status == SKIPPED:
            # It counts as a run that found nothing, wherever the others have an integral.
            has_value = integrals[[other.case == row.case for other in rows]].notna().any()
            own_integrals = {name: run.time_limit if has_value[name] else None for name in INTEGRALS}
        lines.append(
            {
                "instance": run.instance,
                "case": row.case,
                "seed": run.seed,
                "contender": row.contender,
                "heuristic": is_heuristic,
                "solved": is_solved,
                "seconds": seconds,
                "time_limit": run.time_limit,
                "nodes": measured.nodes,
                "objective": measured.model_objective,
                "rank": measured.rank,
                **own_integrals,
            }
        )
    numbers = ["seconds", "time_limit", "nodes", "objective", *INTEGRALS]
    columns = ["instance", "case", "seed", "contender", "heuristic", "solved", "rank", *numbers]
    types = dict.fromkeys(numbers, float) | {"heuristic": bool, "solved": bool}
    return pd.DataFrame(lines, columns=columns).astype(types)
