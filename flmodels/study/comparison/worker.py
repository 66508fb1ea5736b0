"""One run of `compare`, in the process that `isolation` starts for it."""

import gc
import logging
import pickle
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from flmodels.core import clock
from flmodels.core.errors import FlmodelsError, InputError
from flmodels.core.findings import Findings
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.registry import Method
from flmodels.core.result import Result
from flmodels.core.run import History
from flmodels.core.settings import Settings
from flmodels.core.status import Status
from flmodels.core.tuning import Tuning
from flmodels.dispatch.algorithms.relaxation import lp_optimum
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.hooks import goals_of
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.solvable import Solvable
from flmodels.dispatch.profiles import profiles
from flmodels.dispatch.workers.child import Parent
from flmodels.dispatch.workers.forking import fork_here
from flmodels.dispatch.workers.pool import add_worker, dismiss_workers
from flmodels.formats.library import PREFIX
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.method import run_method
from flmodels.run.result import FailedCheck, switches_not_applied, versions
from flmodels.run.settings import settings_for
from flmodels.study.comparison.fingerprints import plain
from flmodels.study.comparison.records import CRASHED, FAILED_CHECK, FAILURES, OUT_OF_MEMORY, SKIPPED, Measured, RunSpec
from flmodels.study.comparison.warm_up import WarmUp

_MOST_POINTS = 3_000  # of a trace: enough for its integrals

inside = threading.Event()  # set in a run's own process

_warmed_up: set[WarmUp | None] = set()


def prepare(warm_up: WarmUp | None) -> None:
    """In the template that runs are copied from."""
    logging.getLogger("flmodels").disabled = True
    if warm_up in _warmed_up:
        return
    if warm_up and warm_up.solver:
        with suppress(Exception):
            import_module(f"flmodels.dispatch.backends.{profiles()[warm_up.solver].backend}")
    add_worker(fork_here)
    # The run does it again if it fails, and then reports the cause.
    with suppress(Exception):
        _warm_up(warm_up)
    dismiss_workers()
    versions()


def main_in_copy(scratch: str) -> None:
    # Every copy would draw the same numbers.
    np.random.seed()
    add_worker(fork_here)
    main(scratch)


def main(scratch: str) -> None:
    parent = Parent(scratch)
    inside.set()
    logging.getLogger("flmodels").disabled = True
    threading.Thread(target=_report_compiling, args=(parent,), daemon=True).start()
    measurement = _Measurement(parent)
    try:
        instance, entry, (spec, parameters, wants_lp) = map(pickle.loads, parent.next_job())
        _warm_up(WarmUp.of(entry, spec, parameters))
        gc.freeze()
        registry().add(entry, replace=True)
        source = PREFIX + spec.library if spec.library else instance
        measured, plan = measurement.run(Case(entry.name, source, parameters), spec)
    except Exception as error:
        measured, plan = Measured(status=measurement.failure(error), reason=_cause(error), **measurement.size), None
    parent.send("solved", (replace(measured, versions=versions()), plan))
    failed = measured.status in (SKIPPED, *FAILURES)
    parent.send("done", {} if failed else measurement.lp_bound(measured, spec.time_limit if wants_lp else None))
    # The parent ends this process, and the solver's with it.
    parent.next_job()


def _warm_up(warm_up: WarmUp | None) -> None:
    if warm_up and warm_up not in _warmed_up:
        warm_up.run()
    _warmed_up.add(warm_up)


def _report_compiling(parent: Parent) -> None:
    """A loop that the tiny day did not need may be compiled during the run. The time limit does not count that."""
    while True:
        behind = time.monotonic() - clock.now()
        time.sleep(1)
        if (seconds := time.monotonic() - clock.now() - behind) > 0.01:
            parent.send("compiling", {"seconds": seconds})


