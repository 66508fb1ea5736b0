"""The ladder of flight levels, and the levels that each flight may take."""

import numpy as np
import pandas as pd

from flmodels.core.arrays import Bools, Floats, Ints
from flmodels.core.instance import Instance
from flmodels.core.limits import OPTIONS

_LAST_BY_TENS = 410


def on_ladder(level: Ints) -> Bools:
    """FL10 to FL410 by tens, then 430, 450, ..."""
    return (level >= 10) & np.where(level <= _LAST_BY_TENS, level % 10 == 0, level % 20 == 10)


def nearest_level(altitude_ft: Floats) -> Ints:
    above = altitude_ft / 100 - _LAST_BY_TENS
    step = np.where(above > 0, 20, 10)
    return np.maximum(10, _LAST_BY_TENS + step * np.floor(above / step + 0.5)).astype(np.int64)


def level_lists(instance: Instance, max_shift: int, level_step: int) -> pd.DataFrame:
    """A row for each level that a flight may take: `flight`, `level`, `cost`, `profit`, and any `budget` of its own."""
    flights = instance.flights
    shifts = pd.DataFrame({"shift": np.arange(-int(max_shift), int(max_shift) + 1) * int(level_step)})
    OPTIONS.require(len(flights) * len(shifts), instance.name, "give a smaller max_shift")
    lists = flights.reindex(columns=["flight", "rfl", "ceiling"]).merge(shifts, how="cross")
    lists["level"] = lists["rfl"] + lists["shift"]
    reachable = on_ladder(lists["level"].to_numpy()) & ~(lists["level"] > lists["ceiling"].astype(float))
    lists = lists[reachable | (lists["shift"] == 0)].assign(cost=np.nan, profit=np.nan, budget=np.nan)
    if instance.levels is not None:
        listed = instance.levels.merge(flights[["flight", "rfl"]], on="flight")
        lists = pd.concat([lists[~lists["flight"].isin(listed["flight"])], listed])
    lists = lists.reset_index(drop=True)
    lists["cost"] = lists["cost"].fillna((lists["level"] - lists["rfl"]).abs() / 10)
    lists["profit"] = lists["profit"].fillna((lists["level"] == lists["rfl"]).astype(float))
    return lists[["flight", "level", "cost", "profit", "budget"]]
