"""The flags that several commands take."""

import csv
import inspect
import json
import os
import re
import runpy
import traceback
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

from flmodels.cli.frame import working
from flmodels.core.errors import InputError
from flmodels.core.reading import reading_with

Instance = Annotated[
    str, Argument(metavar="INSTANCE", help="A bundled name, a folder, a zip, a workbook, or a file of traffic.")
]
Colours = Annotated[int | None, Option("--colours", "--colors", metavar="K", help="Levels for a DIMACS graph.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Problem = Annotated[str, Option(metavar="NAME", help="See 'flmodels list'.")]
Method = Annotated[str, Option(metavar="NAME", help="See 'flmodels list'.")]
Solver = Annotated[str | None, Option(metavar="NAME", help="[default: highs, unless the method has its own]")]
Threads = Annotated[int | None, Option(metavar="N", help="[default: all cores]")]
Seed = Annotated[int | None, Option(metavar="N", help="For the search and the solver.")]
Moves = Annotated[
    int | None,
    Option(metavar="N", help="colouring, interaction: end the search after so many, so that it can be repeated."),
]
Force = Annotated[bool, Option("--force", help="Replace another instance in that folder.")]
Plan = Annotated[str, Argument(metavar="PLAN.csv")]
InstanceOut = Annotated[str, Option(metavar="DIR", help="The instance folder to write.")]
Reduce = Annotated[bool | None, Option("--reduce/--no-reduce", help="Shrink the data first.  [default: only for auto]")]
Jitter = Annotated[float, Option(metavar="MIN", help="Each take-off is early or late by up to so many minutes.")]
Runs = Annotated[int, Option(metavar="N", help="How many times the day is flown.")]
Partial = Annotated[bool, Option("--partial", help="Fly only the flights that the plan has.")]
Step = Annotated[int | None, Option(metavar="SEC", help="For a 4D plan: what it was made with.  [default: 20]")]


_Command = Callable[..., None]


def _flag(kind: Any, metavar: str, text: str) -> Any:
    return Annotated[kind | None, Option(metavar=metavar, help=text)]


# The parameters of all the problems. Each is None unless it is given, so that a problem keeps its own default.
_PARAMETERS = {
    "max_shift": _flag(int, "N", "Steps from the requested level.  [default: colouring 3, interaction 2, else 1]"),
    "level_step": _flag(
        int, "10|20", "20 keeps the semicircular rule.  [default: 20 for route-level and equitable, else 10]"
    ),
    "window": _flag(
        float, "MIN", "Flights conflict if they pass within so many minutes.  [default: 0; knapsack family 15]"
    ),
    "cost": _flag(str, "NAME", "colouring: levels, fuel or fuel-change.  [default: levels]"),
    "flows": Annotated[
        bool | None, Option("--flows", help="colouring: one level all day for each city pair and requested level.")
    ],
    "airline_share": _flag(float, "SHARE", "colouring: the most of the cost that one airline may bear, such as 0.1."),
    "period": _flag(float, "MIN", "route-level, equitable: the length of a period.  [default: 5]"),
    "routes": _flag(int, "K", "route-level, equitable: candidate routes for each city pair.  [default: 3]"),
    "overlap": _flag(float, "SHARE", "route-level, equitable: the most that two routes share.  [default: 0.6]"),
    "widen": _flag(int, "N", "route-level, equitable: periods also occupied on each side.  [default: 0]"),
    "slots": _flag(int, "N", "route-level, equitable: periods that a flight may leave late.  [default: 0]"),
    "alpha": _flag(float, "A", "route-level: minimise max_cluster + A * excess + B * cost.  [default: each in turn]"),
    "beta": _flag(float, "B", "route-level: see --alpha."),
    "count": _flag(str, "flown|printed", "equitable: which conflicts a route bears.  [default: flown]"),
    "level": _flag(str, "FL", "knapsack family: only this level, for the flights that request it."),
    "penalty": _flag(str, "angle|unit", "knapsack family: the penalty of a detected conflict.  [default: angle]"),
    "gamma": _flag(float, "GAMMA", "robust: how many of its worst penalties a flight must afford.  [default: 2]"),
    "share": _flag(float, "SHARE", "robust-share: the share of all possible penalties.  [default: 0.5]"),
    "protect": _flag(list[str], "A,B,...", "robust-share: only these flights' budgets must hold, in place of --share."),
    "epsilon": _flag(float, "RISK", "chance: the most risk that a flight may run.  [default: 0.05]"),
    "estimate": _flag(str, "NAME", "chance: hoeffding, draws or departures.  [default: hoeffding]"),
    "samples": _flag(int, "N", "chance: scenarios for draws and departures.  [default: 10000]"),
    "sample_seed": _flag(int, "N", "chance: the seed of those scenarios.  [default: 0]"),
    "uncertainty": _flag(float, "MIN", "interaction: the width of the interval of time errors.  [default: 2]"),
    "max_delay": _flag(float, "MIN", "interaction: the most that a flight may leave late.  [default: 60]"),
    "max_advance": _flag(float, "MIN", "interaction: the most that it may leave early.  [default: 60]"),
    "delay_step_s": _flag(int, "SEC", "interaction: shifts in time are multiples of this.  [default: 20]"),
    "max_extension": _flag(float, "SHARE", "interaction: the most that a bend may add to a route.  [default: 0.2]"),
    "waypoints": _flag(int, "M", "interaction: the most virtual waypoints of a flight.  [default: 3]"),
    "box_width": _flag(float, "SHARE", "interaction: how far a waypoint may lie to each side.  [default: 0.1]"),
    "box_length": _flag(float, "SHARE", "interaction: how far ahead of or behind its place.  [default: 0.1]"),
    "floor": _flag(str, "FL", "interaction: what flies lower does not count.  [default: 100]"),
    "detect": _flag(
        str, "pieces|points", "interaction: the paper samples points, which can miss a meeting.  [default: pieces]"
    ),
    "step_s": _flag(int, "SEC", "interaction: the length of a piece of trajectory.  [default: 20]"),
    "menu": _flag(int, "N", "interaction: how many options a flight has in the method options.  [default: 6]"),
    "menu_seed": _flag(int, "N", "interaction: the seed of those options.  [default: 0]"),
    "extra": Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=VALUE", help="A parameter with no flag, such as cooling=0.95 for hybrid."),
    ],
    "plugin": _flag(list[str], "FILE.py", "Run this file first, for the methods and problems that it registers."),
}
_READING = {
    "local_times": Annotated[bool | None, Option("--local-times", help="Departures are on their origins' clocks.")],
    "altitude_unit": _flag(str, "UNIT", "Of points: feet, metres or levels, whatever their header says."),
    "date_order": _flag(str, "dmy|mdy|ymd", "For dates such as 01/02/2018."),
    "decimal": _flag(str, "point|comma", "For numbers such as 1.500 and 1,500."),
    "encoding": _flag(str, "NAME", "For text that is not Unicode, such as cp1250."),
    "split_gap": _flag(float, "MIN", "State vectors further apart are two flights.  [default: 15]"),
}
OF_SWEEP = ["max_shift", "level_step", "window", "level", "penalty", "gamma", "epsilon", "estimate", "samples"]
OF_SWEEP += ["sample_seed", "extra", "plugin"]
OF_INTERACTION = ["max_delay", "max_advance", "delay_step_s", "max_extension", "waypoints", "box_width", "box_length"]
OF_INTERACTION += ["floor", "detect", "step_s", "menu", "menu_seed"]


def with_parameters_of(*names: str) -> Callable[[_Command], _Command]:
    """Give a command these flags of the problems, which it receives in its `**given`."""
    return lambda command: _extended(command, {name: _PARAMETERS[name] for name in names})


def with_reading(command: _Command) -> _Command:
    """Give a command the flags that settle what a file leaves open. They hold for every file that it reads."""

    @wraps(command)
    def with_flags(**given: Any) -> None:
        with working():
            options = reading_with(**{name: given.pop(name) for name in _READING})
        with options:
            command(**given)

    return _extended(with_flags, _READING)


def _extended(command: _Command, flags: dict[str, Any]) -> _Command:
    signature = inspect.signature(command)
    own = [part for part in signature.parameters.values() if part.kind != part.VAR_KEYWORD]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in flags.items()
    ]
    command.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
    command.__annotations__ = command.__annotations__ | flags
    return command