def _cause(error: Exception) -> str:
    if isinstance(error, FlmodelsError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    return f"{type(error).__name__}: {error} (in {own[-1].name}, line {own[-1].lineno})"


def _settings(method: Method, spec: RunSpec) -> Settings:
    chosen = {name: getattr(spec, name) for name in ("solver", "time_limit", "gap", "threads", "seed", "reduce")}
    return settings_for(method, warm_start="auto" if spec.warm_start else None, tuning=Tuning(**spec.tuning), **chosen)


class _Measurement:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self.size: dict[str, Any] = {}
        self._history: History | None = None
        self._relaxation: Solvable | None = None
        self._penalty: float | None = None
        self._presolves = True

    def run(self, case: Case, spec: RunSpec) -> tuple[Measured, Plan | None]:
        self._case, self._method = case, case.entry.method(spec.method)
        settings = _settings(self._method, spec)
        self._presolves = settings.tuning.presolve
        self._parent.send("started", None)
        history = self._history = History(on_built=self._built)
        try:
            result = run_method(case, self._method, settings, history, measuring=True)
        except FailedCheck as error:
            plan, measured, end = None, Measured(status=FAILED_CHECK, reason=str(error)), []
        else:
            plan, measured = result.plan, self._measured(result, history.outcome, history.score)
            end = [(history.method_seconds(), measured.model_objective, measured.model_bound)]
        seconds = history.seconds(history.solved)
        presolved_rows, presolved_columns = history.presolved_size or (None, None)
        return replace(
            measured,
            **self.size,
            load_seconds=seconds["load"],
            build_seconds=seconds["build"],
            solve_seconds=seconds["solve"],
            heuristic=self._method.kind == "heuristic",
            presolved_rows=presolved_rows,
            presolved_columns=presolved_columns,
            nodes=history.nodes,
            solver_version=history.solver_version,
            solver_options=profiles()[settings.solver].solver_options(settings) if settings.solver else {},
            not_applied=switches_not_applied(settings),
            messages=[*case.problem.notes, *history.messages],
            refuted=list(dict.fromkeys(history.refuted)),
            trace=_thinned((_trace(case.problem, history) if measured.own_objective is None else []) + end),
        ), plan

    def failure(self, error: Exception) -> str:
        """A refusal by one of our methods is a skip. From a user's method it is more likely a mistake."""
        if isinstance(error, MemoryError):
            return OUT_OF_MEMORY
        in_users_method = self._history and self._history.loaded and not self._method.is_built_in
        return SKIPPED if isinstance(error, InputError) and not in_users_method else CRASHED

    def _measured(self, result: Result, outcome: Findings[Plan], score: Score) -> Measured:
        problem, status, bound = self._case.problem, result.status, result.bound
        checked = status in (Status.OPTIMAL, Status.FEASIBLE)
        total = score.objective + score.penalty if checked and score.objective is not None else None
        self._penalty = score.penalty if checked or not problem.ranked else None
        if stages := problem.stages():
            model_bound = bound
            reached = [score.metrics[stage.name] if checked else None for stage in stages]
            proven = [outcome.stage_bounds.get(stage.name) for stage in stages]
            if status == Status.OPTIMAL:
                proven = [None if least is None else value for value, least in zip(reached, proven, strict=True)]
            goals = [*zip((stage.name for stage in stages), reached, proven, strict=True)]
        else:
            model_bound = (
                total if status == Status.OPTIMAL else outcome.bound if problem.ranked or problem.sampled else bound
            )
            goals = [("the models' objective" if problem.ranked else "the objective", total, model_bound)]
        model, known = result.model, self._case.library_entry
        own = model if outcome.own_objective else None
        return Measured(
            status=status.value,
            model_status=model.status.value if model else None,
            root_bound=model.root_bound if model else None,
            own_objective=own.objective if own else None,
            own_bound=own.bound if own else None,
            objective=plain(score.objective),
            bound=plain(bound),
            gap=result.gap,
            model_objective=plain(total),
            model_bound=plain(model_bound),
            metrics=plain(score.metrics),
            stated_on=_stated_on(problem),
            only_for=outcome.only_for,
            maximise=problem.maximise,
            ideal=plain(problem.ideal()),
            goals=plain(goals),
            library=plain(result.library),
            model_best_known=None if known is None else known.best if stages else known.model_best,
        )

    def lp_bound(self, measured: Measured, seconds: float | None) -> dict[str, Any]:
        """`lp_bound` holds where `bound` does: for the plans that are no worse in the higher goals."""
        if self._relaxation is None or self._case.problem.sampled or measured.own_objective is not None:
            return {}
        if seconds is None:
            return {"lp_skipped": True}
        value, remark = lp_optimum(self._relaxation, seconds)
        if value is None:
            return {"messages": [*measured.messages, f"there is no LP bound: {remark}"]}
        bound = None if self._penalty is None else float(f"{value - self._penalty:.12g}")
        if bound is not None and self._penalty and measured.ideal is not None:
            bound = min(bound, measured.ideal) if measured.maximise else max(bound, measured.ideal)
        return {"model_lp_bound": value, "lp_bound": bound}

    def _built(self, model: Compiled) -> None:
        self.size = {**model.size(), "in_rounds": model.in_rounds or model.separator is not None}
        self._parent.send("built", self.size)
        if self._history and self._presolves:
            # In rounds and in a decomposition, the first model that the solver gets is not the one of this size.
            self._history.wants_presolved_size = not (self.size["in_rounds"] or self._method.decomposition)
        # The LP of the model that is decomposed says nothing of a decomposition's strength.
        if isinstance(model, CompiledMip) and not self._method.decomposition:
            # Only the matrix is kept, so that the Pyomo model can go.
            matrix, sign = model.with_found_rows(), model.sign
            if (
                (goal := _objective_stage(self._case.problem))
                and (goals := goals_of(model.model)) is not None
                and goal in goals
            ):
                (cost, offset), sign = model.goal(goal), 1
                matrix = replace(matrix, cost=cost, offset=offset)
            self._relaxation = Solvable(matrix, sign)


def _trace(problem: Problem, history: History) -> list[tuple[float, float | None, float | None]]:
    points: list[tuple[float, float | None, float | None]] = []
    last: tuple[Any, Any] = None, None
    for at, objective, bound in plain(history.timeline()):
        # A round of cuts starts its bound afresh, though the last round's still holds.
        if last[1] is not None and not problem.stages():
            bound = last[1] if bound is None else (min if problem.maximise else max)(bound, last[1])
        if (objective, bound) != last:
            points.append((at, *(last := (objective, bound))))
    return points


def _stated_on(problem: Problem) -> str:
    if goal := _objective_stage(problem):
        return goal
    return "".join(problem.objective_notes()[:1]).removeprefix("objective = ") if problem.ranked else ""


def _objective_stage(problem: Problem) -> str | None:
    return next((stage.name for stage in problem.stages() if stage.is_objective), None)


def _thinned(points: list[Any]) -> list[Any]:
    places = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS)).round().astype(int)
    return [points[place] for place in places]
