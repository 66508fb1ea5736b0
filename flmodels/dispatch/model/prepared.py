"""A model as one solver is given it, and the way back from that solver's answer."""

from dataclasses import replace

import numpy as np

from flmodels.core.arrays import Floats, Ints
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.model.scaling import cost_unit, in_units, row_factors, scaled_rows
from flmodels.dispatch.model.sos import sets_as_binaries, with_binaries
from flmodels.dispatch.model.wide_rows import tightened, wide_rows, without_small_terms
from flmodels.dispatch.profiles import Profile
from flmodels.dispatch.workers.job import Answer


class Prepared:
    """`matrix` is for the solver. `too_wide` are the rows on which that solver's proofs cannot be trusted.

    With `narrowed`, those rows are relaxed until they can be. Solutions with an objective above `cutoff` may be lost.
    """

    def __init__(self, model: Matrix, profile: Profile, cutoff: float = np.inf, *, narrowed: bool = False) -> None:
        self._width, self._trusted_range = len(model.cost), profile.trusted_range
        self._replaced_sets = () if profile.sos else model.sets
        matrix = sets_as_binaries(model) if self._replaced_sets else model
        self._units = matrix.units
        matrix = tightened(in_units(matrix), cutoff)
        if narrowed:
            matrix = without_small_terms(matrix, profile.trusted_range)
        self.too_wide: Ints = wide_rows(matrix.constraints, profile.trusted_range)
        self._keeps_rows = not narrowed
        self._factors = row_factors(matrix.constraints, matrix.integer)
        self.cost_unit = cost_unit(model)
        matrix = matrix.with_rows(scaled_rows(matrix.constraints, self._factors))
        # In a small unit, a constant would swamp the costs.
        self._constant = 0.0 if self.cost_unit == 1 else matrix.offset
        self.matrix = replace(matrix, cost=matrix.cost / self.cost_unit, offset=matrix.offset - self._constant)

    def start(self, values: Floats) -> Floats:
        return with_binaries(self._replaced_sets, values) / self._units

    def values(self, found: Floats) -> Floats:
        return (found * self._units)[: self._width]

    def further_rows(self, rows: Rows) -> tuple[Rows, bool]:
        """Rows that are added during the search; and whether the solver can be trusted with them."""
        rows = rows.widened(len(self._units)).in_units(self._units)
        return scaled_rows(rows, row_factors(rows, self.matrix.integer)), not len(wide_rows(rows, self._trusted_range))

    def restored(self, answer: Answer) -> Answer:
        objective, bound, root_bound = (
            None if figure is None else figure * self.cost_unit + self._constant
            for figure in (answer.objective, answer.bound, answer.root_bound)
        )
        duals = answer.duals if self._keeps_rows else None
        return replace(
            answer,
            values=None if answer.values is None else self.values(answer.values),
            duals=None if duals is None else duals * self._factors * self.cost_unit,
            objective=objective,
            bound=bound,
            root_bound=root_bound,
        )
