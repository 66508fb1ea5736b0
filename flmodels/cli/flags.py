"""The flags that several commands take."""

import json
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
Window = Annotated[
    float | None, Option(metavar="MIN", help="Flights conflict if they pass within so many minutes.  [default: 0]")
]
MaxShift = Annotated[int | None, Option(metavar="N", help="Steps from the requested level.  [default: 3]")]
LevelStep = Annotated[int | None, Option(metavar="10|20", help="20 keeps the semicircular rule.  [default: 10]")]
Cost = Annotated[str | None, Option(metavar="levels", help="What a change of level costs.")]
Extra = Annotated[list[str] | None, Option("--param", metavar="NAME=VALUE", help="A parameter of a plugin's problem.")]


def parameters(problem: str, extra: list[str] | None, **flags: Any) -> dict[str, Any]:
    """Only what was given, so that each problem keeps its own defaults."""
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
    # Checked here, so that a name such as "out" cannot reach the command as one of its own arguments.
    registry().problem(problem).problem_class.parse_parameters(given)
    return given
