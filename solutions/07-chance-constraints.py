import math

import numpy as np

from course import mark


def hoeffding(penalties, probabilities, budget):
    mean = sum(p * q / 2 for p, q in zip(penalties, probabilities, strict=True))
    if sum(penalties) <= budget:
        return 0
    if budget <= mean:
        return 1
    return math.exp(-2 * (budget - mean) ** 2 / sum(p**2 for p in penalties))


mark("7.1", hoeffding)


def simulated(penalties, probabilities, budget):
    rng, shape = np.random.default_rng(0), (100_000, len(penalties))
    costs = (rng.random(shape) < probabilities) * rng.random(shape) * penalties
    return (costs.sum(axis=1) > budget).mean()


mark("7.2", simulated)

# 0.999^n ≤ 0.05. That is about 3 / risk, whatever the risk.
mark("7.3", math.ceil(math.log(0.05) / math.log(0.999)))
