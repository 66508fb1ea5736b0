"""Solve a compiled model with any solver, and believe only what can be checked."""

import math
import time
from dataclasses import dataclass, field, replace

import numpy as np

from flmodels.core.arrays import Floats
from flmodels.core.errors import SolverError
from flmodels.core.run import Run, ignore
from flmodels.core.status import Status, meets, up_to_step
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.profiles import Profile, usable_profile
from flmodels.dispatch.workers.job import Answer, CpText, Job, Solvable
from flmodels.dispatch.workers.pool import run_job

_LARGEST_SAFE_BOUND = 1e6  # on a variable; beyond it, presolve has been seen to cut off optima
_DENSE_COLUMN = 20_000  # entries
_NO_BOUND = 1e19  # solvers write infinity as 1e20 or more


@dataclass(frozen=True)
class Solution:
    """`objective` and `bound` are in the model's own sense."""

    status: Status
    values: Floats | None
    objective: float | None = None
    bound: float | None = None
    finished: bool = False  # the solver closed its own gap, though perhaps not to our tolerance
    refused: Floats | None = None  # the solver's own best, where it breaks a row once it is rounded
    # In place of `bound`, by stage. Each holds for the solutions that are no worse in the stages before it.
    stage_bounds: dict[str, float] = field(default_factory=dict)


def solve_model(model: Solvable, run: Run, start: Floats | None = None, *, by_cores: bool = False) -> Solution:
    """A stop is a status. `start` may leave columns open as NaN; it is completed, and kept as the fallback."""
    profile = usable_profile(run.settings.solver, "mip" if isinstance(model.payload, Matrix) else "cp")
    if by_cores:
        profile = replace(profile, presets=profile.presets | profile.cores)
    best = _Best(model, profile, run)
    if isinstance(model.payload, Matrix) and best.settle_without_solver(model.payload):
        return best.solution()
    if start is not None:
        _take_start(best, start)
        if not profile.warm_start:
            run.warn(f"{profile.name} takes no warm start; the start is kept only as the fallback")
    start = best.values if profile.warm_start else None
    careful = isinstance(model.payload, Matrix) and model.payload.largest_bound() > _LARGEST_SAFE_BOUND
    _call_solver(best, start, careful=careful)
    if best.infeasible and profile.careful and not careful:
        # Presolve sometimes calls a feasible model infeasible, and there is no solution to check that by.
        best.infeasible, best.bound = False, -math.inf
        _call_solver(best, start, careful=True)
    return best.solution()


