"""The command `yardstick`."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from flmodels.airspace.flying import on_first_routes
from flmodels.airspace.fourd.choices import is_4d
from flmodels.commands.attempting import check_options
from flmodels.commands.posing import files_among, said_once
from flmodels.commands.simulating import USUAL_JITTER, USUAL_RUNS, check_simulation, simulate
from flmodels.commands.solving import solve
from flmodels.core.errors import InputError, SolverError
from flmodels.core.instance import Instance
from flmodels.core.options import command_began
from flmodels.core.plan import Plan
from flmodels.core.reading import reads_files
from flmodels.core.wording import assignments, listed_names, warn_of
from flmodels.formats.loader import Source, load
from flmodels.formats.output import output_folder
from flmodels.formats.plans import PlanSource, load_plan
from flmodels.formats.writers import write_table
from flmodels.problems import registry
from flmodels.problems.interaction.parameters import WIDEST_UNCERTAINTY
from flmodels.study.drawing import write_figure
from flmodels.study.side_by_side import SideBySide, figure_of, figures_of, shown, table_of

_OUTPUTS = tuple(f"yardstick.{kind}" for kind in ("csv", "md", "tex", "png"))

_logger = logging.getLogger("flmodels")


@reads_files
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
    **parameters: Any,
) -> SideBySide:
    """Solve `problems` on one day, and `simulate` their plans and any given `plans` on the same take-off errors.

    With neither, every problem is solved. A parameter goes to each problem that has it, and `window` and `uncertainty`
    are twice the jitter unless they are given. `on_airways` first puts every flight on its first route, so that
    problems with and without routes plan for the same tracks. `time_limit` is for each problem.
    The result has the DataFrame `table`, the Matplotlib `figure`, and `plans` by name.
    """
    check_simulation(jitter, runs, seed)
    check_options(time_limit, 0.0, threads, seed)
    sources = _by_name(plans)
    chosen = [] if problems is None and sources else _problem_names(problems)
    if twice := sorted(set(chosen) & set(sources)):
        raise InputError(f"a plan and a problem are both called {twice[0]}; rename the plan")
    day = load(instance, colours=colours)
    given = {name: load_plan(source, day) for name, source in sources.items()}
    if on_airways:
        notes: list[str] = []
        day = on_first_routes(day, notes)
        warn_of(day.name, notes)
    usual = {"uncertainty": min(2 * jitter, WIDEST_UNCERTAINTY)} | (
        {} if day.conflicts is not None else {"window": 2 * jitter}
    )
    settings = _settings(chosen, parameters, usual)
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
            row, plan = _solved(day, name, run, settings[name])
        if plan is not None:
            found[name] = plan
        rows.append(row if plan is None else row | flown(name, plan))
        if folder:
            write_table(table_of(rows), folder / "yardstick.csv")
    table = table_of(rows)
    if table["flown_on"].nunique() > 1:
        _logger.warning(
            "some plans fly the airways and some do not, so compare what each removes, or give --on-airways"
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


def _settings(problems: list[str], given: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    settings = {}
    for name in problems:
        problem = registry().problem(name).problem_class
        own = {parameter.name for parameter in fields(problem.Parameters)}
        settings[name] = {key: value for key, value in {**usual, **given}.items() if key in own}
        problem.parse_parameters(settings[name])
    if unused := sorted(set(given).difference(["step_s"], *settings.values())):
        raise InputError(f"{unused[0]} is a parameter of no problem that is solved here")
    if "level" in given:
        raise InputError("level plans only a part of the day, so its plans cannot be set beside others")
    return settings


def _solved(
    day: Instance, problem: str, run: Mapping[str, Any], parameters: Mapping[str, Any]
) -> tuple[dict[str, Any], Plan | None]:
    row = {"plan": problem}
    command_began.set(None)
    try:
        result = solve(day, problem, **run, **parameters)
    except InputError as error:
        _logger.warning("skipped: %s", error)
        return row | {"status": "skipped", "reason": str(error)}, None
    except SolverError as error:
        _logger.warning("failed: %s", error)
        return row | {"status": "crashed", "reason": str(error)}, None
    used = result.parameters
    return {
        **row,
        "status": result.status.value,
        "reach": used["max_shift"] * used["level_step"] / 10,
        "parameters": assignments(used),
    }, result.plan
