"""Solver profiles: one TOML file for each, in solvers/."""

import shutil
import time
import tomllib
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from importlib.util import find_spec
from typing import Any, Literal

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.resources import bundled
from flmodels.core.settings import Settings
from flmodels.dispatch.workers.job import Job


@dataclass(frozen=True, kw_only=True)
class Profile:
    name: str
    title: str
    backend: str
    install: str
    module: str | None = None
    executable: str | None = None
    models: list[str]
    warm_start: bool
    answers_signal: bool = False  # it reports no plan until it ends, but ends with its best at SIGINT
    # The solver prunes nodes that come this close to its best plan, so its bounds are good only to that.
    absolute_tolerance: float
    relative_tolerance: float
    cost_tolerance: float = 0.0  # relative to the largest cost, even one that no good solution pays
    trusted_range: float  # the largest coefficient of a row over its smallest, up to which its proofs are believed
    sos: bool = False  # it takes special ordered sets
    callbacks: bool = False  # it takes further rows during its search
    duals: bool = True
    infeasible_rows: Literal["lp", "mip"] | None = None  # the models of which it can find an infeasible subset
    options: dict[str, str]  # our name -> the solver's
    off: dict[str, dict[str, Any]] = field(default_factory=dict)  # a switch -> the options that turn it off
    no_proof: list[str] = field(default_factory=list)  # patterns of the options that can make its proofs false
    tolerances: dict[str, float] = field(default_factory=dict)  # those of them that do not, up to these values
    presets: dict[str, Any] = field(default_factory=dict)
    few_threads: dict[str, Any] = field(default_factory=dict)  # further presets, for 2 to 5 threads
    careful: dict[str, Any] = field(default_factory=dict)  # options that switch presolve off
    strict: dict[str, Any] = field(default_factory=dict)  # tighter tolerances, for when its solution breaks a row
    dense_column: dict[str, Any] = field(default_factory=dict)  # options for a model that has one
    cores: dict[str, Any] = field(default_factory=dict)  # options that bound by unsatisfiable cores, and not by LP
    large_cores: dict[str, Any] = field(default_factory=dict)  # further ones, for a model with many columns

    def path(self) -> str | None:
        return shutil.which(self.executable) if self.executable else None

    def is_present(self) -> bool:
        return find_spec(self.module) is not None if self.module else self.path() is not None

    def solver_options(self, settings: Settings) -> dict[str, Any]:
        """The settings under the solver's names. The user's own options come last, and so overrule the others."""
        tuning = settings.tuning
        wanted = {
            "gap": float(settings.gap),
            "threads": settings.thread_count(),
            "seed": settings.seed,
            "node_limit": tuning.node_limit,
        }
        options = (self.few_threads if 2 <= settings.thread_count() <= 5 else {}) | self.presets
        options |= {
            self.options[name]: value for name, value in wanted.items() if name in self.options and value is not None
        }
        for switch, off in self.off.items():
            options |= {} if getattr(tuning, switch) else off
        return options | dict(tuning.solver_options or {})

    def not_applied(self, settings: Settings) -> list[str]:
        """The settings that the user asked for, and that this solver lacks."""
        asked = {
            "gap": settings.gap > 0,
            "threads": (settings.threads or 1) > 1,
            "seed": settings.seed is not None,
            "node_limit": settings.tuning.node_limit is not None,
            "presolve": not settings.tuning.presolve,
            "cuts": not settings.tuning.cuts,
        }
        return [name for name in asked if asked[name] and name not in self.options and name not in self.off]

    def unsafe_options(self, settings: Settings) -> list[str]:
        """The user's options under which this solver's bounds may be false."""

        def is_safe(name: str, value: Any) -> bool:
            if name in self.tolerances:
                return float(value) <= self.tolerances[name]
            return value == self.presets.get(name) or not any(fnmatchcase(name, pattern) for pattern in self.no_proof)

        return [name for name, value in (settings.tuning.solver_options or {}).items() if not is_safe(name, value)]

    def job(self, settings: Settings, seconds: float, **fields: Any) -> Job:
        own: dict[str, Any] = {
            "solver_options": self.solver_options(settings),
            "log": settings.log,
            "executable": self.path(),
        }
        return Job(self.backend, time_option=self.options["time_limit"], stop_at=time.time() + seconds, **own | fields)


@cache
def profiles() -> dict[str, Profile]:
    files = sorted(bundled("solvers").glob("*.toml"))
    return {path.stem: Profile(name=path.stem, **tomllib.loads(path.read_text(encoding="utf-8"))) for path in files}


def usable_profile(name: str | None, kind: str = "mip") -> Profile:
    if name is None or name not in profiles():
        raise unknown_choice("solver", name, profiles())
    profile = profiles()[name]
    if kind not in profile.models or not profile.is_present():
        able = [other.name for other in profiles().values() if kind in other.models and other.is_present()]
        cause = (
            f"is not installed ({profile.install})"
            if kind in profile.models
            else f"cannot solve a {kind.upper()} model"
        )
        raise InputError(f"solver {name} {cause}; choose from: {', '.join(able)}")
    return profile