class _Best:
    """The best checked solution and the best bound so far, as a minimisation."""

    def __init__(self, model: Solvable, profile: Profile, run: Run) -> None:
        self.model, self.profile, self.run = model, profile, run
        self.step = model.payload.objective_step() if isinstance(model.payload, Matrix) else None
        self.values: Floats | None = None
        self.refused: Floats | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self.infeasible = False
        self.nodes: int | None = None

    def settle_without_solver(self, matrix: Matrix) -> bool:
        """Solvers differ on empty models and on bounds that cross, and some refuse them."""
        empty = np.diff(matrix.rows.indptr) == 0
        fails = (matrix.row_lower > 0) | (matrix.row_upper < 0)
        self.infeasible = bool((matrix.lower > matrix.upper).any() or (empty & fails).any())
        if not self.infeasible and not len(matrix.cost):
            self.offer(Answer(np.zeros(0)))
            self.bound = self.objective
        return self.infeasible or self.values is not None

    def offer(self, answer: Answer) -> bool:
        """Keep a solution if it is better. Returns False if it breaks the model."""
        values, objective, payload = answer.values, answer.objective, self.model.payload
        if values is not None and isinstance(payload, Matrix):
            values = payload.rounded(values)
            if not payload.holds(values):
                self.refused = values if payload.objective(values) < self.objective else self.refused
                return False
            objective = payload.objective(values)
        if values is not None and objective is not None and objective < self.objective:
            self.values, self.objective, self.refused = values, objective, None
            self.run.on_solution(values)
        return True

    def take(self, answer: Answer) -> None:
        if not self.offer(answer):
            self.run.warn(f"{self.profile.name} gave a solution that breaks a row of the model once it is rounded")
        # The last word counts: a solver may take back a bound after numerical trouble.
        if answer.bound is not None and abs(answer.bound) < _NO_BOUND:
            self.bound = answer.bound
        self.infeasible = answer.infeasible
        self.run.history.solver_version = answer.version or self.run.history.solver_version
        self.nodes = self.nodes if answer.nodes is None else answer.nodes
        for message in answer.messages:
            self.run.warn(message)
        best, bound = (
            f"{self.model.sign * x:,.6g}" if math.isfinite(x) else "none" for x in (self.objective, self.bound)
        )
        self.run.progress(f"{self.profile.name}: objective {best}, bound {bound}")
        figures = (None if self.values is None else self.objective, self._safe_bound())
        self.run.on_figures(*(None if x is None else self.model.sign * x for x in figures))

    def solution(self) -> Solution:
        bound = None if self.infeasible else self._safe_bound()
        if self.values is None:
            status = Status.INFEASIBLE if self.infeasible else Status.UNKNOWN
        elif meets(self.objective, bound, self.step):
            # The bound itself is passed on: what is close enough here may not be for a part of the objective.
            status = Status.OPTIMAL
        else:
            status = Status.FEASIBLE
            if self.infeasible or (bound is not None and bound > self.objective):
                self.run.refute(f"{self.profile.name} claimed a proof that a checked solution refutes; it was dropped")
                bound = None
        finished = status == Status.OPTIMAL or (self.values is not None and meets(self.objective, self.bound))
        objective = None if self.values is None else self.model.sign * self.objective
        bound = None if bound is None else self.model.sign * bound
        return Solution(status, self.values, objective, bound, finished, self.refused)

    def _safe_bound(self) -> float | None:
        """The solver's bound less its tolerance, then rounded up to a value that the objective can take."""
        if not math.isfinite(self.bound):
            return None
        payload, step, profile = self.model.payload, self.step, self.profile
        slack = profile.absolute_tolerance + (profile.relative_tolerance + 1e-14) * abs(self.bound)
        if isinstance(payload, Matrix):
            slack += profile.cost_tolerance * float(np.abs(payload.cost).max(initial=0))
        if step is None or isinstance(payload, CpText):
            return self.bound - slack
        return payload.offset + up_to_step(self.bound - slack - payload.offset, step)


def _take_start(best: _Best, start: Floats) -> None:
    payload = best.model.payload
    if isinstance(payload, Matrix) and not np.isnan(start).any():
        refused = not best.offer(Answer(start))
    elif isinstance(payload, Matrix) and ((start < payload.lower) | (start > payload.upper)).any():
        refused = True
    else:
        # With the known columns fixed, presolve alone finds the rest.
        silent = replace(best.run.using(log=False, gap=0.0), on_figures=ignore, on_solution=ignore)
        completed = _Best(best.model, best.profile, silent)
        _call_solver(completed, start, fix_start=True)
        best.values, best.objective, refused = completed.values, completed.objective, completed.infeasible
    if refused:
        best.run.warn("the warm start breaks a constraint of the model, and was not used")


def _call_solver(best: _Best, start: Floats | None, *, fix_start: bool = False, careful: bool = False) -> None:
    profile, run = best.profile, best.run
    options = profile.solver_options(run.settings, run.warn) | (profile.careful if careful else {})
    if isinstance(best.model.payload, Matrix) and best.model.payload.densest_column() > _DENSE_COLUMN:
        options |= profile.dense_column
    if run.stop():
        return
    job = Job(
        backend=profile.backend,
        model=best.model.payload,
        solver_options=options,
        time_option=profile.options["time_limit"],
        stop_at=time.time() + run.remaining(),
        start=start,
        fix_start=fix_start,
        log=run.settings.log,
        executable=profile.path(),
    )
    try:
        run_job(job, run.stop, best.take, answers_signal=profile.answers_signal)
    except SolverError as error:
        if best.values is None:
            raise SolverError(f"{profile.name} failed: {error}") from None
        run.warn(f"{profile.name} failed, so the best plan up to then is kept: {error}")
    if best.nodes is not None:
        run.history.nodes = (run.history.nodes or 0) + int(best.nodes)
        best.nodes = None
