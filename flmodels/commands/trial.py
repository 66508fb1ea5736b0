"""One run of `compare`, in the process that `isolation` starts for it."""

import gc
import logging
import pickle
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from flmodels.commands.attempting import attempt, run_options, scored, seconds_spent, versions
from flmodels.commands.posing import pose, solver_for
from flmodels.commands.verdict import verdict
from flmodels.core.errors import FlmodelsError, InputError, SolverError
from flmodels.core.instance import Instance
from flmodels.core.observer import Observer
from flmodels.core.options import Options
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem, Score
from flmodels.core.registry import ProblemEntry
from flmodels.core.result import relative_gap
from flmodels.core.status import Status
from flmodels.dispatch.child import Parent
from flmodels.dispatch.compiler import Compiled, CompiledMip
from flmodels.dispatch.deadline import no_collecting
from flmodels.dispatch.outline import model_size
from flmodels.dispatch.profiles import profiles
from flmodels.dispatch.relaxation import Relaxation
from flmodels.formats.loader import catalogue
from flmodels.problems import registry
from flmodels.problems.running import Outcome
from flmodels.study.comparison.fingerprints import plain
from flmodels.study.comparison.records import CRASHED, FAILED_CHECK, FAILURES, OUT_OF_MEMORY, SKIPPED, Measured, Run

_WARM_UP_INSTANCE, _WARM_UP_S = "crossing", 30.0
_MOST_POINTS = 300

inside = threading.Event()  # set in a run's own process


def main(scratch: str) -> None:
    parent = Parent(scratch)
    inside.set()
    logging.getLogger("flmodels").disabled = True
    trial = _Trial(parent)
    try:
        instance, entry, (run, parameters, wants_lp) = map(pickle.loads, parent.next_job())
        with no_collecting():
            _warm_up(entry, run, parameters)
        gc.freeze()
        registry().add(entry, replace=True)
        measured, plan = trial.run(instance, entry, run, parameters)
    except Exception as error:
        measured, plan = Measured(status=trial.failure(error), reason=_cause(error), **trial.size), None
    parent.send("solved", (replace(measured, versions=versions()), plan))
    failed = measured.status in (SKIPPED, *FAILURES)
    parent.send("done", {} if failed else trial.lp_bound(measured, run.time_limit if wants_lp else None))
    # The parent ends this process, and the solver's with it.
    parent.next_job()


def _cause(error: Exception) -> str:
    if isinstance(error, FlmodelsError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if "site-packages" not in frame.filename] or frames
    return f"{type(error).__name__}: {error} (in {own[-1].name}, line {own[-1].lineno})"


def _warm_up(entry: ProblemEntry, run: Run, parameters: dict[str, Any]) -> None:
    """Imports, compiled loops and the solver's process are no part of a method's time. A user's code is not run."""
    if not entry.is_built_in:
        return
    ours = registry().problem(entry.name)
    method = entry.method(run.method)
    steps = [(method, reduce) for reduce in {False, run.reduce}] if method.is_built_in else []
    # A search may settle so small a day without its solver.
    if not steps or (run.solver and method.kind not in ("mip", "cp")):
        steps.append((ours.formulation("auto"), False))
    for step, reduce in steps:
        with suppress(FlmodelsError):
            posed = pose(ours, catalogue()[_WARM_UP_INSTANCE], None, parameters)
            data, options = posed.data(), run_options(time.monotonic(), _WARM_UP_S, run.solver, 0.0, run.threads, 0)
            if run.solver or step.default_solver is None:
                scored(posed, step, attempt(posed, data, step, reduce, _start(run), options))


def _start(run: Run) -> str | None:
    return "auto" if run.warm_start else None


