"""Check a user's options with the solver itself, before anything is solved."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from flmodels.core.errors import InputError, SolverError, unknown_choice
from flmodels.core.stop import Stop
from flmodels.core.tuning import Tuning
from flmodels.core.wording import warn
from flmodels.dispatch.profiles import profiles
from flmodels.dispatch.workers.job import Answer, Job
from flmodels.dispatch.workers.pool import run_job

_TO_CHECK_S = 60.0


def options_of(solver: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    """Those that are for any solver, and then those that name this one, as "highs:presolve" does."""
    shared, own = {}, {}
    for key, value in (options or {}).items():
        named, colon, name = key.rpartition(":")
        if colon and named not in profiles():
            raise InputError(f"option {key}: {unknown_choice('solver', named, profiles())}")
        if not colon:
            shared[name] = value
        elif named == solver:
            own[name] = value
    return shared | own


def warn_of_unused(options: Collection[str], solvers: Collection[str | None]) -> None:
    for key in options:
        if (named := key.rpartition(":")[0]) and named not in solvers:
            warn(f"option {key} has no effect, since {named} is not used")


def checked_tuning(tuning: Tuning, solver: str) -> Tuning:
    """With only this solver's options, as it spells them. One that it lacks or refuses is an InputError."""
    options = options_of(solver, tuning.solver_options)
    plain = tuple((name, _plain(name, value)) for name, value in options.items())
    # The types are part of the key, since True equals 1.
    return replace(tuning, solver_options=_checked(solver, plain, repr(plain)) if plain else None)


def _plain(name: str, value: Any) -> Any:
    if not re.fullmatch(r"[A-Za-z][\w./-]*", name):
        raise InputError(f"{name!r} is not the name of an option")
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real) and value == value:
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, list | tuple):
        return tuple(_plain(name, member) for member in value)
    if not isinstance(value, str):
        raise InputError(f"option {name} must be a number, a text, true or false, not {value!r}")
    return value


@cache
def _checked(solver: str, options: tuple[tuple[str, Any], ...], types: str) -> dict[str, Any]:
    profile, answers = profiles()[solver], list[Answer]()
    job = Job(profile.backend, "check_options", solver_options=dict(options), executable=profile.path())
    try:
        run_job(job, Stop().after(_TO_CHECK_S), answers.append)
    except SolverError as error:
        raise InputError(f"{solver}: {error}") from None
    if not answers:
        raise SolverError(f"{solver} did not answer when its options were checked")
    return answers[-1].options
