"""A plan under search: its flights in the grid, with each Φ_i kept up to date as one flight changes."""

from typing import NamedTuple

import numpy as np

from flmodels.airspace.fourd.alternatives import DELAY, fly
from flmodels.airspace.fourd.grid import Grid, add, meetings, remove, track_in
from flmodels.airspace.fourd.meeting import cut, weight
from flmodels.airspace.fourd.nominal import BEGIN, TOP_NM_PER_S, Nominal, lengths_nm
from flmodels.airspace.fourd.whole_day import Laid
from flmodels.core.arrays import Floats, Ints
from flmodels.core.draws import draw
from flmodels.core.jit import compiled, kernel
from flmodels.problems.interaction.domains import LONGEST, MOVABLE, Domains, change_of
from flmodels.problems.interaction.tables import Tables


class Traffic(NamedTuple):
    nominal: Nominal
    domains: Domains
    grid: Grid
    choices: Floats
    change: Floats
    interaction: Floats  # Φ_i
    met: Ints  # how many terms Φ_i has, so that rounding cannot hide or fake a 0
    state: np.ndarray  # of the random numbers


def traffic_of(tables: Tables, domains: Domains, choices: Floats, state: np.ndarray) -> Traffic:
    nominal, size = tables.nominal, len(choices)
    longer_s = domains.limits[:, LONGEST] * lengths_nm(nominal) / np.maximum(nominal.facts[:, TOP_NM_PER_S], 1e-9)
    most_points = np.where(np.diff(nominal.starts) > 0, np.diff(nominal.starts) + (longer_s + 1) // nominal.step + 3, 0)
    laid = Laid.of(nominal, choices, tables.rule, most_points.astype(np.int64))
    found = laid.meetings()
    ends, weights = np.concatenate([found["a"], found["b"]]), np.tile(found["weight"], 2)
    change = np.array([change_of(*own) for own in zip(choices, laid.extensions, strict=True)])
    interaction, met = np.bincount(ends, weights, size).astype(float), np.bincount(ends, minlength=size)
    return Traffic(nominal, domains, laid.grid, choices.copy(), change, interaction, met, state)


@compiled
def track_of(traffic: Traffic, flight: int, choice: Floats) -> tuple[Floats, float]:
    """The cut track, and its extension."""
    track, extension = fly(traffic.nominal, flight, choice)
    cut(track, traffic.grid.rule)
    return track, extension


@compiled
def put_clear(traffic: Traffic, flight: int, choice: Floats) -> float:
    """As `put`, where the flight is known to meet no other."""
    track, extension = track_of(traffic, flight, choice)
    add(traffic.grid, flight, track, traffic.nominal.facts[flight, BEGIN] + choice[DELAY])
    copy(choice, traffic.choices[flight])
    traffic.change[flight] = change_of(choice, extension)
    return 0.0


@compiled
def put(traffic: Traffic, flight: int, choice: Floats) -> float:
    """Put back a flight that was taken out. Returns its Φ_i, which is half of what Φ gains."""
    put_clear(traffic, flight, choice)
    _count(traffic.grid, traffic.interaction, traffic.met, flight, 1.0)
    return traffic.interaction[flight]


@compiled
def take(traffic: Traffic, flight: int) -> float:
    """Take a flight out. Returns the Φ_i that it had."""
    had = traffic.interaction[flight]
    if traffic.met[flight]:
        _count(traffic.grid, traffic.interaction, traffic.met, flight, -1.0)
    remove(traffic.grid, flight)
    return had


@compiled
def _count(grid: Grid, interaction: Floats, met: Ints, flight: int, sign: float) -> None:
    for other, _, _, later in meetings(grid, flight, track_in(grid, flight), 0.0, 0.0):
        term = weight(grid.rule, later)
        if term > 0:
            for end in (flight, other):
                met[end] += int(sign)
                interaction[end] = max(interaction[end] + sign * term, 1e-300) if met[end] else 0.0


@compiled
def rivals(grid: Grid, flight: int, track: Floats, begin: float) -> tuple[list[int], float]:
    """The flights that a track would interact with, and the Φ_i that it would have."""
    others, total = [flight for _ in range(0)], 0.0
    for other, _, _, later in meetings(grid, flight, track, begin, 0.0):
        term = weight(grid.rule, later)
        total += term
        if term > 0 and other not in others:
            others.append(other)
    return others, total


@kernel
def any_above(values: Floats, least: float, limits: Floats, state: np.ndarray) -> int:
    """A movable flight, drawn evenly among those with a value of `least` or more, and above 0. If none, −1."""
    for _ in range(50):
        flight = int(draw(state) * len(values))
        if values[flight] > 0 and values[flight] >= least and limits[flight, MOVABLE]:
            return flight
    drawn, seen = -1, 0
    for flight in range(len(values)):
        if values[flight] > 0 and values[flight] >= least and limits[flight, MOVABLE]:
            seen += 1
            drawn = flight if draw(state) * seen < 1 else drawn
    return drawn


@kernel
def copy(source: Floats, target: Floats) -> None:
    """Numba takes seconds to compile an assignment to a slice."""
    for place in range(len(source)):
        target[place] = source[place]
