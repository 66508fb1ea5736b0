"""A day with fewer flights, with more, or with some at other times."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from flmodels.core.errors import InputError
from flmodels.core.instance import Instance

_TIMES = {"trajectories": "time", "flights": "departure"}
# Far enough from its original that a copy is another flight, and near enough to keep the day's peaks.
_LEAST_SHIFT_S, _MOST_SHIFT_S = 600, 3_600


def without_flights(day: Instance, names: Collection[str]) -> Instance:
    tables = {
        name: table[~table.filter(["flight", "flight_a", "flight_b"]).isin(set(names)).any(axis=1)]
        for name, table in day.tables.items()
    }
    return replace(day, _tables={name: table.reset_index(drop=True) for name, table in tables.items()})


def delayed(day: Instance, seconds: Mapping[str, float]) -> Instance:
    tables = day.tables
    for name, column in _TIMES.items():
        if column in tables.get(name, ()):
            tables[name][column] += tables[name]["flight"].map(dict(seconds)).astype(float).fillna(0)
    return replace(day, _tables=tables)


def departures(day: Instance) -> pd.Series:
    """By flight: its stated departure, or else its first point. NaN where it has neither."""
    stated = day.flights.set_index("flight").reindex(columns=["departure"])["departure"]
    return stated if day.trajectories is None else stated.fillna(day.trajectories.groupby("flight")["time"].min())


def for_other_times(day: Instance, notes: list[str]) -> Instance:
    """The day without its listed conflicts, which hold only for the times that they were found at."""
    if day.conflicts is None:
        return day
    if day.trajectories is None:
        raise InputError(
            f"{day.name}: conflicts.csv is not valid for other times,"
            " and there is no trajectories.csv to detect conflicts from"
        )
    notes.append("left out conflicts.csv, which is not valid for other times")
    return replace(day, _tables={name: table for name, table in day.tables.items() if name != "conflicts"})


def denser(day: Instance, percent: float, seed: int, notes: list[str]) -> Instance:
    """Copy that share of the flights, each to another time. With one seed, a denser day holds every less dense one."""
    day, names = for_other_times(day, notes), day.flights["flight"]
    if departures(day).isna().all():
        raise InputError(f"{day.name}: to copy flights to other times, it needs trajectories.csv or departures")
    mark = "+"
    while names.str.contains(rf"\+{{{len(mark)}}}\d+$").any():
        mark += "+"
    rng, wanted = np.random.default_rng(seed), round(len(names) * percent / 100)
    parts = [day.tables]
    for copy, made in enumerate(range(0, wanted, len(names)), 1):
        order = rng.permutation(len(names))
        shifts = rng.choice([-1, 1], len(names)) * rng.integers(_LEAST_SHIFT_S, _MOST_SHIFT_S + 1, len(names))
        some = without_flights(day, names.iloc[order[wanted - made :]].tolist())
        tables = delayed(some, dict(zip(names, shifts.tolist(), strict=True))).tables
        own = {name: table for name, table in tables.items() if "flight" in table}
        parts.append({name: table.assign(flight=table["flight"] + f"{mark}{copy}") for name, table in own.items()})
    joined = {name: pd.concat([part[name] for part in parts if name in part], ignore_index=True) for name in parts[0]}
    return replace(day, name=f"{day.name}+{percent:g}%", _tables=joined)
