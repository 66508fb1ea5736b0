"""Score a colouring plan from the tables alone. Nothing here is shared with a builder or a search."""

import math

import numpy as np
import pandas as pd

from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.core.wording import count, examples


def score_plan(
    flights: pd.DataFrame, lists: pd.DataFrame, pairs: pd.DataFrame, plan: Plan, conflict_weight: float
) -> Score:
    requested = flights.set_index("flight")["rfl"]
    given = pd.Series(dict(plan.levels), dtype=float).reindex(requested.index)
    taken = lists[lists["level"] == lists["flight"].map(given)]

    strays = requested.index[given.notna() & ~requested.index.isin(taken["flight"])]
    breaches = {
        "missing from the plan": requested.index[given.isna()],
        "in the plan but not in the instance": sorted(set(plan.levels) - set(requested.index)),
        "on a level that is not allowed": strays,
        "with a route, delay or waypoint, which colouring does not change": sorted(
            {*plan.routes, *plan.vias, *(flight for flight, delay in plan.delays.items() if delay)}
        ),
    }
    faults = tuple(f"{count(len(who), 'flight')} {what}: {examples(who)}" for what, who in breaches.items() if len(who))
    if len(strays):
        allowed = ", ".join(map(str, sorted(lists["level"][lists["flight"] == strays[0]])))
        faults += (f"{strays[0]!r} is on {given[strays[0]]:.0f}, and may take {allowed}",)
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
