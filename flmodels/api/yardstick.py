"""The function `yardstick`."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Unpack

from flmodels.airspace.flying import on_first_routes
from flmodels.airspace.fourd.choices import is_4d
from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.api.simulate import USUAL_JITTER, USUAL_RUNS, check_simulation, simulate
from flmodels.api.solve import solve
from flmodels.core.errors import InputError, SolverError
from flmodels.core.instance import Instance
from flmodels.core.plan import Plan
from flmodels.core.reading import reading
from flmodels.core.settings import Settings
from flmodels.core.wording import assignments, listed_names, warn, warn_of
from flmodels.formats.loader import Source, read_instance
from flmodels.formats.output import files_among, output_folder
from flmodels.formats.readers.plans import PlanSource, read_plan
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.interaction.parameters import WIDEST_UNCERTAINTY
from flmodels.run.progress import said_once
from flmodels.study.drawing import write_figure
from flmodels.study.side_by_side import SideBySide, figure_of, figures_of, shown, table_of

_OUTPUTS = tuple(f"yardstick.{kind}" for kind in ("csv", "md", "tex", "png"))


@with_keywords
def yardstick(
    instance: Source,
    plans: Mapping[str, PlanSource] | Iterable[str | os.PathLike[str]] = (),
    *,
    problems: Iterable[str] | None = None,
    jitter: float = USUAL_JITTER,
    runs: int = USUAL_RUNS,
    seed: int = 0,
    on_airways: bool = False,
    time_limit: float = 60.0,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    colours: int | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> SideBySide:
    """Compare the plans of different problems, by simulating them all with the same take-off errors.

    Each parameter is passed to every problem that accepts it. `window` and `uncertainty` are twice the jitter, unless
    they are given.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    plans : list of paths, or dict, optional
        The plans to simulate: files, or a dictionary from names to plans.
    problems : list of str, optional
        Problems to solve first. With no plans and no problems, every problem is solved.
    jitter : float, default 3
        The maximum take-off error, early or late, in minutes. The errors are uniformly distributed.
    runs : int, default 1000
        The number of simulation runs.
    seed : int, default 0
        The random seed of the searches and of the take-off errors.
    on_airways : bool, default False
        Whether to put every flight on its first candidate route, so that all problems plan for the same tracks.
    time_limit : float, default 60
        The time limit for each problem, in seconds.
    threads : int, optional
        The number of threads. By default, all cores are used.
    out : path, optional
        A folder for the table, its figure and the plans.
    progress : bool, optional
        Whether to show progress on standard error. By default it is shown only on a terminal.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    SideBySide
        The DataFrame `table`, the Matplotlib `figure`, and the `plans` by name.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. A problem that cannot be solved raises no error: its row in the table
        gives the reason.
    Interrupted
        If you press Ctrl-C. The exception's attribute `result` has the best plan so far.

    Examples
    --------
    >>> import flmodels as fl
    >>> plan = fl.solve("crossing", method="clique").plan
    >>> list(fl.yardstick("crossing", {"mine": plan}, runs=100).table["plan"])
    ['mine']
    """
    check_simulation(jitter, runs, seed)
    Settings(time_limit=time_limit, threads=threads, seed=seed)
    sources = _by_name(plans)
    chosen = [] if problems is None and sources else _problem_names(problems)
    if twice := sorted(set(chosen) & set(sources)):
        raise InputError(f"a plan and a problem are both called {twice[0]}; rename the plan")
    day = read_instance(instance, colours)
    given = {name: read_plan(source, day) for name, source in sources.items()}
    if on_airways:
        notes: list[str] = []
        day = on_first_routes(day, notes)
        warn_of(day.name, notes)
    usual = {"uncertainty": min(2 * jitter, WIDEST_UNCERTAINTY)} | (
        {} if day.conflicts is not None else {"window": 2 * jitter}
    )
    own = _by_problem(chosen, parameters, usual)
    files = {name: f"plan-{re.sub(r'[^A-Za-z0-9-]', '_', name)}.csv" for name in chosen}
    inputs = [*day.sources, *files_among(*sources.values())]
    folder = None if out is None else output_folder(out, [*_OUTPUTS, *files.values()], inputs)

    said: set[str] = set()

    def flown(name: str, plan: Plan) -> dict[str, Any]:
        step_s = parameters.get("step_s") if is_4d(plan) else None
        with said_once(said):
            figures = figures_of(
                simulate(day, plan, jitter=jitter, runs=runs, seed=seed, cruise_only=True, step_s=step_s)
            )
        return {"plan": name, **figures, **({"flown_on": "airways"} if on_airways else {})}

    rows = [{**flown(name, plan), "status": "given"} for name, plan in given.items()]
    found = dict(given)
    for name in chosen:
        with said_once(said, f"{name}: "):
            run: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "seed": seed, "progress": progress}
            run["out"] = folder and folder / files[name]
            row, plan = _solved(day, name, run, own[name])
        if plan is not None:
            found[name] = plan
        rows.append(row if plan is None else row | flown(name, plan))
        if folder:
            write_table(table_of(rows), folder / "yardstick.csv")
    table = table_of(rows)
    if table["flown_on"].nunique() > 1:
        warn(
            "some plans follow the airways and some do not;"
            " compare the share of conflicts that each plan removes, or give --on-airways"
        )
    figure = figure_of(day.name, table)
    if folder:
        write_table(table, folder / "yardstick.csv")
        shown(table).write(folder, "yardstick")
        write_figure(figure, folder / "yardstick.png")
    return SideBySide(table, figure, found)


def _by_name(plans: Any) -> dict[str, PlanSource]:
    """Files are named by their stems, unless two share one."""
    if isinstance(plans, Mapping):
        return {str(name): plan for name, plan in plans.items()}
    paths = files_among(*plans) if isinstance(plans, Iterable) and not isinstance(plans, str) else files_among(plans)
    if not isinstance(plans, str | os.PathLike) and (not isinstance(plans, list | tuple) or len(paths) < len(plans)):
        raise InputError("plans must be a list of files, or a dictionary from names to plans")
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    return dict(zip(stems if len(set(stems)) == len(stems) else map(str, paths), paths, strict=True))


def _problem_names(problems: Iterable[str] | None) -> list[str]:
    names = listed_names(registry().problems if problems is None else problems)
    if not (chosen := list(dict.fromkeys(registry().problem(name).name for name in names))):
        raise InputError("problems is empty")
    return chosen


def _by_problem(problems: list[str], given: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    taken = {}
    for name in problems:
        problem = registry().problem(name).problem_class
        own = {parameter.name for parameter in fields(problem.Parameters)}
        taken[name] = {key: value for key, value in {**usual, **given}.items() if key in own}
        problem.parse_parameters(taken[name])
    if unused := sorted(set(given).difference(["step_s"], *taken.values())):
        raise InputError(f"{unused[0]} is not a parameter of any problem that is solved here")
    if "level" in given:
        raise InputError(
            "with the parameter level, a plan covers only some flights, so it cannot be compared with other plans"
        )
    return taken


def _solved(
    day: Instance, problem: str, run: Mapping[str, Any], parameters: Mapping[str, Any]
) -> tuple[dict[str, Any], Plan | None]:
    row = {"plan": problem}
    try:
        result = solve(day, problem, **run, **parameters, **reading().given())
    except InputError as error:
        warn(f"skipped: {error}")
        return row | {"status": "skipped", "reason": str(error)}, None
    except SolverError as error:
        warn(f"failed: {error}")
        return row | {"status": "crashed", "reason": str(error)}, None
    used = result.parameters
    return {
        **row,
        "status": result.status.value,
        "reach": used["max_shift"] * used["level_step"] / 10,
        "parameters": assignments(used),
    }, result.plan
