"""The limits (2) to (6) as arrays, for those who draw alternatives within them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from flmodels.airspace.fourd.alternatives import DELAY, LIFT, VIA
from flmodels.core.arrays import Floats, unfold
from flmodels.core.jit import kernel
from flmodels.problems.interaction.tables import PER_LEVEL, PER_MINUTE, PER_PERCENT, VIA_PLACES, Tables

# Columns of Domains.limits. The first two are in steps of delay. MOVABLE is 1 where a flight has any choice.
EARLIEST, LATEST, LONGEST, LEVELS, MOVABLE = range(5)
_GRAIN = 10.0**VIA_PLACES


class Domains(NamedTuple):
    limits: Floats
    lifts: Floats  # by flight, in feet, the least first; a flight has LEVELS of them
    delay_step: float
    waypoints: int
    box_width: float
    box_length: float


def domains_of(tables: Tables) -> Domains:
    flights, parameters = tables.flights, tables.parameters
    owner = pd.Index(flights["flight"]).get_indexer(tables.lists["flight"])
    lift = 100.0 * (tables.lists["level"].to_numpy(float) - flights["rfl"].to_numpy(float)[owner])
    counts = np.bincount(owner, minlength=len(flights))
    lifts = np.zeros((len(flights), counts.max()))
    lifts[unfold(counts)] = lift[np.lexsort((lift, np.abs(lift), owner))]

    step = float(parameters.delay_step_s)
    earliest, latest, longest = (flights[name].to_numpy(float) for name in ("earliest", "latest", "max_extension"))
    movable = (latest > earliest) | (longest > 0) | (counts > 1)
    limits = np.column_stack([earliest / step, latest / step, longest, counts, movable])
    box = float(parameters.box_width), float(parameters.box_length)
    return Domains(np.ascontiguousarray(limits), lifts, step, int(parameters.waypoints), *box)


def least_changed(domains: Domains) -> Floats:
    """Every flight as requested, or on its nearest level where it may not have its own. Waypoint m is in box m."""
    choices = np.zeros((len(domains.limits), VIA + 2 * domains.waypoints))
    choices[:, LIFT] = domains.lifts[:, 0]
    return choices


@kernel
def set_waypoint(domains: Domains, choice: Floats, box: int, along: float, left: float) -> None:
    """`along` and `left` are from −1 to 1 across the box."""
    along, left = min(1.0, max(-1.0, along)), min(1.0, max(-1.0, left))
    middle = (box + 1) / (domains.waypoints + 1)
    # Toward the middle of the box, so that rounding cannot take a waypoint out of it.
    x = np.rint(middle * _GRAIN) + math.trunc(along * max(0.0, domains.box_length * _GRAIN - 1))
    y = math.trunc(left * domains.box_width * _GRAIN * (1 - 1e-12))
    choice[VIA + 2 * box], choice[VIA + 2 * box + 1] = x / _GRAIN, y / _GRAIN


@kernel
def change_of(choice: Floats, extension: float) -> float:
    return (
        PER_MINUTE * abs(choice[DELAY]) / 60 + PER_LEVEL * abs(choice[LIFT]) / 1000 + PER_PERCENT * 100 * abs(extension)
    )
