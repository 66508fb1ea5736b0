"""Seeded instances that are small enough to enumerate, and the four rules, written from their definitions."""

import itertools
import math
import random
from functools import cache

import pandas as pd

import flmodels as fl

PROBLEMS = ["knapsack", "robust", "robust-share", "chance"]


def frames(flights, conflicts, levels=None):
    """flights: (flight, rfl, budget); conflicts: (a, b, penalty_a, penalty_b, probability); levels with profits."""
    tables = {
        "flights": pd.DataFrame(flights, columns=["flight", "rfl", "budget"]),
        "conflicts": pd.DataFrame(conflicts, columns=["flight_a", "flight_b", "penalty_a", "penalty_b", "probability"]),
    }
    if levels:
        tables["levels"] = pd.DataFrame(levels, columns=["flight", "level", "profit"])
    return fl.from_frames(**tables)


def clique(names, budget, rfl=350, probability=1):
    pairs = itertools.combinations(names, 2)
    return [(name, rfl, budget) for name in names], [(a, b, 1, 1, probability) for a, b in pairs]


@cache
class Tiny:
    """Seeds take turns in the kind of numbers: whole, tenths, floats and thirds."""

    def __init__(self, seed, whole_gamma=False, stretch=lambda rng, amount: amount):
        """`stretch` changes each budget and penalty."""
        rng = random.Random(seed)
        draw = [
            lambda low, high: rng.randint(low, high),
            lambda low, high: rng.randint(10 * low, 10 * high) / 10,
            rng.uniform,
            lambda low, high: rng.randint(3 * low, 3 * high) / 3,
        ][seed % 4]
        names = [f"F{n}" for n in range(rng.randint(5, 7))]
        gammas = [0, 1, 2, 2, 3] if whole_gamma else [0.5, 1, 1.5, 2, 2.3, 7 / 3]
        self.settings = {
            "knapsack": {},
            "robust": {"gamma": rng.choice(gammas[1:])},
            "robust-share": {"share": rng.choice([0.2, 0.4, 0.6])},
            "chance": {"epsilon": rng.choice([0, 0.05, 0.25, 0.5, 0.8])},
        }
        self.rfl, self.profit, self.budget, self.own = {}, {}, {}, {}
        flights, levels = [], []
        for name in names:
            rfl, budget = self.rfl.setdefault(name, rng.choice([340, 350, 350, 350])), stretch(rng, draw(1, 4))
            self.own[name] = {"gamma": rng.choice(gammas), "share": rng.random()} if rng.random() < 0.25 else {}
            flights.append({"flight": name, "rfl": rfl, "budget": budget, **self.own[name]})
            self.profit[name] = {}
            for level in sorted({rfl, *rng.sample([340, 350, 360], rng.choice([0, 1, 2, 2]))}):
                profit, own = rng.choice([None, draw(-1, 4)]), rng.choice([None, None, None, draw(0, 4)])
                own = own and stretch(rng, own)
                levels.append((name, level, profit, own))
                self.profit[name][level] = int(level == rfl) if profit is None else profit
                self.budget[name, level] = budget if own is None else own

        self.pays, conflicts = {}, []
        for a, b in itertools.combinations(names, 2):
            # A row for one level comes last here, so that it overrides the row for all.
            for only in rng.choice([[], [None], [None], [None], [None], [350], [None, 350]]):
                probability, for_a, for_b = rng.choice([1, 0, rng.random(), rng.random() / 4]), draw(0, 3), draw(0, 3)
                for_a, for_b = stretch(rng, for_a), stretch(rng, for_b)
                conflicts.append((a, b, only, probability, for_a, for_b))
                for level in [only] if only else [340, 350, 360]:
                    self.pays[a, b, level], self.pays[b, a, level] = (for_a, probability), (for_b, probability)
        rng.shuffle(conflicts)
        self.instance = fl.from_frames(
            flights=pd.DataFrame(flights),
            levels=pd.DataFrame(levels, columns=["flight", "level", "profit", "budget"]),
            conflicts=pd.DataFrame(
                conflicts, columns=["flight_a", "flight_b", "level", "probability", "penalty_a", "penalty_b"]
            ),
        )

    def plans(self, among=None, level=None):
        if level:
            lists = {name: [level, None] for name, rfl in self.rfl.items() if rfl == level}
        else:
            lists = {name: self.profit[name] for name in among or self.rfl}
        for levels in itertools.product(*lists.values()):
            yield {name: k for name, k in zip(lists, levels, strict=True) if k}

    def holds(self, problem, plan, flight, more=0, level=None):
        on, budget = plan[flight], (self.budget[flight, plan[flight]] + more) * (1 + 1e-15)
        faced = [self.pays[flight, j, on] for j in plan if plan[j] == on and (flight, j, on) in self.pays]
        penalties, given = [p for p, _ in faced], {**self.settings[problem], **self.own[flight]}
        if sum(penalties) <= budget + 1e-9:
            return True
        if problem == "robust":
            whole, part = int(given["gamma"]), given["gamma"] % 1
            worst = itertools.permutations([*penalties, *[0] * (whole + 1 - len(penalties))], whole + 1)
            return max(sum(some[:-1]) + part * some[-1] for some in worst) <= budget + 1e-9
        if problem == "robust-share":
            could = [j for j in self.rfl if on in self.profit[j] and level in (None, self.rfl[j])]
            return given["share"] * sum(self.pays.get((flight, j, on), [0])[0] for j in could) <= budget + 1e-9
        if problem == "chance":
            slack = max(0, budget - sum(p * q / 2 for p, q in faced))
            return given["epsilon"] > 0 and math.exp(-2 * slack**2 / sum(p * p for p in penalties)) <= given["epsilon"]
        return False

    def passes(self, problem, plan, level=None):
        return all(self.holds(problem, plan, flight, level=level) for flight in plan)

    def worth(self, plan):
        return sum(self.profit[name][level] for name, level in plan.items())

    def optimum(self, problem, among=None, level=None):
        """None where no plan exists."""
        passing = (plan for plan in self.plans(among, level) if self.passes(problem, plan, level))
        return max(map(self.worth, passing), default=None)

    def solve(self, problem, **options):
        return fl.solve(self.instance, problem, **{**self.settings[problem], **options})
