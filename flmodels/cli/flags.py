"""The flags that several commands take."""

import csv
import inspect
import json
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any

from typer import Argument, Option

from flmodels.core.errors import InputError

Instance = Annotated[
    str, Argument(metavar="INSTANCE", help="A bundled name, a folder, or a file: SO6, trajectory points or DIMACS.")
]
Colours = Annotated[int | None, Option("--colours", "--colors", metavar="K", help="Levels for a DIMACS graph.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Problem = Annotated[str, Option(metavar="NAME", help="See 'flmodels list'.")]
Method = Annotated[str, Option(metavar="NAME", help="See 'flmodels list'.")]
Solver = Annotated[str | None, Option(metavar="NAME", help="[default: highs, unless the method has its own]")]
Threads = Annotated[int | None, Option(metavar="N", help="[default: all cores]")]
Seed = Annotated[int | None, Option(metavar="N", help="For the search and the solver.")]
Force = Annotated[bool, Option("--force", help="Replace another instance in that folder.")]


def _flag(kind: Any, metavar: str, text: str) -> Any:
    return Annotated[kind | None, Option(metavar=metavar, help=text)]


# The parameters of all the problems. Each is None unless it is given, so that a problem keeps its own default.
_PARAMETERS = {
    "max_shift": _flag(int, "N", "Steps from the requested level.  [default: 3 for colouring, else 1]"),
    "level_step": _flag(
        int, "10|20", "20 keeps the semicircular rule.  [default: 20 for route-level and equitable, else 10]"
    ),
    "window": _flag(
        float, "MIN", "Flights conflict if they pass within so many minutes.  [default: 0; knapsack family 15]"
    ),
    "cost": _flag(str, "levels", "colouring: what a change of level costs."),
    "period": _flag(float, "MIN", "route-level, equitable: the length of a period.  [default: 5]"),
    "routes": _flag(int, "K", "route-level, equitable: candidate routes for each city pair.  [default: 3]"),
    "overlap": _flag(float, "SHARE", "route-level, equitable: the most that two routes share.  [default: 0.6]"),
    "widen": _flag(int, "N", "route-level, equitable: periods also occupied on each side.  [default: 0]"),
    "slots": _flag(int, "N", "route-level, equitable: periods that a flight may leave late.  [default: 0]"),
    "alpha": _flag(float, "A", "route-level: minimise R + A * conflicts + B * cost.  [default: each in turn]"),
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
    "extra": Annotated[
        list[str] | None, Option("--param", metavar="NAME=VALUE", help="A parameter of a plugin's problem.")
    ],
}


def with_parameters(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of all the problems, which it receives in its `**given`."""
    signature = inspect.signature(command)
    own = [part for part in signature.parameters.values() if part.kind != part.VAR_KEYWORD]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=flag)
        for name, flag in _PARAMETERS.items()
    ]
    command.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
    command.__annotations__.update(_PARAMETERS)
    return command


def parameters(problem: str, extra: list[str] | None, **flags: Any) -> dict[str, Any]:
    """Only what was given."""
    from flmodels.problems import registry

    given = {name: value for name, value in flags.items() if value is not None}
    if "level" in given:
        if not (level := given["level"].upper().removeprefix("FL").strip()).isdecimal():
            raise InputError(f"--level takes a flight level, such as 350 or FL350, not {given['level']!r}")
        given["level"] = int(level)
    if "protect" in given:
        # As a row of a CSV file, so that a name with a comma can be quoted.
        row = next(csv.reader([",".join(given["protect"]).replace("\n", ",")], skipinitialspace=True))
        given["protect"] = [name.strip() for name in row if name.strip()]
    for setting in extra or ():
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {setting!r}")
        try:
            value = json.loads(text)
        except ValueError:
            value = text
        given[name.replace("-", "_")] = value
    entry = registry().problem(problem)
    own = {parameter.name for parameter in fields(entry.problem_class.Parameters)}
    if foreign := [name for name, value in flags.items() if value is not None and name not in own]:
        raise InputError(f"--{foreign[0].replace('_', '-')} is not a flag of --problem {entry.name}; see --help")
    # Checked here, so that a name such as "out" cannot reach the command as one of its own arguments.
    entry.problem_class.parse_parameters(given)
    return given


def numbers(flag: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes numbers separated by commas, not {text!r}") from None
