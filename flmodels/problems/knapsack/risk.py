"""The risk that a flight overspends, given the payments that it faces. Scoring uses this, and no method does."""

import math
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from flmodels.airspace.sampling import add_drawn_costs, add_flown_costs, flight_keys
from flmodels.core.arrays import Floats
from flmodels.problems.knapsack.tables import RiskEstimate, most_that_fits

_CONFIDENCE = 0.95


def running_sum(terms: Floats) -> float:
    """Added one by one, in their order."""
    return float(np.cumsum(terms)[-1])


def risk_by_budget(flight: str, faced: pd.DataFrame, chance: RiskEstimate) -> Callable[[float], float]:
    """The flight's risk as the estimate judges it, as a function of its budget."""
    penalty, probability = faced["penalty"].to_numpy(), faced["probability"].to_numpy()
    if chance.estimate == "hoeffding":
        worst, mean, squares = map(running_sum, (penalty, penalty * probability / 2, penalty**2))

        def hoeffding(budget: float) -> float:
            if worst <= most_that_fits(budget):
                return 0.0
            # An underflow must not pass for no risk at all.
            return 1.0 if budget <= mean else max(sys.float_info.min, math.exp(-2 * (budget - mean) ** 2 / squares))

        return hoeffding

    totals = np.zeros(chance.samples)
    payer, *others = flight_keys([flight, *faced["other"]], chance.seed)
    for row, other in enumerate(others):
        if chance.estimate == "draws":
            add_drawn_costs(totals, payer, other, penalty[row], probability[row])
        else:
            intervals = np.array(faced["intervals_s"].iloc[row], float).reshape(-1, 2)
            add_flown_costs(totals, payer, other, penalty[row], intervals, 60.0 * chance.window_min)
    return lambda budget: int(np.count_nonzero(totals > most_that_fits(budget))) / chance.samples


def worst_risk_interval(worst: float, samples: int, flights: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, for the greatest of so many flights' risks."""
    if not flights:
        return 0.0, 0.0
    hits, tail = round(worst * samples), (1 - _CONFIDENCE) / 2
    # The lower end must allow for having picked the worst. The upper end need only cover the flight that truly is.
    low = betaincinv(hits, samples - hits + 1, tail / flights) if hits else 0.0
    high = betaincinv(hits + 1, samples - hits, 1 - tail) if hits < samples else 1.0
    return float(low), float(high)


def more_than(conflicts: float, probabilities: pd.Series) -> float:
    """The chance that more than so many of these independent conflicts occur."""
    counts = np.ones(1)
    for probability in probabilities:
        counts = np.convolve(counts, [1 - probability, probability])
    return float(counts[np.arange(len(counts)) > conflicts].sum())
