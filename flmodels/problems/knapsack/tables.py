"""A knapsack problem as tables: who may take which level, with what budget, and who pays for whom."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.detection import conflict_intervals, conflict_table
from flmodels.airspace.levels import level_lists
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance

# A sum fits a budget that it exceeds by no more than FIT, or by the noise of floats where that is more.
FIT, RELATIVE_FIT = 1e-9, 1e-15

_ALPHA, _PER_HOUR = 3.0, 0.1  # section V
_KEY = ["payer", "other", "level"]


@dataclass(frozen=True)
class RiskEstimate:
    """How a risk is judged."""

    epsilon: float
    estimate: str
    samples: int
    seed: int
    window_min: float


@dataclass(frozen=True, eq=False)
class Tables:
    """`flights` has `rfl`, `gamma` and `share` by flight. An infinite Γ and a share of 1 are the plain knapsack.

    `lists` has `flight`, `level`, `profit` and `budget`.

    `payments` has `payer`, `other`, `level`, `penalty` and `probability`, and to sample departures `intervals_s`.
    A row with no level holds wherever its pair has no row for the level.
    """

    flights: pd.DataFrame
    lists: pd.DataFrame
    payments: pd.DataFrame
    only_level: int | None  # P^l: a flight gets this level or none
    chance: RiskEstimate | None = None

    @classmethod
    def of(cls, instance: Instance, parameters: Any, *, intervals: bool = False) -> "Tables":
        """The tables of the plain knapsack problem."""
        lists = level_lists(instance, parameters.max_shift, parameters.level_step)
        lists["budget"] = lists["budget"].fillna(lists["flight"].map(_budgets(instance)))
        flights = instance.flights.set_index("flight")[["rfl"]].assign(gamma=np.inf, share=1.0)
        level = None if parameters.level is None else int(parameters.level)
        if level is not None:
            if not (flights["rfl"] == level).any():
                requested = ", ".join(map(str, sorted(set(flights["rfl"]))))
                raise InputError(f"{instance.name}: no flight requests level {level}; they request {requested}")
            flights = flights[flights["rfl"] == level]
            lists = lists[lists["flight"].isin(flights.index) & (lists["level"] == level)]
        return cls(flights, lists.drop(columns="cost"), _payments(instance, parameters, intervals), level)


def most_that_fits(budget: Any) -> Any:
    """The limit on a sum. Sums run from the largest penalty down, so that `solve` and `check` agree even on a tie."""
    return budget + np.maximum(FIT, RELATIVE_FIT * budget)


def _budgets(instance: Instance) -> pd.Series:
    flights = instance.flights.set_index("flight")
    hours = pd.Series(0.0, flights.index)
    if instance.trajectories is not None:
        times = instance.trajectories.groupby("flight")["time"]
        hours = ((times.max() - times.min()) / 3600).reindex(flights.index, fill_value=0.0)
    default = np.maximum(_ALPHA, _ALPHA + _PER_HOUR * (hours - 1))
    return flights["budget"].fillna(default) if "budget" in flights else default


def _payments(instance: Instance, parameters: Any, intervals: bool) -> pd.DataFrame:
    pairs = instance.conflicts
    if pairs is None:
        pairs = conflict_table(instance, parameters.window, described=True)
        if parameters.penalty == "unit":
            pairs = pairs.assign(penalty_a=1.0, penalty_b=1.0)
    elif intervals:
        if instance.trajectories is None:
            raise InputError(
                f"{instance.name}: the estimate 'departures' needs trajectories.csv; 'draws' works from conflicts.csv"
            )
        pairs = pairs.assign(intervals_s=pd.Series(conflict_intervals(instance, pairs), dtype=object))

    numbers = pairs.reindex(columns=["level", "probability", "penalty_a", "penalty_b"]).astype(float)
    sides = [
        numbers[["level", "probability"]].assign(
            payer=pairs[f"flight_{own}"], other=pairs[f"flight_{other}"], penalty=numbers[f"penalty_{own}"]
        )
        for own, other in ("ab", "ba")
    ]
    if intervals:
        sides[0]["intervals_s"] = pairs["intervals_s"]
        sides[1]["intervals_s"] = pairs["intervals_s"].map(lambda spans: tuple((-ub, -lb) for lb, ub in spans))
    payments = pd.concat(sides, ignore_index=True)
    if payments.duplicated(_KEY).any():
        payments = _once(instance.name, payments)
    # What a row for one level leaves empty comes from the pair's row for all levels.
    if (on_all := payments["level"].isna()).any() and not on_all.all():
        general = payments[_KEY[:2]].merge(payments[on_all], how="left", on=_KEY[:2]).set_axis(payments.index)
        payments = payments.fillna(general[["penalty", "probability"]])
    return payments.fillna({"penalty": 1.0, "probability": 1.0})


def _once(name: str, payments: pd.DataFrame) -> pd.DataFrame:
    """A pair that is listed twice counts once. An empty cell gives way to a filled one."""
    repeats = payments.groupby(_KEY, dropna=False, sort=False)
    for column in ("penalty", "probability"):
        least, most = repeats[column].min(), repeats[column].max()
        if (least < most).any():
            key = (least < most).to_numpy().argmax()
            payer, other, _ = least.index[key]
            raise InputError(
                f"{name}: the conflicts list {payer!r} with {other!r} more than once, and give {payer!r} a {column} of "
                f"both {least.iloc[key]:g} and {most.iloc[key]:g}; keep one row for the pair"
            )
    return repeats.first().reset_index()
