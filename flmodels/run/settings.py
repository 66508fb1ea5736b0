"""Fit what the user chose to a method, or refuse it."""

from dataclasses import replace
from typing import Any

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.registry import Method
from flmodels.core.settings import Settings
from flmodels.core.tuning import Tuning
from flmodels.core.wording import warn
from flmodels.dispatch.options import checked_tuning, warn_of_unused
from flmodels.dispatch.profiles import usable_profile
from flmodels.problems import registry
from flmodels.run.origin import GivenModel


def settings_for(
    method: Method,
    *,
    solver: str | None = None,
    reduce: bool | None = None,
    tuning: Tuning | None = None,
    **chosen: Any,
) -> Settings:
    """The keywords are the fields of `Settings`. `solver` and `reduce` are by default the method's own."""
    settings = Settings(solver=solver_for(method, solver), reduce=method.reduces(reduce), **chosen)
    if isinstance(method, GivenModel):
        settings = replace(settings, reduce=method.is_reduced)
    else:
        require_reducible(method, settings.reduce)
    if tuning and (given := tuning.given()):
        if settings.solver is None:
            raise InputError(f"{method.name} uses no solver, so it takes no {next(iter(given))}")
        settings = replace(settings, tuning=checked_tuning(tuning, settings.solver))
        warn_of_unused(tuning.solver_options or (), [settings.solver])
    if settings.moves is not None and not method.counts_moves:
        able = [(e.name, m.name) for e in registry().problems.values() for m in e.methods.values() if m.counts_moves]
        problems, methods = (dict.fromkeys(pair[place] for pair in able) for place in (0, 1))
        raise InputError(f"moves is only for the searches of {' and '.join(problems)}: {', '.join(methods)}")
    return settings


def require_reducible(method: Method, reduce: bool) -> None:
    if reduce not in (True, False):
        raise unknown_choice("reduce", reduce, (True, False))
    if reduce and not method.takes_reductions:
        raise InputError(f"reductions need a formulation registered with same_problem=True, and {method.name!r} is not")


def solver_for(method: Method, solver: str | None) -> str | None:
    if method.default_solver is None:
        if solver is not None and method.kind == "heuristic":
            raise InputError(f"the heuristic {method.name} takes no solver")
        if solver is not None:
            # Other problems' auto takes one, so a script may well name it for all.
            warn(f"{method.name} takes no solver for this problem, so {solver!r} has no effect")
        return None
    return usable_profile(solver or method.default_solver, "cp" if method.kind == "cp" else "mip").name
