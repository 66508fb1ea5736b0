"""Helpers and oracles. The oracles use nothing from flmodels."""

import itertools
import random
from pathlib import Path

import pandas as pd
import pytest

import flmodels as fl
from flmodels.core.run import Run
from flmodels.core.settings import Settings
from flmodels.core.stop import Stop

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the third-party data sets are not beside the checkout")


def solver_param(name, *before):
    found = fl.list()["solvers"][name]["found"]
    return pytest.param(*before, name, marks=pytest.mark.skipif(not found, reason=f"{name} is not installed"))


SOLVERS = [solver_param(name) for name in fl.list()["solvers"]]
FORMULATIONS = [
    (problem, name)
    for problem, about in fl.list()["problems"].items()
    for name, method in about["methods"].items()
    if method["kind"] == "mip"
]
SMALL = {
    **dict.fromkeys(fl.list()["problems"], "budgets"),
    **{"colouring": "crowded", "route-level": "junction", "equitable": "junction", "interaction": "crossing"},
}


def run_on(solver, seconds=60, **settings):
    return Run(Settings(solver=solver, **settings), Stop().after(seconds))


def write_folder(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def renamed(instance, names):
    """The same day, with its first flights under these names."""
    new = dict(zip(instance.flights["flight"], names, strict=False))
    columns = dict.fromkeys(("flight", "flight_a", "flight_b"), new)
    return fl.from_frames(**{name: table.replace(columns) for name, table in instance.tables.items()})


def points(**flights):
    """flight=[(time, latitude, longitude, altitude), ...]"""
    rows = [(flight, *point) for flight, track in flights.items() for point in track]
    return pd.DataFrame(rows, columns=["flight", "time", "latitude", "longitude", "altitude"])


def assert_same_tables(one, other):
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


class TinyColouring:
    """A seeded instance that is small enough to enumerate. Seeds take turns in the kind of costs and lists."""

    def __init__(self, seed, draw_cost=None):
        rng = random.Random(seed)
        names = [f"F{n}" for n in range(rng.randint(4, 7))]
        draw_cost = (
            draw_cost
            or [
                lambda: rng.randint(0, 4),
                lambda: rng.randint(-10, 40) / 10,
                lambda: rng.uniform(0, 3),
                lambda: rng.randint(0, 9) / 3,
            ][seed % 4]
        )
        self.costs = {}
        flights, levels = [], []
        for name in names:
            rfl, ceiling = rng.choice([340, 350, 350]), rng.choice([350, 410])
            flights.append((name, rfl, ceiling))
            if rng.random() < 0.6:
                self.costs[name] = {level: draw_cost() for level in rng.sample([340, 350, 360], rng.randint(1, 3))}
                levels += [(name, level, cost) for level, cost in self.costs[name].items()]
            else:
                self.costs[name] = {k: abs(k - rfl) / 10 for k in (rfl - 10, rfl, rfl + 10) if k <= ceiling}
        density = rng.choice([0.4, 0.7, 1.0])
        self.pairs = [
            (*rng.sample(pair, 2), rng.choice([None, None, None, None, 340, 350]))
            for pair in itertools.combinations(names, 2)
            for _ in range(rng.choice([1, 1, 2]))
            if rng.random() < density
        ]
        self.instance = fl.from_frames(
            flights=pd.DataFrame(flights, columns=["flight", "rfl", "ceiling"]),
            levels=pd.DataFrame(levels, columns=["flight", "level", "cost"]),
            conflicts=pd.DataFrame(self.pairs, columns=["flight_a", "flight_b", "level"]),
        )
        self.parameters = {"max_shift": 1}

    def score(self, levels):
        conflicts = {
            frozenset((a, b)) for a, b, only in self.pairs if levels[a] == levels[b] and only in (None, levels[a])
        }
        return len(conflicts), sum(self.costs[name][level] for name, level in levels.items())

    def plans(self):
        return (dict(zip(self.costs, levels, strict=True)) for levels in itertools.product(*self.costs.values()))

    def optimum(self):
        return min(map(self.score, self.plans()))
