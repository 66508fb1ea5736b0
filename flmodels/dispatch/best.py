"""The best checked solution and the best bound of a solve so far."""

import math

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.run import Run
from flmodels.core.status import TOLERANCE, Status, meets, up_to_step
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.scaling import cost_size, cost_unit
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.profiles import Profile
from flmodels.dispatch.solution import Solution
from flmodels.dispatch.workers.job import NO_BOUND, Answer


class Best:
    """Its figures are those of a minimisation. `proven` is a bound from an earlier solve."""

    def __init__(self, model: Solvable, profile: Profile, run: Run, proven: float = -math.inf) -> None:
        self.model, self.profile, self.run, self.proven = model, profile, run, proven
        self.matrix = model.payload if isinstance(model.payload, Matrix) else None
        self._step = self.matrix.objective_step() if self.matrix else None
        self._size, self._tolerance = 1.0, profile.absolute_tolerance
        if matrix := self.matrix:
            self._size, unit = cost_size(matrix), cost_unit(matrix)
            # In a large unit, each column's cost may be off by the tolerance.
            self._tolerance *= unit if unit <= 1 else unit * np.count_nonzero(matrix.cost)
            self._tolerance += profile.cost_tolerance * float(np.abs(matrix.cost * matrix.units).max(initial=0))
        self.values: Floats | None = None
        self.refused: Floats | None = None
        self.cut_off: Floats | None = None
        self.duals: Floats | None = None
        self.objective = self._announced = math.inf
        self.bound = -math.inf
        self.root_bound: float | None = None
        self.infeasible = False

    def settle_without_solver(self) -> bool:
        """Solvers differ on empty models and on bounds that cross, and some refuse them."""
        if (matrix := self.matrix) is None:
            return False
        empty = np.diff(matrix.rows.indptr) == 0
        fails = (matrix.row_lower > 0) | (matrix.row_upper < 0)
        self.infeasible = bool((matrix.lower > matrix.upper).any() or (empty & fails).any())
        if not self.infeasible and not len(matrix.cost):
            self.offer(np.zeros(0))
            self.proven, self.duals = self.objective, np.zeros(len(empty))
        return self.infeasible or self.values is not None

    def offer(self, values: Floats, objective: float | None = None) -> bool:
        """Keep a solution if it is better. Returns False if it breaks the model."""
        if self.matrix:
            values = self.matrix.cleaned(values)
            objective = self.matrix.objective(values)
            if not self.matrix.holds(values):
                self.refused = values if objective < self.objective else self.refused
                return False
            separator = self.model.separator
            if objective < self.objective and separator is not None and separator.broken_by(values, self.matrix):
                self.cut_off, self.refused = values, None
                return False
        if objective is not None and objective < self.objective:
            self.values, self.objective = values, objective
            self.refused, self.cut_off = (self._if_better(other) for other in (self.refused, self.cut_off))
            self.run.on_solution(values)
        return True

    def _if_better(self, values: Floats | None) -> Floats | None:
        if values is None or self.matrix is None:
            return None
        objective = self.matrix.objective(values)
        return values if objective < self.objective and not self._meets(self.objective, objective) else None

    def take(self, answer: Answer) -> None:
        if answer.values is not None:
            self.offer(answer.values, answer.objective)
        elif answer.objective is not None and self.model.separator is None:
            self._announced = answer.objective
        # The last word counts: a solver may take back a bound after numerical trouble.
        if answer.bound is not None and abs(answer.bound) < NO_BOUND:
            self.bound = answer.bound
        if answer.root_bound is not None and abs(answer.root_bound) < NO_BOUND:
            self.root_bound = answer.root_bound
        self.infeasible = answer.infeasible
        self.duals = self.duals if answer.duals is None else answer.duals
        self.run.history.solver_version = answer.version or self.run.history.solver_version
        for message in answer.messages:
            self.run.warn(message)
        shown = self.objective if answer.values is not None else min(self.objective, self._announced)
        self.report(self.profile.name, shown, self.safe_bound())

    def report(self, who: str, objective: float, bound: float) -> None:
        self.run.progress(f"{who}: objective {self.text_of(objective)}, bound {self.text_of(bound)}")
        self.run.on_figures(self._own(objective), self._own(bound))

    def text_of(self, figure: float, digits: int = 6) -> str:
        own = self._own(figure)
        return "none" if own is None else f"{own:,.{digits}g}"

    def begin_again(self) -> None:
        """Keep the bound that has been reached, since a new search starts from none."""
        self.proven, self.bound, self.refused = self.safe_bound(), -math.inf, None

    @property
    def is_optimal(self) -> bool:
        if self.values is None or self.infeasible:
            return False
        bound = self.safe_bound()
        # An objective that moves in no steps can be too large for the solver's tolerance to be within ours.
        is_close = self._step is None and 0 <= self.objective - bound <= TOLERANCE * abs(self.objective)
        return self._meets(self.objective, bound, self._step) or (is_close and self._has_closed_its_gap())

    def _has_closed_its_gap(self) -> bool:
        return self._meets(self.objective, self.bound) or math.isclose(self.objective, self.bound, rel_tol=1e-12)

    def solution(self) -> Solution:
        bound = math.inf if self.infeasible else self.safe_bound()
        if self.values is None:
            status = Status.INFEASIBLE if self.infeasible else Status.UNKNOWN
        else:
            # The bound itself is passed on: what is close enough here may not be for a part of the objective.
            status = Status.OPTIMAL if self.is_optimal else Status.FEASIBLE
            if status == Status.FEASIBLE and bound > self.objective:
                self.run.refute(
                    f"{self.profile.name} reported a proof that a checked solution contradicts; the proof was discarded"
                )
                bound = -math.inf
        has_root = self.root_bound is not None and math.isfinite(bound)
        return Solution(
            status,
            self.values,
            self._own(self.objective),
            self._own(bound),
            root_bound=self._own(min(self.root_bound or 0, self.objective)) if has_root else None,
            duals=None if self.duals is None else self.model.sign * self.duals,
            finished=self.is_optimal or (self.values is not None and self._has_closed_its_gap()),
            refused=self.refused,
            cut_off=self.cut_off,
        )

    def safe_bound(self) -> float:
        return self.made_safe(self.bound)

    def is_unbeaten_by(self, bound: float) -> bool:
        """Whether a part of the model that has this bound holds no better solution."""
        if self.values is None or not math.isfinite(bound):
            return bound == math.inf
        bound = self.made_safe(bound)
        return bound >= self.objective or self._meets(self.objective, bound, self._step)

    @property
    def cutoff(self) -> float:
        """Every better solution has at most this objective."""
        return self.objective - (self._step or 0)

    def made_safe(self, bound: float) -> float:
        """A bound less the solver's tolerance, then rounded up to a value that the objective can take."""
        if not math.isfinite(bound):
            return self.proven
        matrix, profile = self.matrix, self.profile
        bound -= self._tolerance + (profile.relative_tolerance + 1e-14) * abs(bound)
        if matrix and self._step:
            bound = matrix.offset + up_to_step(bound - matrix.offset, self._step)
        return max(self.proven, bound)

    def _meets(self, objective: float, bound: float, step: float | None = None) -> bool:
        """In the unit of the costs, so that tiny ones are not all within the tolerance."""
        constant = self.matrix.offset if self.matrix and self._size != 1 else 0.0
        return meets((objective - constant) / self._size, (bound - constant) / self._size, step and step / self._size)

    def _own(self, figure: float) -> float | None:
        return self.model.sign * figure + 0.0 if math.isfinite(figure) else None
