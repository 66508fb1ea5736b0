"""How large the subsets of the formulation `subsets` are, and whether there are too many to build."""

import math

from flmodels.core.errors import InputError
from flmodels.problems.knapsack.data import KnapsackData

_MOST_SUBSETS, _MOST_MEMBERS = 500_000, 5_000_000


def subset_sizes(data: KnapsackData) -> dict[tuple[str, int], int]:
    """The size of each option's subsets. It refuses a model that cannot be built."""
    for i, gamma in data.gamma.items():
        if not gamma.is_integer():
            raise InputError(f"subsets needs an integer gamma, but flight {i!r} has {gamma}; use dual or cuts")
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
