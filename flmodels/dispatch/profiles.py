"""Solver profiles: one TOML file for each, in solvers/."""

import shutil
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from typing import Any

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.resources import bundled
from flmodels.core.settings import Settings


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
    options: dict[str, str]  # our name -> the solver's
    presets: dict[str, Any] = field(default_factory=dict)
    careful: dict[str, Any] = field(default_factory=dict)  # options that switch presolve off
    dense_column: dict[str, Any] = field(default_factory=dict)  # options for a model that has one
    cores: dict[str, Any] = field(default_factory=dict)  # options that bound by unsatisfiable cores, and not by LP

    def path(self) -> str | None:
        return shutil.which(self.executable) if self.executable else None

    def is_present(self) -> bool:
        return find_spec(self.module) is not None if self.module else self.path() is not None

    def solver_options(self, settings: Settings, warn: Callable[[str], None] = lambda text: None) -> dict[str, Any]:
        """The settings under the solver's names. One that it lacks is reported, if the user asked for it."""
        wanted = {
            "gap": (float(settings.gap), settings.gap > 0),
            "threads": (settings.thread_count(), (settings.threads or 1) > 1),
            "seed": (settings.seed, settings.seed is not None),
        }
        options = dict(self.presets)
        for name, (value, asked) in wanted.items():
            if name not in self.options:
                if asked:
                    warn(f"{self.name} has no option for {name}, so that setting has no effect on it")
            elif value is not None:
                options[self.options[name]] = value
        return options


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
        cause = f"is not installed ({profile.install})" if kind in profile.models else f"takes no {kind.upper()} model"
        raise InputError(f"solver {name} {cause}; choose from: {', '.join(able)}")
    return profile
