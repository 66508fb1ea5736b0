"""The first robust model of section IV-A: a knapsack row for every Γ neighbours."""

import math
from itertools import combinations

import pyomo.core as pyo

from flmodels.core.errors import InputError
from flmodels.problems.knapsack.assignment import assignment_model, tidy_sum
from flmodels.problems.knapsack.data import KnapsackData

_MOST_SUBSETS, _MOST_MEMBERS = 500_000, 5_000_000


def build(data: KnapsackData) -> pyo.ConcreteModel:
    size = _sizes(data)
    # A subset that fits the budget needs no row.
    subsets = {
        (i, k, number): subset
        for i, k in data.binding
        for number, subset in enumerate(combinations(data.penalty[i, k].items(), size[i, k]))
        if tidy_sum(p for _, p in subset) > data.room[i, k]
    }
    model = assignment_model(data, "robust, subsets")
    model.SUBSETS = pyo.Set(initialize=list(subsets), dimen=3, doc="flight i, level k, and the number of the subset S")

    @model.Constraint(model.SUBSETS, doc="Σ_{j∈S} p̄_ij x_jk + M x_ik ≤ M + P_ik, for each S of Γ_i neighbours")
    def budget(model: pyo.ConcreteModel, i: str, k: int, number: int) -> object:
        subset = subsets[i, k, number]
        most = tidy_sum(p for _, p in subset)
        charge = sum(p * model.x[j, k] for j, p in subset)
        return charge + tidy_sum([most, -data.room[i, k]]) * model.x[i, k] <= most

    return model


def _sizes(data: KnapsackData) -> dict[tuple[str, int], int]:
    """The size of each option's subsets. It refuses a model that cannot be built."""
    for i, gamma in data.gamma.items():
        if not gamma.is_integer():
            raise InputError(f"subsets needs a whole gamma, not {gamma} as for flight {i!r}; use dual or cuts")
    size = {(i, k): min(int(data.gamma[i]), len(data.penalty[i, k])) for i, k in data.binding}
    counts = {option: math.comb(len(data.penalty[option]), members) for option, members in size.items()}
    subsets, members = sum(counts.values()), sum(counts[option] * size[option] for option in size)
    if subsets > _MOST_SUBSETS or members > _MOST_MEMBERS:
        how_many = f"{subsets:,}" if subsets < 10**18 else f"about 10^{math.log10(subsets):.0f}"
        raise InputError(
            f"the subsets model is too large: it has {how_many} subsets, and is built only for up to"
            f" {_MOST_SUBSETS:,}, with {_MOST_MEMBERS:,} members in all; use dual or cuts"
        )
    return size
