"""A routing problem as tables: what the builders' data and the score are both made from."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from flmodels.airspace.levels import level_lists
from flmodels.airspace.routes import RoutedDay, routed_day
from flmodels.core.instance import Instance


@dataclass(frozen=True, eq=False)
class Tables:
    day: RoutedDay
    lists: pd.DataFrame  # flight, level, cost
    period: float
    widen: int
    slots: int
    count: str | None  # how Z is counted, where it is asked for

    @classmethod
    def of(cls, instance: Instance, parameters: Any) -> "Tables":
        day = routed_day(instance, int(parameters.routes), parameters.overlap)
        lists = level_lists(instance, parameters.max_shift, parameters.level_step)
        count = getattr(parameters, "count", None)
        return cls(day, lists, parameters.period, int(parameters.widen), int(parameters.slots), count)
