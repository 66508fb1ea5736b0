"""The functions `compare` and `report`."""

import os
import pickle
import sys
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import cloudpickle

from flmodels.api.keywords import CompareKeywords, with_keywords
from flmodels.core.errors import InputError, require_number
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.registry import ProblemEntry
from flmodels.core.settings import Settings
from flmodels.core.wording import count, harmless, warn
from flmodels.dispatch.profiles import profiles
from flmodels.formats.files import format_suffix
from flmodels.formats.loader import Source, read_instance
from flmodels.problems import registry
from flmodels.run.progress import is_shown
from flmodels.run.settings import require_reducible, solver_for
from flmodels.study.comparison import worker
from flmodels.study.comparison.comparison import Analysis, Comparison, row_in_brief
from flmodels.study.comparison.design import Design, design_of
from flmodels.study.comparison.executors import as_they_finish, submitting
from flmodels.study.comparison.fingerprints import instance_digest
from flmodels.study.comparison.grid import Grid
from flmodels.study.comparison.isolation import Task
from flmodels.study.comparison.publishing import OUTPUTS, publish, withdraw, write_results
from flmodels.study.comparison.records import FAILURES, LOST, SKIPPED, Measured, Row, RunSpec
from flmodels.study.comparison.store import Store, Study
from flmodels.study.comparison.warm_up import WarmUp

_JOBS_ELSEWHERE = 64


@with_keywords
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
    **parameters: Unpack[CompareKeywords],
) -> Comparison:
    """Compare methods, by running every combination of instance, method, solver, seed and value in `vary`.

    Each run has its own process. A keyword that you give here overrides the same key in a study file.

    Parameters
    ----------
    instances : list of instances, one instance, or path
        Each item is a source that `load` accepts, or a library set such as "lib:robust-easy". You can instead give one
        TOML study file, whose keys are the keywords of this function.
    problem : str, optional
        The name of a problem. The default is "colouring". For library entries, the default is their problem.
    methods : list of str, optional
        The methods to compare. The default is every formulation of the problem.
    solvers : list of str, optional
        The solvers to compare. By default, each method uses its default solver.
    seeds : list of int, optional
        Each run is repeated with these seeds. By default there is only seed 0.
    vary : dict, optional
        The settings to vary, as a dictionary from a name to a list of values. The name can be a parameter of the
        problem, or one of `reduce`, `warm_start`, `presolve`, `cuts` and `node_limit`. It can also be a solver's
        option, written as "option.presolve" or "option.highs:presolve".
    reduce : bool, optional
        Whether to apply reductions, which make the data smaller and keep the optimum. By default, only the method
        "auto" applies them.
    warm_start : bool or "auto", optional
        Whether each run starts from the plan of a quick search. By default there is no warm start.
    time_limit : float, optional
        The time limit for each run, in seconds. The default is 60.
    memory_limit : float, optional
        The memory limit for each run, in megabytes. The default is 90% of the machine's memory, divided among the
        parallel runs.
    threads : int, optional
        The number of threads for each run. The default is 1.
    gap : float, optional
        Stop at this relative gap. By default it is 0.
    lp_bound : bool, optional
        Whether to also solve the LP relaxation of each MIP. The default is True.
    out : path, optional
        A folder for the results and the report. Runs that are already saved there are not repeated.
    retry : bool, default False
        Whether to repeat the saved runs that failed.
    jobs : int, optional
        The number of runs in parallel. The default is 1, or up to 64 with a scheduler or an executor.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    executor : concurrent.futures.Executor, optional
        An executor to which the runs are submitted.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Comparison
        The results: DataFrames such as `table`, `summary` and `paired_tests`, the `figures`, and any `contradictions`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. A failed run raises no error: its row in the table shows its status.
    SolverError
        If the scheduler or the executor becomes unavailable.

    Examples
    --------
    >>> import flmodels as fl
    >>> study = fl.compare("wheel", methods=["edge", "clique"])
    >>> list(study.table["objective"])
    [5.0, 5.0]
    """
    if worker.inside.is_set():
        raise InputError(
            "each run imports the module of your method, and that module calls compare again;"
            " move the call to another file"
        )
    keywords: dict[str, Any] = {"problem": problem, "methods": methods, "solvers": solvers, "seeds": seeds}
    keywords |= {"parameters": parameters, "colours": colours, "reduce": reduce, "warm_start": warm_start, "out": out}
    limits = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads, "gap": gap}
    design = design_of(instances, {**keywords, **limits, "vary": vary, "lp_bound": lp_bound})
    for seed in design.seeds:
        Settings(time_limit=design.time_limit, gap=design.gap, threads=design.threads, seed=seed)
    here = executor is None and scheduler is None
    if executor is not None and scheduler is not None:
        raise InputError("give an executor or a scheduler, not both")
    jobs = jobs if jobs is not None else 1 if here else _JOBS_ELSEWHERE
    require_number("jobs", jobs, 1, 10**6, whole=True)
    entry = registry().problem(design.problem)
    grid = Grid(design, entry)
    packed_entry = _packed(entry, [method.name for method in grid.methods])
    days, sources = _loaded(design)
    asked = grid.runs(days, sources)
    runs = {run.key: run for run, _ in asked}
    study = Study(
        list(runs.values()), list(design.vary), [f"{name}: {note}" for name, day in days.items() for note in day.notes]
    )
    store = None if design.out is None else Store(design.out)
    shown = is_shown(progress)

    with submitting(executor, scheduler, int(jobs)) as submit:
        ended = {} if store is None else _resumed(store, study, retry, design.lp_bound)
        if ended and shown:
            print(f"{count(len(ended), 'run')} of {len(runs):,} had already finished", file=sys.stderr)

        def record(run: RunSpec, measured: Measured, plan: Plan | None = None) -> None:
            ended[run.key] = measured if store is None else store.save(run, measured, plan)

        for run in study.runs:
            if run.key not in ended and (reason := _why_not(entry, run, here)):
                record(run, Measured(status=SKIPPED, reason=reason))
        packed_days = {name: pickle.dumps(day) for name, day in days.items()}
        paths, neighbours = [*map(os.path.abspath, sys.path)], int(jobs) if here else 1

        def task(run: RunSpec, given: dict[str, Any]) -> Task:
            payload = packed_days[run.instance], packed_entry, cloudpickle.dumps((run, given, design.lp_bound))
            warm_up = WarmUp.of(entry, run, given)
            return Task(worker.__name__, payload, paths, run.time_limit, run.memory_limit, neighbours, warm_up)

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
    """Open a study's folder, finished or not, and write its tables and report again. Nothing is run.

    Parameters
    ----------
    folder : path
        The folder that was given to `compare` as `out`.

    Returns
    -------
    Comparison
        The results, in the same form as `compare` returns them.

    Raises
    ------
    InputError
        If the folder holds no study, or one from a newer version.

    Examples
    --------
    >>> import flmodels as fl
    >>> _ = fl.compare("wheel", methods=["clique"], out="study")
    >>> fl.report("study").missing
    0
    """
    store = Store(folder)
    study = store.study()
    return _concluded(study, store.saved(study.runs), store)


