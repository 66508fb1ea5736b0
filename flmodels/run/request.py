"""Sort the arguments of a function that takes either an instance with a method, or a model."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias

from flmodels.core.errors import InputError
from flmodels.core.problem import Problem
from flmodels.core.reading import reading
from flmodels.core.registry import DECOMPOSITIONS, Method, ProblemEntry
from flmodels.core.tuning import TUNING, Tuning
from flmodels.dispatch.model.compiler import kind_of_model
from flmodels.formats.library import problem_for
from flmodels.formats.loader import Source
from flmodels.problems import registry
from flmodels.run.case import Case
from flmodels.run.origin import GivenModel

Model: TypeAlias = Any  # of Pyomo or CP-SAT, which have no types
SEPARATE, DEC = "separate", "dec"


@dataclass(frozen=True)
class Request:
    case: Case | None  # None for a model that was written from nothing
    method: Method
    tuning: Tuning
    dec: bool = False

    @property
    def title(self) -> str:
        if self.case is None:
            return self.method.name
        return f"{self.case.entry.name}, {self.method.name} formulation, on {self.case.problem.instance.name}"


def take_ours(keywords: dict[str, Any], names: Collection[str], problem: type[Problem] | None) -> dict[str, Any]:
    """Take these of our keywords out. One that the problem has as a parameter is the user's, and stays."""
    own = {parameter.name for parameter in fields(problem.Parameters)} if problem else set()
    return {name: keywords.pop(name) for name in names if name in keywords and name not in own}


def request_of(
    source: Source | Model,
    problem: str | None,
    method: str,
    keywords: Mapping[str, Any],
    *,
    colours: int | None,
    reduce: bool | None,
    ours: Collection[str] = (*TUNING, SEPARATE),
    choose: Callable[[ProblemEntry, str], Method] = ProblemEntry.formulation,
) -> Request:
    """`keywords` are the problem's parameters, and any of `ours`."""
    parameters, case = dict(keywords), None
    chosen: Method
    if kind_of_model(source):
        taken = take_ours(parameters, ours, None)
        chosen = GivenModel.of(source)
        case = chosen.origin.case if chosen.origin else None
        if method in DECOMPOSITIONS and method != chosen.name and choose is ProblemEntry.method:
            chosen = chosen.decomposed(method)
        differs = {
            "problem": problem not in (None, "colouring", case and case.entry.name),
            "method": method not in ("auto", chosen.name),
            "reduce": bool(reduce) and not chosen.is_reduced,
            "colours": colours is not None,
        }
        if problem in DECOMPOSITIONS and differs["problem"]:
            raise InputError(f'{problem} is a method, and not a problem; write method="{problem}"')
        if late := [*(name for name in differs if differs[name]), *parameters, *reading().given()]:
            but = f". To solve it by decomposition, give {' or '.join(DECOMPOSITIONS)}" if late[0] == "method" else ""
            raise InputError(f"{late[0]} cannot be given with a model, which is built already; give it to build{but}")
    else:
        entry = registry().problem(problem_for(source, problem))
        taken = take_ours(parameters, ours, entry.problem_class)
        case, chosen = Case(entry.name, source, parameters, colours), choose(entry, method)
    if (separate := taken.pop(SEPARATE, None)) is not None:
        if not callable(separate):
            raise InputError(f"separate must be a function, not {type(separate).__name__}")
        if not chosen.has_model:
            raise InputError(f"separate needs a formulation as the method, and {chosen.name} is not one")
        # Its rows may rule plans out.
        chosen = replace(chosen, separate=separate, same_problem=False)
    if (dec := taken.pop(DEC, False)) not in (True, False):
        raise InputError(f"dec must be True or False, not {dec!r}; the .dec file takes its name from out")
    return Request(case, chosen, Tuning(**taken), bool(dec))
