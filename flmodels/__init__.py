"""Mathematical-programming models for flight-level allocation.

The names here are the whole public API. They load on first use, so that `flmodels --help` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from flmodels.commands.comparing import compare as compare
    from flmodels.commands.comparing import report as report
    from flmodels.commands.converting import convert as convert
    from flmodels.commands.describing import conflicts as conflicts
    from flmodels.commands.describing import info as info
    from flmodels.commands.describing import list_available
    from flmodels.commands.experimenting import experiment as experiment
    from flmodels.commands.exporting import export as export
    from flmodels.commands.formulating import build as build
    from flmodels.commands.formulating import describe as describe
    from flmodels.commands.generating import densify as densify
    from flmodels.commands.generating import generate as generate
    from flmodels.commands.generating import network as network
    from flmodels.commands.importing import read_solution as read_solution
    from flmodels.commands.measuring import yardstick as yardstick
    from flmodels.commands.plotting import plot as plot
    from flmodels.commands.replanning import replan as replan
    from flmodels.commands.simulating import apply as apply
    from flmodels.commands.simulating import simulate as simulate
    from flmodels.commands.solving import check as check
    from flmodels.commands.solving import solve as solve
    from flmodels.commands.sweeping import sweep as sweep
    from flmodels.core.errors import FlmodelsError as FlmodelsError
    from flmodels.core.errors import InputError as InputError
    from flmodels.core.errors import SolverError as SolverError
    from flmodels.core.instance import Instance as Instance
    from flmodels.core.plan import Plan as Plan
    from flmodels.core.problem import Problem as Problem
    from flmodels.core.problem import Score as Score
    from flmodels.core.result import Interrupted as Interrupted
    from flmodels.core.result import Result as Result
    from flmodels.core.status import Status as Status
    from flmodels.formats.assemble import from_frames as from_frames
    from flmodels.formats.graphs import from_networkx as from_networkx
    from flmodels.formats.loader import load as load
    from flmodels.formats.plans import load_plan as load_plan
    from flmodels.formats.writers import save as save
    from flmodels.problems import get_builder as get_builder
    from flmodels.problems import register_formulation as register_formulation
    from flmodels.problems import register_heuristic as register_heuristic
    from flmodels.problems import register_problem as register_problem

    list = list_available

_EXPORTS = {
    "commands.comparing": ("compare", "report"),
    "commands.converting": ("convert",),
    "commands.describing": ("conflicts", "info"),
    "commands.experimenting": ("experiment",),
    "commands.exporting": ("export",),
    "commands.formulating": ("build", "describe"),
    "commands.generating": ("densify", "generate", "network"),
    "commands.importing": ("read_solution",),
    "commands.measuring": ("yardstick",),
    "commands.plotting": ("plot",),
    "commands.replanning": ("replan",),
    "commands.simulating": ("apply", "simulate"),
    "commands.solving": ("check", "solve"),
    "commands.sweeping": ("sweep",),
    "core.errors": ("FlmodelsError", "InputError", "SolverError"),
    "core.instance": ("Instance",),
    "core.plan": ("Plan",),
    "core.problem": ("Problem", "Score"),
    "core.result": ("Interrupted", "Result"),
    "core.status": ("Status",),
    "formats.assemble": ("from_frames",),
    "formats.graphs": ("from_networkx",),
    "formats.loader": ("load",),
    "formats.plans": ("load_plan",),
    "formats.writers": ("save",),
    "problems": ("get_builder", "register_formulation", "register_heuristic", "register_problem"),
}
_HOMES = {name: (module, name) for module, names in _EXPORTS.items() for name in names}

if not TYPE_CHECKING:
    # `list` stays out, so that a star import does not hide the built-in.
    __all__ = sorted(_HOMES)

_HOMES["list"] = ("commands.describing", "list_available")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'flmodels' has no attribute {name!r}")
    module, attribute = _HOMES[name]
    return getattr(import_module(f"flmodels.{module}"), attribute)


def __dir__() -> Any:
    return sorted([*_HOMES, "__version__"])