def _concluded(study: Study, ended: Mapping[str, Measured], store: Store | None) -> Comparison:
    analysis = Analysis(study, ended)
    if store:
        publish(store.folder, analysis)
    return Comparison(analysis, store.folder if store else None)


def _loaded(design: Design) -> tuple[dict[str, Instance], dict[str, Source]]:
    """The days by name, and where each came from. Two that differ under one name are numbered."""

    def is_graph(source: Any) -> bool:
        return (
            format_suffix(Path(source)) == ".col" if isinstance(source, str | os.PathLike) else hasattr(source, "nodes")
        )

    mixed = any(map(is_graph, design.instances))
    days: dict[str, Instance] = {}
    sources: dict[str, Source] = {}
    for source in design.instances:
        day = read_instance(source, None if mixed and not is_graph(source) else design.colours)
        name, number = day.name, 1
        while name in days and instance_digest(days[name]) != instance_digest(day):
            number += 1
            name = f"{day.name} ({number})"
        days[name], sources[name] = day, source
    return days, sources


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
        kept = f"keeps {count(others, 'run')} of other instances, methods or settings"
        warn(f"{store.folder}: {kept}, which this study's tables leave out")
    again = (SKIPPED, *(FAILURES if retry else (LOST,)))
    ended = {
        key: measured
        for key, measured in store.saved(study.runs).items()
        if measured.status not in again and not (lp_bound and measured.lp_skipped)
    }
    withdraw(store.folder)
    write_results(store.folder, study, ended)
    return ended


def _why_not(entry: ProblemEntry, run: RunSpec, here: bool) -> str | None:
    """What is plain without a process. Whether another machine has a solver is for the run to find."""
    method = entry.method(run.method)
    try:
        require_reducible(method, run.reduce)
        if here or (method.kind == "cp" and "cp" not in profiles()[run.solver or ""].models):
            solver_for(method, run.solver)
    except InputError as error:
        return str(error).partition("; choose from")[0]
    return None