class _Trial(Observer):
    def __init__(self, parent: Parent) -> None:
        self._parent, self._lock = parent, threading.Lock()
        self.size: dict[str, Any] = {}
        self._nodes: int | None = None
        self._refuted: list[str] = []
        self._trace: list[tuple[float, float | None, float | None]] = []
        self._relaxation: Relaxation | None = None
        self._penalty: float | None = None
        self._in_users_method = False

    def run(
        self, instance: Instance, entry: ProblemEntry, run: Run, parameters: dict[str, Any]
    ) -> tuple[Measured, Plan | None]:
        method = entry.method(run.method)
        solver = solver_for(method, run.solver)
        self._parent.send("started", None)
        began = time.monotonic()
        options = run_options(began, run.time_limit, solver, run.gap, run.threads, run.seed, observer=self)
        problem = self._problem = pose(entry, instance, None, parameters)
        data = problem.data()
        self._loaded, self._in_users_method = time.monotonic(), not method.is_built_in
        outcome = attempt(problem, data, method, run.reduce, _start(run), options)
        seconds = seconds_spent(began, self._loaded, outcome.build_seconds)
        try:
            plan, score = scored(problem, method, outcome)
        except SolverError as error:
            plan, measured = None, Measured(status=FAILED_CHECK, reason=str(error))
        else:
            measured = self._judged(outcome, score, options)
            self._trace.append((seconds["build"] + seconds["solve"], measured.model_objective, measured.model_bound))
        return replace(
            measured,
            **self.size,
            load_seconds=seconds["load"],
            build_seconds=seconds["build"],
            solve_seconds=seconds["solve"],
            heuristic=method.kind == "heuristic",
            nodes=self._nodes,
            solver_version=outcome.solver_version,
            solver_options=profiles()[solver].settings(replace(options, messages=[])) if solver else {},
            messages=[*problem.notes, *options.messages],
            refuted=list(dict.fromkeys(self._refuted)),
            trace=_thinned(self._trace),
        ), plan

    def failure(self, error: Exception) -> str:
        """A refusal by one of our methods is a skip. From a user's method it is more likely a slip."""
        if isinstance(error, MemoryError):
            return OUT_OF_MEMORY
        return SKIPPED if isinstance(error, InputError) and not self._in_users_method else CRASHED

    def _judged(self, outcome: Outcome, score: Score, options: Options) -> Measured:
        problem = self._problem
        status, bound = verdict(problem, outcome, score, options)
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
        return Measured(
            status=status.value,
            objective=plain(score.objective),
            bound=plain(bound),
            gap=relative_gap(status, score.objective, bound),
            model_objective=plain(total),
            model_bound=plain(model_bound),
            metrics=plain(score.metrics),
            stated_on=_stated_on(problem),
            only_for=outcome.only_for,
            maximise=problem.maximise,
            ideal=plain(problem.ideal()),
            goals=plain(goals),
        )

    def lp_bound(self, measured: Measured, seconds: float | None) -> dict[str, Any]:
        """`lp_bound` is on the same terms as `bound`: for the plans that are no worse in the higher goals."""
        if self._relaxation is None or self._problem.sampled:
            return {}
        if seconds is None:
            return {"lp_skipped": True}
        value, remark = self._relaxation.solve(seconds)
        if value is None:
            return {"messages": [*measured.messages, f"there is no LP bound: {remark}"]}
        bound = None if self._penalty is None else float(f"{value - self._penalty:.12g}")
        if bound is not None and self._penalty and measured.ideal is not None:
            bound = min(bound, measured.ideal) if measured.maximise else max(bound, measured.ideal)
        return {"model_lp_bound": value, "lp_bound": bound}

    def built(self, model: Compiled) -> None:
        self.size = {**model_size(model), "in_rounds": model.in_rounds}
        self._parent.send("built", self.size)
        if isinstance(model, CompiledMip):
            self._relaxation = Relaxation(model, _objective_stage(self._problem))

    def reached(self, objective: float | None, bound: float | None) -> None:
        with self._lock:
            _, last_objective, last_bound = self._trace[-1] if self._trace else (0, None, None)
            objective, bound = plain((objective, bound))
            # A round of cuts starts its bound afresh, though the last round's still holds.
            if last_bound is not None and not self._problem.stages():
                tighter = min if self._problem.maximise else max
                bound = last_bound if bound is None else tighter(bound, last_bound)
            if (objective, bound) != (last_objective, last_bound):
                self._trace.append((round(time.monotonic() - self._loaded, 3), objective, bound))

    def searched(self, nodes: int) -> None:
        with self._lock:
            self._nodes = (self._nodes or 0) + int(nodes)

    def refuted(self, claim: str) -> None:
        self._refuted.append(claim)


def _stated_on(problem: Problem) -> str:
    if goal := _objective_stage(problem):
        return goal
    return "".join(problem.objective_notes()[:1]).removeprefix("objective = ") if problem.ranked else ""


def _objective_stage(problem: Problem) -> str | None:
    return next((stage.name for stage in problem.stages() if stage.is_objective), None)


def _thinned(points: list[Any]) -> list[Any]:
    places = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS)).round().astype(int)
    return [points[place] for place in places]
