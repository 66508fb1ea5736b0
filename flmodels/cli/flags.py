"""The flags that several commands take."""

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
Force = Annotated[bool, Option("--force", help="Replace another instance in that folder.")]


def _flag(kind: type, metavar: str, text: str) -> Any:
    return Annotated[kind | None, Option(metavar=metavar, help=text)]


# The parameters of all the problems. Each is None unless it is given, so that a problem keeps its own default.
_PARAMETERS = {
    "max_shift": _flag(int, "N", "Steps from the requested level.  [default: 3 for colouring, else 1]"),
    "level_step": _flag(int, "10|20", "20 keeps the semicircular rule.  [default: 10 for colouring, else 20]"),
    "window": _flag(float, "MIN", "colouring: flights conflict if they pass within so many minutes.  [default: 0]"),
    "cost": _flag(str, "levels", "colouring: what a change of level costs."),
    "period": _flag(float, "MIN", "route-level, equitable: the length of a period.  [default: 5]"),
    "routes": _flag(int, "K", "route-level, equitable: candidate routes for each city pair.  [default: 3]"),
    "overlap": _flag(float, "SHARE", "route-level, equitable: the most that two routes share.  [default: 0.6]"),
    "widen": _flag(int, "N", "route-level, equitable: periods also occupied on each side.  [default: 0]"),
    "slots": _flag(int, "N", "route-level, equitable: periods that a flight may leave late.  [default: 0]"),
    "alpha": _flag(float, "A", "route-level: minimise R + A * conflicts + B * cost.  [default: each in turn]"),
    "beta": _flag(float, "B", "route-level: see --alpha."),
    "count": _flag(str, "flown|printed", "equitable: which conflicts a route bears.  [default: flown]"),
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
