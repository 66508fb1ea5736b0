"""What a day's flights may do, and what each change costs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import HIGHEST_FT
from flmodels.airspace.fourd.alternatives import VIA
from flmodels.airspace.fourd.meeting import Rule
from flmodels.airspace.fourd.nominal import ALTITUDE, CRUISE_FROM, CRUISE_TO, TIME, Nominal, sampled
from flmodels.airspace.fourd.tracking import with_tracks
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.airspace.levels import level_lists
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count, examples
from flmodels.problems.interaction.parameters import Parameters

# The change that a minute's shift, 1,000 ft and 1% of length each count as.
PER_MINUTE, PER_LEVEL, PER_PERCENT = 1.0, 3.0, 2.0
VIA_PLACES = 4  # decimals of a waypoint's shares
_NEAR_FT = 1_500.0  # an inferred rfl can be 1,000 ft from the track


@dataclass(frozen=True)
class Tables:
    parameters: Parameters
    flights: pd.DataFrame  # flight, rfl, earliest and latest in seconds, max_extension, frozen
    lists: pd.DataFrame  # each flight with each level that it may take
    nominal: Nominal
    rule: Rule
    as_requested: pd.DataFrame  # the pairs that interact with no plan

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters, notes: list[str]) -> "Tables":
        day = with_tracks(instance, notes)
        if day.conflicts is not None:
            notes.append("conflicts are detected from the tracks, so conflicts.csv is not used")
        usual = {name: getattr(parameters, name) for name in ("max_delay", "max_advance", "max_shift", "max_extension")}
        limits = day.flights.reindex(columns=[*usual, "frozen"]).fillna({**usual, "frozen": 0})
        frozen = limits.pop("frozen") > 0
        limits[frozen] = 0

        step = float(parameters.delay_step_s)
        earliest, latest = (step * np.floor(60 * limits[name] / step + 1e-9) for name in ("max_advance", "max_delay"))
        can_bend = bool(parameters.waypoints and parameters.box_width)
        flights = day.flights[["flight", "rfl"]].assign(
            earliest=-earliest, latest=latest, max_extension=limits["max_extension"] * can_bend, frozen=frozen
        )
        lists = _levels(day, flights.assign(max_shift=limits["max_shift"]), int(parameters.level_step))
        nominal = sampled(day, int(parameters.step_s))
        _note_other_levels(flights, nominal, notes)
        interp_s = float(parameters.interp_s) if parameters.detect == "points" else 0.0
        rule = Rule(30.0 * parameters.uncertainty, float(parameters.step_s), interp_s, 100.0 * parameters.floor)
        as_requested = Laid.of(nominal, np.zeros((len(flights), VIA)), rule).pairs()
        return cls(parameters, flights, lists, nominal, rule, as_requested)


def _note_other_levels(flights: pd.DataFrame, nominal: Nominal, notes: list[str]) -> None:
    sizes, points = np.diff(nominal.starts), nominal.points
    tracked, starts = sizes > 0, nominal.starts[:-1][sizes > 0]
    since, until = (np.repeat(nominal.facts[:, column], sizes) for column in (CRUISE_FROM, CRUISE_TO))
    cruising = (since - nominal.step < points[:, TIME]) & (points[:, TIME] < until + nominal.step)
    lowest = np.minimum.reduceat(np.where(cruising, points[:, ALTITUDE], np.inf), starts)
    highest, asked = np.maximum.reduceat(points[:, ALTITUDE], starts), 100 * flights["rfl"][tracked]
    if len(who := flights["flight"][tracked][(asked - highest > _NEAR_FT) | (lowest - asked > _NEAR_FT)]):
        notes.append(
            f"the track does not cruise at the rfl for {count(len(who), 'flight')} ({examples(who)}); a plan shifts"
            " such a track vertically by the planned level minus the rfl,"
            " so the flight does not cruise at the planned level"
        )


def _levels(day: Instance, flights: pd.DataFrame, level_step: int) -> pd.DataFrame:
    lists = level_lists(day, int(flights["max_shift"].max()), level_step)[["flight", "level"]].merge(flights)
    listed = lists["flight"].isin([] if day.levels is None else day.levels["flight"]) & ~lists["frozen"]
    lists = lists[listed | ((lists["level"] - lists["rfl"]).abs() <= lists["max_shift"] * level_step)]
    names = flights["flight"]
    refuse_flights(day, names[~names.isin(lists["flight"])], "is frozen, but levels.csv leaves out its rfl")
    too_high = lists["flight"][100 * lists["level"] > HIGHEST_FT].drop_duplicates()
    refuse_flights(day, too_high, f"has a level above {HIGHEST_FT:,.0f} ft")
    return lists[["flight", "level"]]