with_parameters = with_parameters_of(*_PARAMETERS)


def parameters(problem: str, **flags: Any) -> dict[str, Any]:
    """Only what was given."""
    from flmodels.problems import registry

    given = _given(**flags)
    entry = registry().problem(problem)
    own = {parameter.name for parameter in fields(entry.problem_class.Parameters)}
    if foreign := [name for name in given if name not in own and flags.get(name) is not None]:
        raise InputError(f"--{foreign[0].replace('_', '-')} is not a flag of --problem {entry.name}; see --help")
    # Checked here, so that a name such as "out" cannot reach the command as one of its own arguments.
    entry.problem_class.parse_parameters(given)
    return given


def of_any_problem(command: Callable[..., Any], **flags: Any) -> dict[str, Any]:
    """For a command that finds its problems itself, and checks their parameters then."""
    given = _given(**flags)
    if own := sorted(given.keys() & inspect.signature(command).parameters.keys()):
        raise InputError(f"--param is for a problem's parameters, and {own[0]} is none")
    return given


def _given(extra: list[str] | None = None, plugin: list[str] | None = None, **flags: Any) -> dict[str, Any]:
    for path in plugin or ():
        _run_plugin(path)
    given = {name: value for name, value in flags.items() if value is not None}
    given |= {name: flight_level(f"--{name}", given[name]) for name in ("level", "floor") if name in given}
    if "protect" in given:
        # As a row of a CSV file, so that a name with a comma can be quoted.
        row = next(csv.reader([",".join(given["protect"]).replace("\n", ",")], skipinitialspace=True))
        given["protect"] = [name.strip() for name in row if name.strip()]
    return given | {name: _value(text) for name, text in _settings("--param", "VALUE", extra)}


def flight_level(flag: str, text: str) -> int:
    if not (level := text.upper().removeprefix("FL").strip()).isdecimal():
        raise InputError(f"{flag} takes a flight level, such as 350 or FL350, not {text!r}")
    return int(level)


def _run_plugin(path: str) -> None:
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such file")
    try:
        runpy.run_path(path)
    except Exception as error:
        lines = [
            f", line {frame.lineno}" for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        raise InputError(f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}") from None


def _settings(flag: str, shape: str, settings: list[str] | None) -> Iterator[tuple[str, str]]:
    for setting in settings or ():
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"{flag} takes NAME={shape}, not {setting!r}")
        yield name.strip().replace("-", "_"), text


def _value(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false") else re.sub(r"^\.", "0.", text))
    except ValueError:
        return text


def varied(settings: list[str] | None) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for name, text in _settings("--vary", "A,B,...", settings):
        values.setdefault(name, []).extend(_value(part.strip()) for part in text.split(","))
    return values


def numbers(flag: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}") from None
