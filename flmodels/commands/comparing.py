"""The commands `compare` and `report`."""

import logging
import os
import pickle
import sys
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle

from flmodels.commands import trial
from flmodels.commands.attempting import check_options
from flmodels.commands.posing import require_reducible, solver_for
from flmodels.commands.progress import is_shown
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.core.registry import ProblemEntry
from flmodels.core.wording import count, harmless
from flmodels.dispatch.profiles import profiles
from flmodels.formats.files import format_suffix
from flmodels.formats.loader import Source, load
from flmodels.problems import registry
from flmodels.study.comparison.comparison import Analysis, Comparison, row_in_brief
from flmodels.study.comparison.design import Design, design_of
from flmodels.study.comparison.executors import as_they_finish, submitting
from flmodels.study.comparison.fingerprints import instance_digest
from flmodels.study.comparison.grid import Grid
from flmodels.study.comparison.isolation import Task
from flmodels.study.comparison.publishing import OUTPUTS, publish, withdraw, write_results
from flmodels.study.comparison.records import FAILURES, LOST, SKIPPED, Measured, Row, Run
from flmodels.study.comparison.store import Store, Study

_JOBS_ELSEWHERE = 64

_logger = logging.getLogger("flmodels")


@reads_files
def compare(
    instances: Source | Iterable[Source],
    problem: str | None = None,
    *,
    methods: Iterable[str] | None = None,
    solvers: Iterable[str] | None = None,
    seeds: Iterable[int] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    reduce: bool | None = None,
    warm_start: bool | str | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    gap: float | None = None,
    lp_bound: bool | None = None,
    out: str | os.PathLike[str] | None = None,
    retry: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
    colours: int | None = None,
    **parameters: Any,
) -> Comparison:
    """Run instances × methods × solvers × seeds × the values in `vary`, each in a process of its own.

    `instances` may also be a TOML study file, whose keys are these keywords; one that is given here comes first.
    By default every formulation of `colouring` runs as it is written, on its usual solver, with seed 0 and one thread,
    for at most 60 s. `memory_limit` is in MB. Rows are saved in `out` as they end, and are not run again, unless they
    failed and `retry` is set. `jobs` runs go at a time: here, on a Dask `scheduler`, or on any `executor`.
    The result has the DataFrames `table`, `summary` and `lp_bounds`, its `figures`, and any `contradictions`.
    """
    if trial.inside.is_set():
        raise InputError(
            "each run imports the module of your method, and that calls compare again; move the call to another file"
        )
    keywords: dict[str, Any] = {
        "problem": problem,
        "methods": methods,
        "solvers": solvers,
        "seeds": seeds,
        "vary": vary,
    }
    keywords |= {"parameters": parameters, "colours": colours, "reduce": reduce, "warm_start": warm_start, "out": out}
    limits = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads, "gap": gap}
    design = design_of(instances, {**keywords, **limits, "lp_bound": lp_bound})
    for seed in design.seeds:
        check_options(design.time_limit, design.gap, design.threads, seed)
    here = executor is None and scheduler is None
    if executor is not None and scheduler is not None:
        raise InputError("give an executor or a scheduler, not both")
    jobs = jobs if jobs is not None else 1 if here else _JOBS_ELSEWHERE
    require_number("jobs", jobs, 1, 10**6, whole=True)
    entry = registry().problem(design.problem)
    grid = Grid(design, entry)
    packed_entry = _packed(entry, [method.name for method in grid.methods])
    days = _loaded(design)
    asked = grid.runs(days)
    runs = {run.key: run for run, _ in asked}
    study = Study(
        list(runs.values()), list(design.vary), [f"{name}: {note}" for name, day in days.items() for note in day.notes]
    )
    store = None if design.out is None else Store(design.out)
    shown = is_shown(progress)

    with submitting(executor, scheduler, int(jobs)) as submit:
        ended = {} if store is None else _resumed(store, study, retry, design.lp_bound)
        if ended and shown:
            print(f"{count(len(ended), 'run')} of {len(runs):,} had ended already", file=sys.stderr)

        def record(run: Run, measured: Measured, plan: Plan | None = None) -> None:
            ended[run.key] = measured if store is None else store.save(run, measured, plan)

        for run in study.runs:
            if run.key not in ended and (reason := _why_not(entry, run, here)):
                record(run, Measured(status=SKIPPED, reason=reason))
        packed_days = {name: pickle.dumps(day) for name, day in days.items()}
        paths, neighbours = [*map(os.path.abspath, sys.path)], int(jobs) if here else 1

        def task(run: Run, given: dict[str, Any]) -> Task:
            payload = packed_days[run.instance], packed_entry, cloudpickle.dumps((run, given, design.lp_bound))
            return Task(trial.__name__, payload, paths, run.time_limit, run.memory_limit, neighbours)

        tasks = ((run.key, task(run, given)) for run, given in asked if run.key not in ended)
        for key, measured, plan in as_they_finish(submit, tasks, int(jobs)):
            record(runs[key], measured, plan)
            if store:
                write_results(store.folder, study, ended)
            if shown:
                line = row_in_brief(Row.of(runs[key], measured, study.varied))
                print(f"[{len(ended):,}/{len(runs):,}] {harmless(line)}", file=sys.stderr)
    return _concluded(study, ended, store)


