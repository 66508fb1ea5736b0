"""Small general MIPs, and other programs' readers of our files."""

import itertools
import random
import re
import subprocess

import highspy
import numpy as np
import pyomo.core as pyo
import pyscipopt
from scipy.optimize import linprog


class RandomMip:
    """Four integers and up to three continuous variables, with whole, decimal or arbitrary data."""

    def __init__(self, seed):
        rng = random.Random(seed)
        number = [
            lambda: rng.randint(-4, 4),
            lambda: rng.randint(-40, 40) / 10,
            lambda: rng.uniform(-4, 4),
        ][seed % 3]
        self.integers = [(0, 1), (0, 1), (-1, 1), (0, 2)]
        self.continuous = [(0, 2.5), (-1.5, 3), (0, 4)][: rng.randint(0, 3)]
        width = len(self.integers) + len(self.continuous)
        self.cost, self.constant = np.array([number() for _ in range(width)], float), number()
        self.rows = np.array([[number() * (rng.random() < 0.7) for _ in range(width)] for _ in range(5)], float)
        self.sides = np.array([number() + 1 for _ in range(5)], float)
        self.sign = rng.choice([1, -1])

    def model(self, row_scales=(1,) * 5, cost_scale=1, unit=1):
        """`unit` multiplies the continuous variables' values."""
        model = pyo.ConcreteModel()
        model.n = pyo.Var(range(4), within=pyo.Integers, bounds=lambda _, i: self.integers[i])
        model.z = pyo.Var(
            range(len(self.continuous)), bounds=lambda _, i: tuple(unit * side for side in self.continuous[i])
        )
        variables = [*model.n.values(), *(z if unit == 1 else z / unit for z in model.z.values())]

        def dot(numbers):
            return sum(float(a) * x for a, x in zip(numbers, variables, strict=True))

        model.goal = pyo.Objective(expr=dot(cost_scale * self.cost) + cost_scale * self.constant, sense=self.sign)
        model.rows = pyo.ConstraintList()
        for number, (row, side) in enumerate(zip(self.rows, self.sides.tolist(), strict=True)):
            row, side = row_scales[number] * row, row_scales[number] * side
            model.rows.add(dot(row) <= side if number % 2 else dot(-row) >= -side)
        return model

    def optimum(self):
        """Every choice of the integers, each with its LP. None if there is no solution."""
        values = []
        for whole in itertools.product(*(range(low, high + 1) for low, high in self.integers)):
            room, cost = self.sides - self.rows[:, :4] @ whole, self.sign * (self.cost[:4] @ whole + self.constant)
            if not self.continuous:
                values += [cost] * bool((room >= -1e-9).all())
            elif (lp := linprog(self.sign * self.cost[4:], self.rows[:, 4:], room, bounds=self.continuous)).success:
                values.append(cost + lp.fun)
        return self.sign * min(values) if values else None


def read_with_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def read_with_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def read_with_cbc(path):
    answer = path.with_name("cbc.txt")
    subprocess.run(["cbc", path, "-solve", "-solution", answer], check=True, capture_output=True)
    found = re.match(r"Optimal - objective value (\S+)", answer.read_text())
    return float(found[1]) if found else None


def read_with_glpk(path):
    answer = path.with_name("glpk.txt")
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run(["glpsol", kind, path, "--write", answer], check=True, capture_output=True)
    found = re.search(r"(?m)^s (?:mip \d+ \d+ o|bas \d+ \d+ f f) (\S+)", answer.read_text())
    return float(found[1]) if found else None


READERS = {"highs": read_with_highs, "scip": read_with_scip, "cbc": read_with_cbc, "glpk": read_with_glpk}
READINGS = [(suffix, name) for name in READERS for suffix in (".mps", ".lp")]
