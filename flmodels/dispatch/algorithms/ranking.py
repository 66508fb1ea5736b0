"""The goals that a model ranks itself, with `model.ranking`: as stages for a solver, or as one objective for a file."""

from dataclasses import replace

import numpy as np

from flmodels.core.decimals import common_step, without_noise
from flmodels.core.errors import InputError
from flmodels.core.status import Stage
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.propagation import implied_bounds
from flmodels.dispatch.model.scaling import cost_size

_LARGEST_WEIGHTED = 1e12  # beyond it, floats lose the last goal
_ABOUT_WEIGHTS = "These weights rank the goals. Solve to a gap of 0, or the later goals are lost."
_REMEDY = "set model.ranking = [] to export the model's objective, or export one goal at a time"


def ranked_stages(model: CompiledMip) -> list[Stage]:
    """Each goal has the sense of the model's objective. With no objective, they are minimised."""
    stages: list[Stage] = []
    for name in model.ranking or ():
        cost, offset = model.goal(name)
        factor = model.sign / cost_size(replace(model.payload, cost=cost))
        is_whole = not cost[~model.payload.integer].any()
        step = common_step(without_noise(factor * np.append(cost, offset))) if is_whole else None
        stages.append(Stage(name, step, is_objective=not stages, factor=factor))
    return stages


def weighted(model: CompiledMip) -> tuple[Matrix, str]:
    """The matrix with an objective in which one step of each goal outweighs all the later goals; and that, in words."""
    matrix = model.payload
    lower, upper = implied_bounds(matrix)
    cost, offset, spread, terms = np.zeros(model.width), 0.0, 0.0, list[str]()
    for stage in reversed(ranked_stages(model)):
        own, constant = model.goal(stage.name)
        if terms and stage.step is None:
            raise InputError(
                f"a file has one objective, and no weight can rank the continuous goal {stage.name!r} above the next;"
                f" {_REMEDY}"
            )
        if not spread < _LARGEST_WEIGHTED:
            raise InputError(
                f"a file has one objective, and the goals after {stage.name!r} have too wide a range for a weighted"
                f" sum; bound their variables, or {_REMEDY}"
            )
        weight = stage.factor * ((np.floor(spread) + 1) / stage.step if terms and stage.step else 1)
        cost, offset = cost + weight * own, offset + weight * constant
        spread = float(np.abs(cost[cost != 0]) @ (upper - lower)[cost != 0])
        terms.insert(0, f"{abs(weight):.15g} * {stage.name}")
    note = f"objective = {' + '.join(terms)}. {_ABOUT_WEIGHTS}"
    return replace(matrix, cost=without_noise(cost), offset=float(offset)), note
