"""The model (1) to (5) on fewer cells, with the same optimum and the same LP bound.

A cell that only one flight can reach never has a conflict, so it is removed. Cells with the same options always contain
the same number of flights, so they are merged into one cell with a weight.
"""

import pyomo.core as pyo

from flmodels.problems.routing.data import RouteLevelData
from flmodels.problems.routing.formulations import arc_path


def build(data: RouteLevelData) -> pyo.ConcreteModel:
    model = arc_path.build(data.compacted())
    model.name = "route-level, compact"
    # y and R count flights. Declaring them integer lets the solver round its bounds up.
    model.y.domain = model.R.domain = pyo.NonNegativeIntegers
    return model
