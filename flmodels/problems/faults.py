"""Find and word the faults of a plan."""

from collections.abc import Collection, Mapping

import pandas as pd

from flmodels.core.plan import Plan
from flmodels.core.wording import count, examples


def named_faults(breaches: Mapping[str, Collection[str]]) -> tuple[str, ...]:
    """A line for each kind of breach that has flights."""
    return tuple(f"{count(len(who), 'flight')} {what}: {examples(who)}" for what, who in breaches.items() if len(who))


def level_faults(flights: pd.Index, lists: pd.DataFrame, plan: Plan, *, whole: bool = True) -> tuple[str, ...]:
    """`lists` has each `flight` with each `level` that it may take. A `whole` plan leaves none of them out."""
    given = pd.Series(dict(plan.levels), dtype=float).reindex(flights)
    taken = lists[lists["level"] == lists["flight"].map(given)]
    strays = flights[given.notna() & ~flights.isin(taken["flight"])]
    breaches = {
        "missing from the plan": flights[given.isna()] if whole else [],
        f"in the plan but not {'in the instance' if whole else 'requesting the level'}": sorted(
            set(plan.levels) - set(flights)
        ),
        "on a level that is not allowed": strays,
        "with a route, delay or waypoint, which this problem does not change (is it another --problem?)": sorted(
            {*plan.routes, *plan.vias, *(flight for flight, delay in plan.delays.items() if delay)}
        ),
    }
    faults = named_faults(breaches)
    if len(strays):
        allowed = ", ".join(map(str, sorted(lists["level"][lists["flight"] == strays[0]]))) or "none"
        faults += (f"{strays[0]!r} is on {given[strays[0]]:.0f}, and may take {allowed}",)
    return faults
