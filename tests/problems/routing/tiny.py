"""Seeded days on tiny networks, and their optima by enumeration. The oracle uses nothing from flmodels."""

import functools
import itertools
import math
import random
from collections import Counter
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd

import flmodels as fl

RADIUS_NM = 6371.0088 / 1.852


def vector(latitude, longitude):
    north, east = math.radians(latitude), math.radians(longitude)
    return np.array([math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)])


def miles(a, b):
    return 2 * RADIUS_NM * math.asin(np.linalg.norm(a - b) / 2)


def crossing(a, b, c, d):
    """Where the arcs ab and cd cross, or None."""
    line = np.cross(np.cross(a, b), np.cross(c, d))
    point = line / np.linalg.norm(line) * np.sign(line @ a)
    within = all(miles(p, point) + miles(point, q) < miles(p, q) + 1e-6 for p, q in ((a, b), (c, d)))
    return point if within else None


@cache
class TinyRouting:
    """Seeds take turns in listed or computed routes, slots and widening."""

    def __init__(self, seed, flights=5):
        rng = random.Random(seed)
        self.period, self.widen, self.slots = rng.choice([5, 7.5, 15, 15]), int(seed % 5 == 3), int(seed % 3 == 2)
        self.parameters = {"period": self.period, "widen": self.widen, "slots": self.slots, "routes": 2, "overlap": 1}
        places = {"A": (46, 0), "B": (46.1, 3), "C": (47, 1.4), "D": (45, 1.6)}
        places |= {name: (rng.uniform(45.6, 46.4), rng.uniform(1, 2)) for name in "PQR"}
        self.at = {name: vector(*place) for name, place in places.items()}
        links = [("P", "Q"), ("Q", "R"), *((airport, via) for airport in "ABCD" for via in rng.sample("PQR", 2))]
        graph = nx.Graph((a, b, {"miles": miles(self.at[a], self.at[b])}) for a, b in links)

        self.flights, self.routes, self.levels, listed = {}, {}, {}, []
        for name in (f"F{n}" for n in range(flights - self.slots)):
            ends = rng.sample("ABCD", 2)
            self.flights[name] = (*ends, 85_500 + rng.randint(0, 400), rng.randint(380, 480))
            paths = list(itertools.islice(nx.shortest_simple_paths(graph, *ends, "miles"), 2))
            extra = [(nx.path_weight(graph, p, "miles") - nx.path_weight(graph, paths[0], "miles")) / 5 for p in paths]
            self.routes[name] = {" ".join(path): (path, cost) for path, cost in zip(paths, extra, strict=True)}
            if seed % 2:
                self.routes[name] = {f"r{n}": (path, rng.randint(-5, 30) / 10) for n, path in enumerate(paths[::-1])}
                listed += [(name, route, " ".join(path), cost) for route, (path, cost) in self.routes[name].items()]
            self.levels[name] = {350: 0, 330: rng.randint(0, 4)} if rng.random() < 0.4 else {350: 0}
        self.passages = self._passages()

        schedule = pd.DataFrame(self.flights.values(), columns=["origin", "destination", "departure", "speed_kt"])
        levels = [(name, *level) for name, costs in self.levels.items() for level in costs.items()]
        self.instance = fl.from_frames(
            flights=schedule.assign(flight=list(self.flights), rfl=350),
            levels=pd.DataFrame(levels, columns=["flight", "level", "cost"]),
            waypoints=pd.DataFrame([(n, *p) for n, p in places.items()], columns=["waypoint", "latitude", "longitude"]),
            airways=pd.DataFrame(links, columns=["from", "to"]),
            routes=pd.DataFrame(listed, columns=["flight", "route", "waypoints", "cost"]) if listed else None,
        )

    def _passages(self):
        """(flight, route) -> [(area, miles flown)]"""
        paths = {(name, route): path for name in self.flights for route, (path, _) in self.routes[name].items()}
        airports = {end for flight in self.flights.values() for end in flight[:2]}
        points = {name: self.at[name] for name in sorted(self.at) if name not in airports}
        used = sorted({tuple(sorted(leg)) for path in paths.values() for leg in itertools.pairwise(path)})
        for one, other in itertools.combinations(used, 2):
            if len({*one, *other}) == 4 and (point := crossing(*(self.at[end] for end in one + other))) is not None:
                points[one, other] = point
        area = {}
        for name, point in points.items():
            area[name] = next((founder for founder in area.values() if miles(points[founder], point) < 5), name)
        passages = {}
        for key, path in paths.items():
            passages[key], flown = [], 0
            for a, b in itertools.pairwise(path):
                on_leg = [name for name in points if name == b or (tuple(sorted((a, b))) in list(name))]
                passages[key] += [(area[name], flown + miles(self.at[a], points[name])) for name in on_leg]
                flown += miles(self.at[a], self.at[b])
        return passages

    def options(self, name):
        return list(itertools.product(self.routes[name], self.levels[name], range(self.slots + 1)))

    def cells(self, name, route, level, slot):
        departure, speed = self.flights[name][2:]
        return {
            (area, (departure + 3600 * flown / speed) // (60 * self.period) + slot + shift, level)
            for area, flown in self.passages[name, route]
            for shift in range(-self.widen, self.widen + 1)
        }

    def score(self, options):
        """`options` has a (route, level, slot) for each flight."""
        chosen = dict(zip(self.flights, options, strict=True))
        cells = [self.cells(name, *option) for name, option in chosen.items()]
        load = Counter(cell for own in cells for cell in own)
        points = {cell for cell, flights in load.items() if flights > 1}
        printed = (
            {(area, flight[2] // (60 * self.period), k) for area, _ in self.passages[name, route] for k in levels}
            for (name, flight), levels in zip(self.flights.items(), self.levels.values(), strict=True)
            for route in self.routes[name]
        )
        return {
            "max_cluster": max(load.values(), default=1),
            "excess": sum(load[cell] - 1 for cell in points),
            "cost": sum(self.routes[f][j][1] + self.levels[f][k] + s for f, (j, k, s) in chosen.items()),
            "conflict_points": len(points),
            "conflicts_per_flight": sum(load[cell] for cell in points) / len(chosen),
            "flown": max(len(own & points) for own in cells),
            "printed": max(len(row & points) for row in printed),
        }

    @functools.cached_property
    def scores(self):
        return [self.score(options) for options in itertools.product(*map(self.options, self.flights))]

    def optimum(self, goal):
        return min(map(goal.of, self.scores))

    def plan(self, options):
        routes, levels, slots = (dict(zip(self.flights, column, strict=True)) for column in zip(*options, strict=True))
        return fl.Plan(levels, routes=routes, delays={name: 60 * self.period * slot for name, slot in slots.items()})

    def random_options(self, rng):
        return [rng.choice(self.options(name)) for name in self.flights]

    def score_plan(self, plan):
        slots = {name: round(plan.delays.get(name, 0) / 60 / self.period) for name in self.flights}
        return self.score([(plan.routes[name], plan.levels[name], slots[name]) for name in self.flights])


class Goal:
    def __init__(self, problem, of, objective=0, **parameters):
        self.problem, self.of, self.objective, self.parameters = problem, of, objective, parameters

    def arguments(self, case):
        return {"instance": case.instance, "problem": self.problem, **case.parameters, **self.parameters}


def _weighted(alpha, beta):
    return Goal(
        "route-level", lambda s: (s["max_cluster"] + alpha * s["excess"] + beta * s["cost"],), alpha=alpha, beta=beta
    )


GOALS = {
    "staged": Goal("route-level", lambda s: (s["max_cluster"], s["excess"], s["cost"]), objective=1),
    "weighted": _weighted(0.4, 0.3),
    "flown": Goal("equitable", lambda s: (s["flown"],), count="flown"),
    "printed": Goal("equitable", lambda s: (s["printed"],), count="printed"),
}

tiny = functools.cache(TinyRouting)
