"""How many flights of a clique one level can hold. Such rows count, which groups and big-M rows do only badly."""

import math

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.problems.cliques import covering_cliques
from flmodels.problems.knapsack.graph import BudgetGraph
from flmodels.problems.knapsack.groups import Group
from flmodels.problems.knapsack.rule import DRAWS, HOEFFDING
from flmodels.problems.knapsack.tables import FIT

_MOST_PAYMENTS = 30_000  # beyond this, finding the cliques takes too long


def clique_capacities(graph: BudgetGraph) -> dict[Group, int]:
    """Cliques of options, each with the most that can be taken, where that leaves out two or more."""
    rule = graph.rule
    if rule.kind >= DRAWS or not 0 < len(graph.payer) <= _MOST_PAYMENTS:
        return {}
    options = len(graph.flight)
    pair = graph.payer.astype(np.int64) * options + rule.other
    order = np.argsort(pair)
    pair = pair[order]
    penalty, mean = np.append(0, rule.penalty), np.append(0, rule.penalty * rule.probability / 2)
    capacities = {}
    for clique in covering_cliques(graph.links.T.tolist()):
        if len(clique) > 3:
            members = np.array(clique, np.int64)
            wanted = members[:, None] * options + members
            place = np.minimum(np.searchsorted(pair, wanted), len(pair) - 1)
            payments = np.where(pair[place] == wanted, order[place] + 1, 0)
            # Column t is for t + 1 on the level, since a member pays 0 for itself.
            cheapest, least_means = np.sort(penalty[payments]), np.sort(mean[payments])
            affords = _affords(graph, rule.budget[members, None], rule.gamma[members], cheapest, least_means)
            # So many can be taken only if as many can each afford their cheapest companions.
            most = int(np.count_nonzero(affords.sum(axis=0) > np.arange(len(clique))))
            if most < len(clique) - 1:
                capacities[clique] = most
    return capacities


def _affords(graph: BudgetGraph, budget: Floats, gamma: Floats, penalties: Floats, means: Floats) -> np.ndarray:
    """Whether each row's budget could hold with its first 1, 2, ... entries. It errs only towards yes."""
    place = np.arange(penalties.shape[1])
    # The weight of entry j among the first t + 1, of which the last Γ count.
    later = place[:, None] - place
    weights = np.clip(gamma[:, None, None] - later, 0, 1) * (later >= 0)
    affords = np.einsum("itj,ij->it", weights, penalties) <= (budget + 2 * FIT) * (1 + FIT)
    if graph.rule.kind == HOEFFDING and graph.rule.epsilon:
        deviation = np.sqrt(-math.log(graph.rule.epsilon) / 2 * np.cumsum(penalties**2, axis=1))
        affords |= (np.cumsum(means, axis=1) + deviation <= budget * (1 + FIT)) | (graph.rule.epsilon == 1)
    return affords
