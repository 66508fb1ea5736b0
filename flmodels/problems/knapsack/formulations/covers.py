"""Extended cover inequalities in place of the budget constraints.

A cover C is a minimal set of neighbours that exceeds the budget of flight i on level k. E is the set of its other
neighbours that are at least as costly as every member of C. So any |C| flights of C ∪ E also exceed the budget:

    Σ_{j∈C∪E} x_jk + (|E| + 1) x_ik ≤ |C| + |E|
"""

from collections.abc import Iterator
from typing import Any

import pyomo.core as pyo

from flmodels.problems.knapsack.data import KnapsackData
from flmodels.problems.knapsack.formulations.assignment import assignment_model


def build(data: KnapsackData) -> pyo.ConcreteModel:
    model = assignment_model(data, "knapsack, covers")
    model.in_rounds = False  # covers count even the smallest penalty
    model.COVERS = pyo.Set(
        initialize=[(i, k, n) for n, (i, k, _, _) in enumerate(data.covers)],
        dimen=3,
        doc="(i, k, C, E) ∈ K: a minimal set C that exceeds the budget of i on level k,"
        " and the other neighbours E that are at least as costly as every member of C",
    )

    def row(model: pyo.ConcreteModel, i: str, k: int, C: tuple[str, ...], E: tuple[str, ...]) -> Any:
        return sum(model.x[j, k] for j in C + E) + (len(E) + 1) * model.x[i, k] <= len(C) + len(E)

    @model.Constraint(model.COVERS, doc="Σ_{j∈C∪E} x_jk + (|E| + 1) x_ik ≤ |C| + |E|")
    def extended_cover(model: pyo.ConcreteModel, i: str, k: int, n: int) -> object:
        return row(model, *data.covers[n])

    def separate(model: pyo.ConcreteModel) -> Iterator[Any]:
        for cover in data.broken_covers(model.x.extract_values()):
            yield row(model, *cover)

    if not data.lists_all_covers:
        model.separate = separate
    return model
