"""The airway network as a directed graph."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from flmodels.airspace.geometry import distance_nm, positions_of
from flmodels.core.arrays import Floats, distinct

_LEAST_NM = 1e-9  # a sparse matrix cannot tell a link of no length from no link


def directed_links(airways: pd.DataFrame) -> pd.DataFrame:
    """`from` and `to`, with a row for each direction in which an airway may be flown."""
    both_ways = airways[airways["one_way"] != 1] if "one_way" in airways else airways
    return pd.concat([airways, both_ways.rename(columns={"from": "to", "to": "from"})])[["from", "to"]]


def unused_prefix(prefix: str, names: Iterable[str]) -> str:
    """One that gives new names, when numbers are put after it."""
    while any(re.fullmatch(rf"{prefix}\d+", name) for name in names):
        prefix += "X"
    return prefix


@dataclass(frozen=True, eq=False)
class Network:
    """Waypoints are numbered in the order of their names, so the order of a table's rows changes nothing."""

    names: pd.Index
    position: Floats
    miles: csr_array  # from waypoint i to waypoint j, where an airway joins them

    @classmethod
    def of(cls, waypoints: pd.DataFrame, airways: pd.DataFrame | None) -> "Network":
        waypoints = waypoints.sort_values("waypoint")
        names, size = pd.Index(waypoints["waypoint"]), len(waypoints)
        position = positions_of(waypoints)
        links = pd.DataFrame(columns=["from", "to"]) if airways is None else directed_links(airways)
        tail, head = np.divmod(distinct(names.get_indexer(links["from"]) * size + names.get_indexer(links["to"])), size)
        tail, head = tail[tail != head].astype(np.int32), head[tail != head].astype(np.int32)
        miles = np.maximum(_LEAST_NM, distance_nm(position[tail], position[head]))
        return cls(names, position, csr_array((miles, (tail, head)), shape=(size, size)))
