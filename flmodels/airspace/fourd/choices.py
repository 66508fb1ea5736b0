"""Between a plan and the array of its flights' choices. docs/background/interaction.md has the form of `via`."""

import re

import numpy as np
import pandas as pd

from flmodels.airspace.defaults import MOST_WAYPOINTS
from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA
from flmodels.core.arrays import Bools, Floats
from flmodels.core.errors import InputError
from flmodels.core.plan import Plan

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_WAYPOINT = re.compile(f"({_NUMBER}):({_NUMBER})", re.ASCII)


def is_4d(plan: Plan) -> bool:
    """A plan does not name its problem, but only this one has waypoints, or delays with no routes."""
    return bool(plan.vias or (plan.delays and not plan.routes))


def are_bent(choices: Floats) -> Bools:
    return np.count_nonzero(choices[:, VIA + 1 :: 2], axis=1) > 0


def waypoints_of(flight: str, via: str) -> list[tuple[float, float]]:
    matches = [_WAYPOINT.fullmatch(word) for word in via.split()]
    waypoints = [(float(match[1]), float(match[2])) for match in matches if match]
    in_order = (np.diff([0, *(along for along, _ in waypoints), 1]) > 0).all()
    if not (all(matches) and in_order and all(abs(left) <= 1 for _, left in waypoints)):
        raise InputError(
            f"flight {flight!r} has the via {via[:80]!r}; write each waypoint as ALONG:LEFT in fractions of the route's"
            " length, with ALONG increasing between 0 and 1 and LEFT from -1 to 1, such as 0.25:0.02 0.5:-0.01"
        )
    if len(waypoints) > MOST_WAYPOINTS:
        raise InputError(
            f"flight {flight!r} has {len(waypoints)} virtual waypoints, but the maximum is {MOST_WAYPOINTS}"
        )
    return waypoints


def choices_of(plan: Plan, flights: pd.DataFrame) -> Floats:
    """A row for each flight, with its waypoints one after another. The plan has all the flights."""
    names = pd.Index(flights["flight"])
    vias = {flight: np.ravel(waypoints_of(flight, via)) for flight, via in plan.vias.items()}
    choices = np.zeros((len(names), VIA + max(map(len, vias.values()), default=0)))
    choices[:, LIFT] = 100 * (names.map(dict(plan.levels)).to_numpy(float) - flights["rfl"].to_numpy(float))
    choices[:, DELAY] = [plan.delays.get(flight, 0.0) for flight in names]
    for flight, shares in vias.items():
        choices[names.get_loc(flight), VIA : VIA + len(shares)] = shares
    return choices


def plan_of(choices: Floats, flights: pd.DataFrame) -> Plan:
    """Every flight has a delay, if only of 0, since that marks a 4D plan."""
    names = flights["flight"].tolist()
    levels = flights["rfl"].to_numpy() + np.rint(choices[:, LIFT] / 100).astype(np.int64)
    vias = {
        names[flight]: " ".join(f"{x!r}:{y + 0.0!r}" for x, y in choices[flight, VIA:].reshape(-1, 2).tolist() if x)
        for flight in np.flatnonzero(are_bent(choices))
    }
    delays = dict(zip(names, (choices[:, DELAY] + 0.0).tolist(), strict=True))
    return Plan(dict(zip(names, levels.tolist(), strict=True)), delays=delays, vias=vias)
