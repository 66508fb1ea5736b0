"""Small days, and oracles that work on tables of points and use nothing from flmodels."""

import itertools

import numpy as np

import flmodels as fl
from flmodels.run.case import Case
from tests.support import points

RADIUS_NM = 6371.0088 / 1.852
DEGREE_NM = RADIUS_NM * np.pi / 180


def problem_of(day, **parameters):
    return Case("interaction", day, parameters).problem


def plans_on_menu(problem):
    data = problem.data()
    return [data.plan_on_menu(np.array(taken)) for taken in itertools.product(*data.options.values())]


def as_requested(day, levels=(), delays=(), **more):
    flights = day.flights.set_index("flight")["rfl"]
    return fl.Plan(flights.to_dict() | dict(levels), delays=dict.fromkeys(flights.index, 0) | dict(delays), **more)


def with_columns(day, **columns):
    return fl.from_frames(**day.tables | {"flights": day.flights.assign(**columns)})


def knot(seed, flights=8, place=(46.0, 2.0)):
    """Bent, wobbling tracks through one small area, at odd times. Most climb or descend, some through the floor."""
    rng, tracks = np.random.default_rng(seed), {}
    for number in range(flights):
        times = np.cumsum(rng.uniform(25, 70, 12))
        heading = rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.12, 12))
        way = np.cumsum(np.diff(times, prepend=0) * [np.cos(heading), np.sin(heading)], axis=1) * rng.uniform(
            0.08, 0.13
        )
        north, east = (way - way[:, [6]] + rng.normal(0, 3, (2, 1))) / DEGREE_NM
        away = np.maximum(0, [times[3] - times, times - times[8]]) * rng.choice([0, 25, 40], (2, 1))
        feet = rng.choice([11_000, 12_000, 12_000]) - away.sum(axis=0) + rng.choice([-25, 0, 25], 12)
        longitude = (place[1] + east / np.cos(np.radians(place[0])) + 180) % 360 - 180
        times = np.round(1.7e9 + times + rng.uniform(0, 240), seed % 2 * 2)
        tracks[f"F{number}"] = list(zip(times, place[0] + north, longitude, feet, strict=True))
    return fl.from_frames(trajectories=points(**tracks))


def line(begin, start, end, feet=35_000, seconds=600):
    return [(begin, *start, feet), (begin + seconds, *end, feet)]


def by_flight(day):
    """Rows of time, x, y and z in NM, and feet."""
    tracks = {}
    for flight, own in day.trajectories.groupby("flight"):
        lat, lon = np.radians(own["latitude"]), np.radians(own["longitude"])
        place = RADIUS_NM * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        tracks[flight] = np.column_stack([own["time"], *place, own["altitude"]])
    return tracks


def at(track, times):
    rows = np.column_stack([np.interp(times, track[:, 0], column) for column in track.T])
    rows[:, 1:4] *= RADIUS_NM / np.linalg.norm(rows[:, 1:4], axis=1, keepdims=True)
    return rows


def length_nm(track):
    return np.linalg.norm(np.diff(track[:, 1:4], axis=0), axis=1).sum()


def too_close(a, b, more_nm=0.0, more_ft=0.0):
    """For each row of a and each row of b."""
    miles = np.sqrt(sum((a[:, None, axis] - b[None, :, axis]) ** 2 for axis in (1, 2, 3)))
    return (miles < 5 + more_nm) & (np.abs(a[:, None, 4] - b[None, :, 4]) < 1000 + more_ft)


def time_gaps(day, floor_ft=10_000):
    """By pair, t_a − t_b wherever they are too close, with each track resampled every second."""
    dense = {name: at(track, np.arange(track[0, 0], track[-1, 0])) for name, track in by_flight(day).items()}
    dense = {name: rows[rows[:, 4] >= floor_ft] for name, rows in dense.items()}
    return {
        (one, other): (a[:, None, 0] - b[None, :, 0])[too_close(a, b)]
        for (one, a), (other, b) in itertools.combinations(dense.items(), 2)
    }


def overlap(apart_s, error_s):
    """Equation (1) by Simpson's rule between the corners of the triangles, with times in minutes."""
    apart, error = apart_s / 60, error_s / 60
    corners = np.unique(np.add.outer([0, apart], [-error, 0, error]))
    low, high = corners[:-1], corners[1:]

    def product(t):
        return np.maximum(0, error - abs(t)) * np.maximum(0, error - abs(t - apart)) / error**4

    return ((high - low) * (product(low) + 4 * product((low + high) / 2) + product(high)) / 6).sum()


def by_pieces(day, error_s, generous):
    """Φ where the segments are the pieces, each tried at 21 points. `generous` allows for what lies between those."""

    def meet(a, b):
        between = generous * (np.abs(a[1] - a[0]) + np.abs(b[1] - b[0])) / 2
        return too_close(a, b, np.linalg.norm(between[1:4]), between[4]).any()

    pieces = {
        name: [
            at(track, np.linspace(p[0], q[0], 21)) for p, q in itertools.pairwise(track) if max(p[4], q[4]) >= 10_000
        ]
        for name, track in by_flight(day).items()
    }
    return sum(
        2 * overlap(max(0, abs(a[0, 0] - b[0, 0]) - 20), error_s)
        for one, other in itertools.combinations(pieces.values(), 2)
        for a, b in itertools.product(one, other)
        if abs(a[0, 0] - b[0, 0]) < 2 * error_s + 20 and meet(a, b)
    )


def by_points(day, error_s):
    """Φ by Figures 13 and 14."""
    total = 0.0
    runs = [
        [at(track, np.arange(t, min(t + 20, track[-1, 0]) + 1e-6, 5)) for t in track[:, 0]]
        for track in by_flight(day).values()
    ]
    for one, other in itertools.combinations(runs, 2):
        for a, b in itertools.product(one, other):
            if abs(a[0, 0] - b[0, 0]) < 2 * error_s:
                above = (a[:, None, 4] >= 10_000) & (b[None, :, 4] >= 10_000)
                total += 2 * overlap(a[0, 0] - b[0, 0], error_s) if (too_close(a, b) & above).diagonal().any() else 0
    return total