def report(folder: str | os.PathLike[str]) -> Comparison:
    """Open a study's folder, finished or not, and write its tables and report again. Nothing is run."""
    store = Store(folder)
    study = store.study()
    return _concluded(study, store.saved(study.runs), store)


def _concluded(study: Study, ended: Mapping[str, Measured], store: Store | None) -> Comparison:
    analysis = Analysis(study, ended)
    if store:
        publish(store.folder, analysis)
    return Comparison(analysis, store.folder if store else None)


def _loaded(design: Design) -> dict[str, Instance]:
    """By name. Two that differ under one name are numbered."""

    def is_graph(source: Any) -> bool:
        return (
            format_suffix(Path(source)) == ".col" if isinstance(source, str | os.PathLike) else hasattr(source, "nodes")
        )

    mixed = any(map(is_graph, design.instances))
    days: dict[str, Instance] = {}
    for source in design.instances:
        day = load(source, colours=None if mixed and not is_graph(source) else design.colours)
        name, number = day.name, 1
        while name in days and instance_digest(days[name]) != instance_digest(day):
            number += 1
            name = f"{day.name} ({number})"
        days[name] = day
    return days


def _packed(entry: ProblemEntry, needed: list[str]) -> bytes:
    """With all of a user's methods that can travel, since one may call another's builder."""
    able = {}
    for name, method in entry.methods.items():
        try:
            cloudpickle.dumps((entry.target, method))
            able[name] = method
        except Exception as error:
            if name in needed:
                raise InputError(f"method {name!r} cannot be sent to the process of a run: {error}") from None
    return cloudpickle.dumps(replace(entry, methods=able))


def _resumed(store: Store, study: Study, retry: bool, lp_bound: bool) -> dict[str, Measured]:
    """What was skipped or lost is always tried again, since its cause may have gone."""
    store.begin(study, OUTPUTS)
    if others := store.others(study.runs):
        _logger.warning(
            "%s: keeps %s of other instances, methods or settings, which this study's tables leave out",
            *(store.folder, count(others, "run")),
        )
    again = (SKIPPED, *(FAILURES if retry else (LOST,)))
    ended = {
        key: measured
        for key, measured in store.saved(study.runs).items()
        if measured.status not in again and not (lp_bound and measured.lp_skipped)
    }
    withdraw(store.folder)
    write_results(store.folder, study, ended)
    return ended


def _why_not(entry: ProblemEntry, run: Run, here: bool) -> str | None:
    """What is plain without a process. Whether another machine has a solver is for the run to find."""
    method = entry.method(run.method)
    try:
        require_reducible(method, run.reduce)
        if here or (method.kind == "cp" and "cp" not in profiles()[run.solver or ""].models):
            solver_for(method, run.solver)
    except InputError as error:
        return str(error).partition("; choose from")[0]
    return None
