"""The flags for the problems' parameters and for reading. They are made from the declarations of those."""

import inspect
import os
import runpy
import traceback
from collections.abc import Callable, Collection, Mapping
from dataclasses import fields, replace
from typing import Any, get_args

from flmodels.api.keywords import PARAMETERS, READING, SOLVING
from flmodels.cli import flags
from flmodels.cli.flags import Flag
from flmodels.cli.values import flight_level, names, parameter_values
from flmodels.core.errors import InputError
from flmodels.core.registry import Declared
from flmodels.formats.library import problem_for
from flmodels.problems import built_in, registry

_READERS: dict[str, tuple[Any, Any]] = {"FL": (str, flight_level), "A,B,...": (list[str], names)}  # by metavar
_YOURS = "Your own methods and problems"
PLUGIN = Flag(
    "plugin",
    "FILE.py",
    "Run this Python file first, so that it can register problems and methods.",
    list[str],
    group=_YOURS,
)
_PARAM = Flag(
    "param", "NAME=VALUE", "Set a parameter that has no flag.", list[str], group=_YOURS, read=parameter_values
)


def reading_flags() -> list[Flag]:
    return [_flag(one, flags.READING) for one in READING.values()]


def problem_flags(*problems: str, but: Collection[str] = ()) -> list[Flag]:
    """The parameters of these problems, or by default of all; and the flags for reading."""
    chosen, found = problems or tuple(built_in().problems), []
    for name, one in PARAMETERS.items():
        defaults = {problem: default for problem, default in one.defaults.items() if problem in chosen}
        if defaults and one.metavar is not None and name not in but:
            group = "Parameters" if len(defaults) == len(chosen) else f"Parameters of {', '.join(defaults)}"
            found.append(_flag(replace(one, defaults=defaults), group))
    return [*found, flags.COLOURS, *reading_flags(), PLUGIN, _PARAM]


def problem_given(given: Mapping[str, Any]) -> str:
    """For a command whose problem may come from the library. Of several instances, the first decides."""
    source = given["instance"]
    return problem_for(source[0] if isinstance(source, list) else source, given.get("problem"))


def _flag(one: Declared, group: str) -> Flag:
    kind, read = _READERS.get(one.metavar or "", ((get_args(one.type) or [one.type])[0], None))
    text = one.doc if one.default_text() in ("None", "False") else f"{one.doc}  [default: {one.default_text()}]"
    return Flag(one.name, one.metavar or "", text, kind, group=group, read=read)


def with_users_own(function: Callable[..., Any], given: Mapping[str, Any], problem: str | None) -> dict[str, Any]:
    """The function's keywords, after `--plugin` and `--param`. With no `problem`, it checks the parameters itself."""
    keywords = dict(given)
    for path in keywords.pop(PLUGIN.name, ()):
        _run_plugin(path)
    extra, flagged = keywords.pop(_PARAM.name, {}), {name: given[name] for name in PARAMETERS if name in given}
    # Either check keeps a name such as "out" from reaching the function as one of its own arguments.
    if problem is not None:
        entry = registry().problem(problem)
        own = {parameter.name for parameter in fields(entry.problem_class.Parameters)}
        if foreign := [name for name in flagged if name not in own]:
            raise InputError(f"--{foreign[0].replace('_', '-')} is not a flag of --problem {entry.name}; see --help")
        entry.problem_class.parse_parameters(flagged | extra)
    elif taken := sorted(
        extra.keys() & (inspect.signature(function).parameters.keys() - PARAMETERS.keys() - SOLVING.keys())
    ):
        raise InputError(f"--param is for a problem's parameters, and {taken[0]} is not one of them")
    return keywords | extra


def _run_plugin(path: str) -> None:
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such file")
    try:
        runpy.run_path(path)
    except Exception as error:
        raise InputError(plugin_fault(error, [path]) or f"{path}: {type(error).__name__}: {error}") from None


def plugin_fault(error: Exception, plugins: Collection[str]) -> str | None:
    """The error with its place, if it passed through one of these files."""
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in plugins]
    return f"{own[-1].filename}, line {own[-1].lineno}: {type(error).__name__}: {error}" if own else None
