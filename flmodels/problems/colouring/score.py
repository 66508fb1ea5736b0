"""Score a colouring plan from the tables alone. Nothing here is shared with a builder or a search."""

import math

import numpy as np
import pandas as pd

from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.problems.level_faults import level_faults


def score_plan(
    flights: pd.DataFrame, lists: pd.DataFrame, pairs: pd.DataFrame, plan: Plan, conflict_weight: float
) -> Score:
    requested = flights.set_index("flight")["rfl"]
    given = pd.Series(dict(plan.levels), dtype=float).reindex(requested.index)
    taken = lists[lists["level"] == lists["flight"].map(given)]
    faults = level_faults(requested.index, lists, plan)
    ends = np.array([requested.index.get_indexer(pairs[end]) for end in ("flight_a", "flight_b")])
    only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
    conflicts = _conflicts(ends, only_on, given.to_numpy())
    cost = None if faults else _plain(math.fsum(taken["cost"]))
    metrics = {
        "conflicts": None if given.isna().any() else conflicts,
        "conflicts_before": _conflicts(ends, only_on, requested.to_numpy()),
        "cost": cost,
        "moved": int((given.notna() & (given != requested)).sum()),
    }
    return Score(objective=cost, metrics=metrics, faults=faults, penalty=conflict_weight * conflicts)


def _conflicts(ends: np.ndarray, only_on: np.ndarray, levels: np.ndarray) -> int:
    """A pair counts once, however often and in whichever order the table lists it."""
    a, b = levels[ends]
    shared = (a == b) & (np.isnan(only_on) | (only_on == a))
    return len({frozenset(pair) for pair in ends.T[shared].tolist()})


def _plain(cost: float) -> float:
    return int(cost) if cost.is_integer() else cost
