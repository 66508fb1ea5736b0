import math
import random
from collections import defaultdict

import flmodels as fl
from course import mark


def first_temperature(worsening, chance):
    return -worsening / math.log(chance)


mark("temperature", first_temperature)

# HUB, A and E all conflict, which is three pairs. E on FL340 leaves one. Every other move that is allowed leaves more.
mark("tabu-move", ("E", 340))


def search(data, options, start):
    """The best of ten annealings, in which a conflict weighs as much as four levels."""
    rng, neighbours = random.Random(options.seed or 0), defaultdict(list)
    for i, j, k in data.clashes:
        neighbours[i, k].append(j)
        neighbours[j, k].append(i)
    movers = sorted({i for i, _ in neighbours})

    def met(levels, i, k):
        return sum(levels[j] == k for j in neighbours[i, k])

    def anneal(steps):
        levels = {i: data.levels[i][0] for i in data.flights}
        for step in range(steps):
            temperature = 0.5 * 0.2 ** (step / steps)
            i = rng.choice(movers)
            old, new = levels[i], rng.choice(data.levels[i])
            rise = data.cost[i, new] - data.cost[i, old] + 4 * (met(levels, i, new) - met(levels, i, old))
            if rise <= 0 or rng.random() < math.exp(-rise / temperature):
                levels[i] = new
        return levels

    def rank(levels):
        return sum(met(levels, i, k) for i, k in levels.items()), sum(data.cost[option] for option in levels.items())

    return fl.Plan(min((anneal(50_000) for _ in range(10)), key=rank))


mark("own-heuristic", search)
