"""Find where one track holds several flights: two legs of one aircraft, or two aircraft."""

import numpy as np
import pandas as pd

from flmodels.airspace.cleaning import FASTEST_KT, HIGHEST_GROUND_FT, sound_points
from flmodels.airspace.cruise import HOLE_KT_PER_FT, SLOWEST_KT
from flmodels.airspace.geometry import distance_nm
from flmodels.airspace.tracks import Tracks
from flmodels.core.arrays import Bools, Floats, Ints

USUAL_GAP_MIN, SHORTEST_LANDING_MIN = 15.0, 5.0
GAP_IN_STEPS = 5  # some tracks have only a point now and then, so a gap must also be long for its own track
_OTHER_POINTS, _OTHER_S, _OTHER_NM = 5, 300.0, 20.0  # the least size of a second aircraft's track, and its distance


def leg_starts(tracks: Tracks, gap_min: float, *, at_any_gap: bool) -> Ints:
    """The points at which a flight goes on after a pause of over `gap_min`.

    In a pause it stands or taxis, or has no points. With no points it may well have flown on. So such a gap counts only
    if the flight would have been too slow in it or flown backward, or with `at_any_gap`.
    """
    segment = tracks.segments
    flight, seconds, knots = tracks.flight[segment], tracks.seconds(segment), tracks.knots(segment)
    is_pause = knots < SLOWEST_KT
    if len(long := np.flatnonzero(seconds > 60 * gap_min)):
        lower_end = tracks.altitude[[segment[long], segment[long] + 1]].min(axis=0)
        is_pause[long] |= knots[long] < SLOWEST_KT + HOLE_KT_PER_FT * lower_end
        is_pause[long] |= _runs_backward(tracks, segment[long])
        if at_any_gap:
            is_pause[long] |= seconds[long] > GAP_IN_STEPS * _usual_steps(tracks)[flight[long]]
    if not is_pause.any():
        return segment[:0]
    pauses = pd.DataFrame({"segment": segment, "seconds": seconds, "flown": np.cumsum(~is_pause), "flight": flight})
    flown = pauses[~is_pause].groupby("flight")["flown"].agg(["min", "max"]).reindex(flight[is_pause])
    pauses = pauses[is_pause]
    # A wait before the first take-off or after the last landing parts nothing.
    pauses = pauses[pauses["flown"].between(flown["min"].to_numpy(), flown["max"].to_numpy(), inclusive="left")]
    each = pauses.groupby("flown")["seconds"]
    return pauses["segment"][each.idxmax()[each.sum() > 60 * gap_min]].to_numpy() + 1


def short_landings(tracks: Tracks, known_starts: Ints) -> Bools:
    """By flight: whether it stops on the ground between two legs, elsewhere than at the known starts."""
    starts = np.setdiff1d(leg_starts(tracks, SHORTEST_LANDING_MIN, at_any_gap=False), known_starts)
    starts = starts[tracks.altitude[starts] < HIGHEST_GROUND_FT]
    return np.bincount(tracks.flight[starts], minlength=tracks.flight_count) > 0


def zigzags(tracks: Tracks) -> Bools:
    """By flight: whether most of its steps are too fast, as where the points of two close aircraft alternate."""
    segment = tracks.segments
    fast = np.bincount(tracks.flight[segment[tracks.knots(segment) > FASTEST_KT]], minlength=tracks.flight_count)
    return fast > np.maximum(np.diff(tracks.starts) / 2, 2 * _OTHER_POINTS)


def _runs_backward(tracks: Tracks, segment: Ints) -> Bools:
    """Whether each segment points against both the one before it and the one after it."""
    at = tracks.position
    before = at[segment] - at[np.maximum(segment - 1, tracks.starts[tracks.flight[segment]])]
    after = at[np.minimum(segment + 2, tracks.starts[tracks.flight[segment] + 1] - 1)] - at[segment + 1]
    across = at[segment + 1] - at[segment]
    return ((before * across).sum(axis=1) < 0) & ((after * across).sum(axis=1) < 0)


def _usual_steps(tracks: Tracks) -> Floats:
    """By flight: the median time between its points."""
    seconds = pd.Series(tracks.seconds(tracks.segments))
    return seconds.groupby(tracks.flight[tracks.segments]).median().reindex(range(tracks.flight_count)).to_numpy()


def aircraft_of_points(tracks: Tracks) -> Ints:
    """0 for a flight's sound points, 1 for those of a second aircraft of its name, and so on. -1 for false points.

    Points that are left over are another aircraft if they make a track of their own, far from the ones before.
    """
    aircraft = np.where(sound_points(tracks), 0, -1)
    while True:
        is_left = aircraft < 0
        is_left &= np.bincount(tracks.flight[is_left], minlength=tracks.flight_count)[tracks.flight] >= _OTHER_POINTS
        if not is_left.any():
            return aircraft
        chain = np.flatnonzero(is_left)[sound_points(tracks.only(is_left))]
        other = tracks.only(chain)
        is_aircraft = np.diff(other.starts) >= _OTHER_POINTS
        is_aircraft &= (
            np.bincount(other.flight[other.segments], other.seconds(other.segments), len(is_aircraft)) >= _OTHER_S
        )
        # Spikes are scattered in time.
        is_aircraft &= _usual_steps(other) <= GAP_IN_STEPS * _usual_steps(tracks.only(aircraft == 0))
        for known in range(aircraft.max() + 1):
            is_aircraft &= ~(_median_distance(other, tracks.only(aircraft == known)) < _OTHER_NM)
        if not is_aircraft.any():
            return aircraft
        aircraft[chain[is_aircraft[other.flight]]] = aircraft.max() + 1


def _median_distance(tracks: Tracks, others: Tracks) -> Floats:
    """By flight: from its points in `tracks` to where it is in `others` at those times. NaN if it is not in both."""
    tracks = tracks.only(others.has_points[tracks.flight])
    miles = pd.Series(distance_nm(tracks.position, others.at(tracks.flight, tracks.time)[0]))
    return miles.groupby(tracks.flight).median().reindex(range(tracks.flight_count)).to_numpy()
