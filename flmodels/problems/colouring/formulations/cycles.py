"""The edge formulation, with cutting planes for cliques and odd cycles, which are added as they are needed."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import pyomo.core as pyo

from flmodels.problems.colouring.data import ColouringData
from flmodels.problems.colouring.formulations import edge

_BROKEN_BY = 1e-6


def build(data: ColouringData) -> pyo.ConcreteModel:
    cliques = [(k, Q) for k, Q in data.cliques if len(Q) > 2]

    def separate(model: pyo.ConcreteModel) -> Iterator[Any]:
        """A level takes at most one flight of a clique Q, and at most every second flight of an odd cycle C.

        Σ_{i∈Q} x_ik ≤ 1 + Σ_{i<j∈Q} y_ijk, ∀ (Q, k) ∈ U
        Σ_{i∈C} x_ik ≤ (|C| − 1) / 2 + Σ_{(i,j)∈E_C} y_ijk, ∀ (C, k) ∈ V
        """
        x, y = model.x.extract_values(), model.y.extract_values()

        def row(k: int, flights: tuple[str, ...], pairs: Any, most: int) -> Any:
            tolerated = 0 if data.conflict_free else sum(model.y[i, j, k] for i, j in pairs)
            return sum(model.x[i, k] for i in flights) - tolerated <= most

        for k, Q in cliques:
            if sum(x[i, k] for i in Q) > 1 + _BROKEN_BY:
                yield row(k, Q, combinations(Q, 2), 1)
        for k, C, pairs in data.broken_cycles(x, y):
            yield row(k, C, pairs, (len(C) - 1) // 2)

    model = edge.build(data)
    model.name = "colouring, cycles"
    model.separate = separate
    model.notation |= {
        "(Q, k) ∈ U": "three or more flights Q that all conflict on level k",
        "(C, k) ∈ V": "flights C whose conflicts on level k form a cycle of odd length",
        "(i, j) ∈ E_C": "the pairs of adjacent flights on the cycle C",
    }
    return model
