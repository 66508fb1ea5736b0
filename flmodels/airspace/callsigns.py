"""Tell a garbled callsign from a new flight. Otherwise an aircraft would conflict with itself."""

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import HIGHEST_GROUND_FT, in_reach
from flmodels.airspace.cruise import SLOWEST_KT
from flmodels.airspace.geometry import EARTH_RADIUS_NM, distance_nm, positions_of
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Floats, unfold

_GARBLED_SHARE = 0.1  # of the points; a rarer callsign is taken for a fault of the receiver
_ON_TRACK_NM, _ON_TRACK_FT = 0.5, 200.0
_USUAL_NM_A_SECOND = 0.125
_NEIGHBOURS = 8
_HANDOVER_S, _HANDOVER_FT = 60.0, 1_000.0


def stretches(states: pd.DataFrame, leg: pd.Series) -> pd.Series:
    """Divide the legs further wherever the callsign changes on the ground. `states` are by address and time."""
    miles, seconds = _steps(states)
    is_down = (3600 * miles < SLOWEST_KT * seconds) & (states["altitude"] < HIGHEST_GROUND_FT)
    return ((leg != leg.shift()) | (is_down & _changes(states["callsign"].ffill()))).cumsum()


def without_garbled(states: pd.DataFrame, leg: pd.Series, stretch: pd.Series) -> pd.Series:
    """The callsigns, with NaN for one that is rare in its leg, or alternates with a commoner one in its stretch."""
    heard = states[states["callsign"].notna()].assign(leg=leg, stretch=stretch)
    # Now and then two aircraft send one address. Then neither could reach the other's points.
    changes = _changes(heard["callsign"]) & ~_changes(heard["leg"])
    vote = changes * np.where(in_reach(*_steps(heard)), 1, -1)
    heard["vote"] = vote + vote.shift(-1, fill_value=0)
    heard = heard[heard.groupby(["leg", "callsign"])["vote"].transform("sum") >= 0]
    share = heard.groupby(["leg", "callsign"]).transform("size") / heard.groupby("leg").transform("size")
    rare, heard = heard.index[share < _GARBLED_SHARE], heard[share >= _GARBLED_SHARE]

    own = heard.groupby(["stretch", "callsign"])["time"]
    last_so_far = own.transform("max").groupby(heard["stretch"]).cummax()
    overlap = (_changes(heard["stretch"]) | (heard["time"] > last_so_far.shift())).cumsum()
    commonest = heard["callsign"][own.transform("size").groupby(overlap).transform("idxmax")].array
    return states["callsign"].mask(states.index.isin(rare.union(heard.index[heard["callsign"] != commonest])))


def changed_in_flight(states: pd.DataFrame, stretch: pd.Series) -> pd.Series:
    """The points at which an aircraft goes straight on under another callsign."""
    changes = _changes(states["callsign"]) & ~_changes(stretch) & states["callsign"].notna()
    return changes & in_reach(*_steps(states))


def _changes(values: pd.Series) -> pd.Series:
    return values != values.shift()


def _steps(states: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The miles and the seconds from the point before."""
    position = positions_of(states)
    return pd.Series(distance_nm(position, np.roll(position, 1, axis=0)), states.index), states["time"].diff()


def by_track(points: pd.DataFrame) -> pd.Series:
    """For points with no address: each one's `flight`, or that of a longer track whose gaps this flight fills."""
    from scipy.spatial import KDTree

    names = points["flight"].drop_duplicates()
    tracks = Tracks.from_table(points, names)
    size = np.diff(tracks.starts)
    rank = np.argsort(np.argsort(size, kind="stable"))
    # The candidates are the flights nearest to its first, middle and last point.
    space_time = _space_time(tracks.position, tracks.time)
    probes = np.stack([tracks.starts[:-1], tracks.starts[:-1] + size // 2, tracks.starts[1:] - 1], axis=1)
    near = KDTree(space_time, balanced_tree=False).query(space_time[probes], min(_NEIGHBOURS, len(space_time)))[1]
    near = tracks.flight[near.reshape(len(names), -1)]
    guest, host = np.unique(np.stack([np.indices(near.shape)[0].ravel(), near.ravel()]), axis=1)
    guest, host = guest[rank[host] > rank[guest]], host[rank[host] > rank[guest]]

    pair, place = unfold(size[guest])
    point = tracks.starts[guest[pair]] + place
    position, altitude, seconds_off = tracks.at(host[pair], tracks.time[point])
    fills = distance_nm(position, tracks.position[point]) <= _ON_TRACK_NM
    fills &= (np.abs(altitude - tracks.altitude[point]) <= _ON_TRACK_FT) & (seconds_off > 0)
    # Two flights that cross are at one place too, but only for a moment.
    is_same = 2 * np.bincount(pair, fills, len(guest)) >= size[guest]
    owner = np.arange(len(names))
    for number in sorted(np.flatnonzero(is_same), key=lambda number: -rank[guest[number]]):
        owner[guest[number]] = owner[host[number]]
    return points["flight"].map(dict(zip(names, names.array[owner], strict=True)))


def going_on(points: pd.DataFrame) -> pd.Index:
    """For points with no address: each `flight` that begins in the air just where and when another one ends."""
    from scipy.spatial import KDTree

    times = points.groupby("flight")["time"]
    first, last = (points.loc[rows] for rows in (times.idxmin(), times.idxmax()))
    begins, ends = (_space_time(positions_of(end), end["time"].to_numpy()) for end in (first, last))
    before = last.iloc[KDTree(ends).query(begins)[1]]
    seconds, climb = (first[column].to_numpy() - before[column].to_numpy() for column in ("time", "altitude"))
    miles = distance_nm(positions_of(first), positions_of(before))
    is_flown = in_reach(miles, seconds) & (3600 * miles >= SLOWEST_KT * seconds) & (np.abs(climb) < _HANDOVER_FT)
    return pd.Index(first["flight"])[(seconds > 0) & (seconds <= _HANDOVER_S) & is_flown]


def _space_time(position: Floats, time: Floats) -> Floats:
    return np.column_stack([EARTH_RADIUS_NM * position, _USUAL_NM_A_SECOND * time])
