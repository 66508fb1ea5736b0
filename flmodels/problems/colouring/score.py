"""Score a colouring plan from the tables alone. Nothing here is shared with a builder or a search."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.fuel import CO2_PER_KG
from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.core.wording import count, examples
from flmodels.problems.colouring.tables import Tables
from flmodels.problems.faults import level_faults


def score_plan(tables: Tables, plan: Plan, conflict_weight: float) -> Score:
    flights, lists = tables.flights.set_index("flight"), tables.lists
    requested = flights["rfl"]
    given = pd.Series(dict(plan.levels), dtype=float).reindex(requested.index)
    taken = lists[lists["level"] == lists["flight"].map(given)]
    faults = level_faults(requested.index, lists, plan)
    whole, priced = not given.isna().any(), not faults
    ranked = _conflicts(tables.pairs, given)
    metrics: dict[str, Any] = {
        "conflicts": ranked if whole else None,
        "conflicts_before": _conflicts(tables.pairs, requested),
        "cost": _plain(math.fsum(taken["cost"])) if priced else None,
        "moved": int((given.notna() & (given != requested)).sum()),
    }
    if "fuel_kg" in lists:
        fuel = int(taken["fuel_kg"].sum())
        metrics |= {"fuel_kg": fuel if priced else None, "co2_kg": round(CO2_PER_KG * fuel) if priced else None}
    if flows := tables.flows:
        ranked = _conflicts(flows.pairs, given)
        metrics |= {
            "flows": flows.leader.nunique(),
            "flow_conflicts": ranked if whole else None,
            "flow_conflicts_before": _conflicts(flows.pairs, requested),
        }
        if whole and len(strays := given.index[given != flows.leader.map(given)]):
            faults += (f"{count(len(strays), 'flight')} not on the level of its flow: {examples(strays)}",)
    if tables.airline_share is not None:
        borne = taken["burden"].groupby(taken["flight"].map(flights["airline"])).sum()
        largest = Fraction(int(borne.to_numpy().max(initial=0)), max(1, int(taken["burden"].sum())))
        metrics["largest_share"] = float(largest) if priced else None
        if priced and largest > tables.airline_share:
            limit = float(tables.airline_share)
            faults += (
                f"airline {borne.idxmax()!r} pays a share of {float(largest):.6g} of the cost,"
                f" but the limit is {limit:g}",
            )
    return Score(objective=metrics["cost"], metrics=metrics, faults=faults, penalty=conflict_weight * ranked)


def _conflicts(pairs: pd.DataFrame, levels: pd.Series) -> int:
    """A pair counts once, however often and in whichever order the table lists it."""
    a, b = (pairs[end].map(levels).to_numpy(float) for end in ("flight_a", "flight_b"))
    only_on = pairs["level"].to_numpy(float) if "level" in pairs else np.full(len(pairs), np.nan)
    shared = pairs[(a == b) & (np.isnan(only_on) | (only_on == a))]
    return len(set(map(frozenset, zip(shared["flight_a"].tolist(), shared["flight_b"].tolist(), strict=True))))


def _plain(cost: float) -> float:
    return int(cost) if cost.is_integer() else cost
