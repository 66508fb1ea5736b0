"""The older model that the paper compares itself with: a level for each flow of traffic, all day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flmodels.airspace.detection import conflict_table, meeting_groups
from flmodels.airspace.schedule import ENDS
from flmodels.core.errors import InputError
from flmodels.core.instance import Instance, refuse_flights
from flmodels.core.wording import count, examples


@dataclass(frozen=True, eq=False)
class Flows:
    """A flow is the flights with one origin, destination and requested level. It goes by its first flight's name."""

    leader: pd.Series  # flight -> its flow
    lists: pd.DataFrame  # `flight`, `level`, `cost`: the levels that all of a flow may take, and their total cost
    pairs: pd.DataFrame  # the flows that meet, as a table of conflicts

    @classmethod
    def of(cls, instance: Instance, lists: pd.DataFrame, notes: list[str]) -> "Flows":
        leader = _leaders(instance, notes)
        joint = lists.assign(flight=lists["flight"].map(leader))
        joint = joint.groupby(["flight", "level"], sort=False)["cost"].agg(cost="sum", members="size").reset_index()
        joint = joint[joint["members"] == joint["flight"].map(leader.value_counts())]
        stuck = leader.drop_duplicates()
        refuse_flights(
            instance, stuck[~stuck.isin(joint["flight"])], "is in a flow whose flights have no allowed level in common"
        )
        return cls(leader, joint.drop(columns="members").reset_index(drop=True), _pairs(instance, leader, joint, notes))


def _leaders(instance: Instance, notes: list[str]) -> pd.Series:
    flights = instance.flights
    for end in ENDS:
        if end not in flights or flights[end].isna().all():
            raise InputError(f"{instance.name}: flows need the column {end} in flights.csv")
    leader = flights.groupby([*ENDS, "rfl"])["flight"].transform("first")
    if len(who := flights["flight"][leader.isna()]):
        notes.append(
            f"made a separate flow for each of {count(len(who), 'flight')} with a missing airport ({examples(who)})"
        )
    return leader.fillna(flights["flight"]).set_axis(flights["flight"])


def _pairs(instance: Instance, leader: pd.Series, lists: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if instance.conflicts is not None or instance.trajectories is None:
        listed = conflict_table(instance, 0).filter(["flight_a", "flight_b", "level"])
        notes.append("two flows conflict only where conflicts.csv lists two of their flights")
        pairs = listed.assign(**{end: listed[end].map(leader) for end in ("flight_a", "flight_b")})
        return pairs[pairs["flight_a"] != pairs["flight_b"]]
    number, names = pd.factorize(leader)
    a, b = meeting_groups(instance, number.astype(np.int64))
    # A continent has millions of pairs, so those that can share no level go, and names are not repeated.
    lowest, highest = lists.groupby("flight")["level"].agg(["min", "max"]).loc[names].to_numpy().T
    overlap = (lowest[a] <= highest[b]) & (lowest[b] <= highest[a])
    ends = (pd.Categorical.from_codes(end[overlap], names) for end in (a, b))
    return pd.DataFrame(dict(zip(("flight_a", "flight_b"), ends, strict=True)))
