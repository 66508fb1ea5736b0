"""The model (1) to (5) on fewer cells, with the same optimum and the same LP bound.

A cell that only one flight can reach never holds a conflict, so it goes. Cells with the same options always
hold the same load, so one stands for them all, with a weight.
"""

import pyomo.core as pyo

from flmodels.problems.routing.data import RouteLevelData
from flmodels.problems.routing.formulations import arc_path


def build(data: RouteLevelData) -> pyo.ConcreteModel:
    model = arc_path.build(data.compacted())
    model.name = "route-level, compact"
    # Both count flights. A solver that knows it can round its bounds up.
    model.y.domain = model.R.domain = pyo.NonNegativeIntegers
    return model
