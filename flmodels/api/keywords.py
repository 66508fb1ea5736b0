"""The keywords that many functions share: the problems' parameters, and the keywords for reading."""

import inspect
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import wraps
from typing import Any, TypeVar, cast, get_args

from flmodels.core.reading import Reading, ReadingKeywords, reading_with
from flmodels.core.registry import Declared
from flmodels.core.tuning import Tuning, TuningKeywords
from flmodels.problems import built_in
from flmodels.problems.colouring import parameters as colouring
from flmodels.problems.interaction import parameters as interaction
from flmodels.problems.knapsack import parameters as knapsack
from flmodels.problems.routing import parameters as routing

_Function = TypeVar("_Function", bound=Callable[..., Any])
READING = {one.name: Declared.of(one, always=one.default) for one in fields(Reading)}
PARAMETERS = built_in().parameters()
_SEPARATE = (
    "A separation function: it receives the model, reads the values of its variables, and yields violated constraints."
    " It is called in addition to the model's own `separate`."
)
# These are not named in the signatures, since a user's problem may have a parameter of the same name.
SOLVING = {one.name: Declared.of(one, always=one.default) for one in fields(Tuning)}
SOLVING["separate"] = Declared("separate", None, None, _SEPARATE, {"always": None})
_DEC = (
    "Whether to also write a .dec file for the solver GCG, beside the MPS or LP file."
    " It lists the blocks that `model.linking` defines."
)
SOLVING["dec"] = Declared("dec", bool, None, _DEC, {"always": False})
_METHODS = "The formulations to write into a folder, for each instance."
_FORMAT = 'The format of the files in a folder, such as "lp" or "mps.gz". By default it is "mps".'
EXPORTING = {
    name: Declared(name, None, None, doc, {"always": None})
    for name, doc in (("methods", _METHODS), ("format", _FORMAT))
}


class ColouringKeywords(colouring.Keywords, ReadingKeywords):
    """For `replan`."""


class KnapsackKeywords(knapsack.Keywords, ReadingKeywords, TuningKeywords):
    """For `sweep`."""


class ExperimentKeywords(ColouringKeywords, interaction.Keywords):
    """For `experiment`."""


class ProblemKeywords(ExperimentKeywords, routing.Keywords, knapsack.Keywords):
    """For a function that takes any problem."""


class CompareKeywords(ProblemKeywords, TuningKeywords):
    """For `compare`."""


class ModelKeywords(CompareKeywords, total=False):
    """For a function that gives a model to a solver."""

    separate: Callable[[Any], Any] | None


class ExportKeywords(ModelKeywords, total=False):
    """For `export`."""

    dec: bool
    methods: Iterable[str] | None
    format: str | None


class _ByProblem:
    def __repr__(self) -> str:
        return "<the problem's own>"


def with_keywords(function: _Function) -> _Function:
    """For a function that ends in `**name: Unpack[SomeKeywords]`.

    The keywords for reading hold during the call, and are not passed on. `help()` shows each keyword by name.
    """
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    types = get_args(rest.annotation)[0].__annotations__
    shared = [one for one in (EXPORTING | SOLVING | PARAMETERS | READING).values() if one.name in types]
    # Only a function that takes a problem's parameters may be given those of a user's problem.
    is_open = bool(types.keys() - READING.keys())

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        with reading_with(**{name: keywords.pop(name, None) for name in READING}):
            if not is_open and (unknown := sorted(keywords.keys() - {one.name for one in own})):
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}")
            return function(*arguments, **keywords)

    shown = [one for one in own if not one.name.startswith("_")]
    for one in shared:
        default = _ByProblem() if len(set(one.defaults.values())) > 1 else next(iter(one.defaults.values()))
        shown.append(inspect.Parameter(one.name, rest.KEYWORD_ONLY, default=default, annotation=types[one.name]))
    call.__signature__ = signature.replace(parameters=shown + [rest.replace(annotation=Any)] * is_open)  # type: ignore[attr-defined]
    section = "".join(_entry(one, types[one.name]) for one in shared)
    doc = inspect.getdoc(function) or ""
    call.__doc__ = doc.replace("\nRaises\n", f"\nOther Parameters\n----------------\n{section}\nRaises\n")
    return cast(_Function, call)


def _entry(one: Declared, kind: Any) -> str:
    problems = f" Applies to: {', '.join(one.defaults)}." if one.name in PARAMETERS else ""
    text = textwrap.indent(textwrap.fill(one.doc + problems, 110), "    ")
    values = f"{{{', '.join(one.choices)}}}" if one.choices else inspect.formatannotation(kind)
    return f"{one.name} : {values}, default {one.default_text()}\n{text}\n"
