"""A colouring problem as tables: what the builders' data and the score are both made from."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from flmodels.airspace.detection import conflict_table
from flmodels.airspace.fuel import extra_fuel_kg
from flmodels.airspace.levels import level_lists
from flmodels.core.decimals import decimal_places
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance
from flmodels.core.wording import count, examples
from flmodels.problems.colouring.flows import Flows

_FINEST_SHARE = 10_000
_MOST_PLACES = 3


@dataclass(frozen=True, eq=False)
class Tables:
    flights: pd.DataFrame
    # `flight`, `level` and `cost`; with a cost in fuel also `fuel_kg`, and with a limit on shares also `burden`.
    lists: pd.DataFrame
    pairs: pd.DataFrame
    flows: Flows | None
    airline_share: Fraction | None

    @classmethod
    def of(cls, instance: Instance, parameters: Any, notes: list[str]) -> "Tables":
        lists = level_lists(instance, parameters.max_shift, parameters.level_step)
        if parameters.cost != "levels":
            lists = _in_fuel(instance, lists, parameters.cost == "fuel", notes)
        share = None
        if parameters.airline_share is not None:
            share = Fraction(float(parameters.airline_share)).limit_denominator(_FINEST_SHARE)
            lists["burden"] = _burdens(instance, lists, share, notes)
        grouped = Flows.of(instance, lists, notes) if parameters.flows else None
        return cls(instance.flights, lists, conflict_table(instance, parameters.window), grouped, share)


def _in_fuel(instance: Instance, lists: pd.DataFrame, signed: bool, notes: list[str]) -> pd.DataFrame:
    fuel = np.rint(extra_fuel_kg(instance, lists, notes)) + 0.0
    moved = lists["level"] != lists["flight"].map(instance.flights.set_index("flight")["rfl"])
    # No change is free, or a flight might be moved for nothing.
    fuel[moved & (fuel == 0)] = 1
    if instance.levels is not None and "cost" in instance.levels:
        notes.append("the cost is fuel, so the costs in levels.csv are not used")
    if signed and (savers := lists["flight"][fuel < 0].nunique()):
        notes.append(
            f"according to OpenAP, another level saves fuel for {count(savers, 'flight')}, which may therefore move"
            " without any conflict; --cost fuel-change counts both more and less fuel as a cost"
        )
    return lists.assign(fuel_kg=fuel, cost=fuel if signed else np.abs(fuel))


def _burdens(instance: Instance, lists: pd.DataFrame, share: Fraction, notes: list[str]) -> pd.Series:
    """What each level costs beyond the flight's cheapest, in whole units, so that shares compare exactly."""
    flights = instance.flights
    if "airline" not in flights or flights["airline"].isna().all():
        raise InputError(f"{instance.name}: airline_share needs the column airline in flights.csv")
    places = int(decimal_places(lists["cost"].to_numpy(float)).max())
    if places > _MOST_PLACES:
        raise InputError(f"{instance.name}: airline_share needs costs with at most {_MOST_PLACES} decimal places")
    airlines = flights["airline"].nunique()
    if len(who := flights["flight"][flights["airline"].isna()]):
        notes.append(
            f"no airline is given for {count(len(who), 'flight')} ({examples(who)}), whose share is not limited"
        )
    elif airlines * share < 1:
        notes.append(
            f"{count(airlines, 'airline')} with a share of at most {float(share):g} each cannot cover any extra cost,"
            " so every flight keeps its cheapest level"
        )
    units = np.rint(lists["cost"] * 10**places).astype(np.int64)
    return units - units.groupby(lists["flight"]).transform("min")
