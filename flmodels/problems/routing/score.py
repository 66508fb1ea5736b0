"""Score a plan by flying it through the day's tables. Nothing here is shared with a builder or a search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from flmodels.core.plan import Plan
from flmodels.core.problem import Score
from flmodels.problems.faults import named_faults
from flmodels.problems.routing.tables import Tables

CELL = ["area", "period", "level"]
_DELAY_TOLERANCE_S = 1e-3


@dataclass(frozen=True, eq=False)
class Scorer:
    """A flown day is a table with a row for each flight, in order: `path`, `level` and `slot`."""

    tables: Tables

    @cached_property
    def before(self) -> dict[str, Any]:
        return self.congestion(self.as_requested())

    def as_requested(self) -> pd.DataFrame:
        first = self.tables.day.routes.drop_duplicates("flight")
        return pd.DataFrame({"path": first["path"].to_numpy(), "level": self.tables.day.flights["rfl"], "slot": 0})

    def as_planned(self, plan: Plan) -> tuple[pd.DataFrame, tuple[str, ...]]:
        """The flown day with its `cost`, and the plan's faults. With any fault the day means nothing."""
        tables = self.tables
        names, routes = pd.Index(tables.day.flights["flight"]), tables.day.routes
        level = pd.Series(dict(plan.levels), dtype=float).reindex(names)
        on_level = tables.lists[tables.lists["level"] == tables.lists["flight"].map(level)].set_index("flight")
        named = routes["flight"].map(dict(plan.routes)).astype(object)
        only_one = named.isna() & ~routes["flight"].duplicated(keep=False)
        on_route = routes[(named == routes["route"]) | (named == routes["label"]) | only_one]
        on_route = on_route.drop_duplicates("flight").set_index("flight")
        delay = pd.Series(dict(plan.delays), dtype=float).reindex(names, fill_value=0.0)
        slot = np.rint(delay / 60 / tables.period)
        on_slot = slot.between(0, tables.slots) & ((delay - slot * 60 * tables.period).abs() <= _DELAY_TOLERANCE_S)

        present, lost, unnamed = level.notna(), ~names.isin(on_route.index), ~names.isin(list(plan.routes))
        allowed = (
            f"0 to {tables.slots} whole periods of {60 * tables.period:g} s" if tables.slots else "0, since slots is 0"
        )
        breaches = {
            "missing from the plan": names[~present],
            "in the plan but not in the instance": sorted({*plan.levels, *plan.routes, *plan.delays} - set(names)),
            "on a level that is not allowed": names[present & ~names.isin(on_level.index)],
            "with no route": names[present & lost & unnamed],
            "on a route that is neither listed nor a candidate for these values of routes and overlap": names[
                present & lost & ~unnamed
            ],
            f"with a delay that is not {allowed}": names[~on_slot],
            "with virtual waypoints, which this problem does not use": sorted(plan.vias),
        }
        faults = named_faults(breaches)
        on_route, on_level = on_route.reindex(names), on_level.reindex(names)
        cost = on_route["cost"] + on_level["cost"] + slot
        flown = pd.DataFrame({"path": on_route["path"], "level": level, "slot": slot, "cost": cost})
        whole = {} if faults else dict.fromkeys(["path", "level", "slot"], np.int64)
        return flown.astype(whole).reset_index(drop=True), faults

    def visits(self, flown: pd.DataFrame) -> pd.DataFrame:
        """A row for each flight and each cell that it occupies, with that cell's `load`."""
        passes = flown.reset_index(names="flight").merge(self.tables.day.passages, on="path")
        on_time = self.tables.day.period_at(passes["flight"].to_numpy(), passes["miles"].to_numpy(), self.tables.period)
        passes = passes[["flight", "area", "level"]].assign(period=on_time + passes["slot"])
        shifts = range(-self.tables.widen, self.tables.widen + 1)
        visits = pd.concat([passes.assign(period=passes["period"] + shift) for shift in shifts]).drop_duplicates()
        return visits.assign(load=visits.groupby(CELL)["flight"].transform("size"))

    def conflict_points(self, flown: pd.DataFrame) -> pd.DataFrame:
        """The cells with two flights or more: `area`, `period`, `level` and `load`."""
        return _points(self.visits(flown))

    def congestion(self, flown: pd.DataFrame) -> dict[str, Any]:
        """Table 4's figures, Σy, and Z where it is asked for."""
        visits = self.visits(flown)
        points = _points(visits)
        load = points["load"].to_numpy()
        figures = {
            "max_cluster": int(load.max(initial=1)),
            "excess": int((load - 1).sum()),
            "conflict_points": len(points),
            "conflicts_per_flight": float(load.sum() / len(flown)),
        }
        if self.tables.count is None:
            return figures
        burdens = visits["flight"][visits["load"] > 1] if self.tables.count == "flown" else self._at_take_off(points)
        return {"worst_route": int(np.bincount(burdens).max(initial=0)), **figures}

    def changes(self, flown: pd.DataFrame) -> dict[str, Any]:
        differs = (flown[["level", "path", "slot"]] != self.as_requested()[["level", "path", "slot"]]).sum().tolist()
        return {"cost": math.fsum(flown["cost"]), **dict(zip(("moved", "rerouted", "delayed"), differs, strict=True))}

    def _at_take_off(self, points: pd.DataFrame) -> pd.Series:
        """(9) as printed: a candidate route's number, once for each conflict point that is counted against it."""
        names = self.tables.day.flights["flight"]
        take_off = self.tables.day.period_at(np.arange(len(names)), np.zeros(len(names)), self.tables.period)
        routes = self.tables.day.routes[["flight", "path"]].reset_index(names="candidate")
        routes["period"] = routes["flight"].map(pd.Series(take_off, names))
        spots = routes.merge(self.tables.day.passages[["path", "area"]].drop_duplicates(), on="path")
        return spots.merge(points, on=["area", "period"]).merge(self.tables.lists, on=["flight", "level"])["candidate"]


def score_plan(scorer: Scorer, plan: Plan, objective: Callable[[dict[str, Any]], float]) -> Score:
    flown, faults = scorer.as_planned(plan)
    after = dict.fromkeys(scorer.before) if faults else scorer.congestion(flown)
    metrics: dict[str, Any] = {}
    for name, before in scorer.before.items():
        metrics |= {name: after[name], f"{name}_before": before}
        if name in ("conflict_points", "conflicts_per_flight"):
            now = after[name]
            metrics[f"{name}_gain_pct"] = None if now is None or not before else round(100 * (1 - now / before), 2)
    if faults:
        return Score(objective=None, metrics={**metrics, "cost": None}, faults=faults)
    metrics |= scorer.changes(flown)
    return Score(objective=objective(metrics), metrics=metrics)


def _points(visits: pd.DataFrame) -> pd.DataFrame:
    return visits.loc[visits["load"] > 1, [*CELL, "load"]].drop_duplicates().reset_index(drop=True)
