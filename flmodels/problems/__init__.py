"""The problems. A new problem or method is one line in `_built_in`; users add theirs with the functions here."""

import logging
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, Any, Literal

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.registry import Method, ProblemEntry, Registry

if TYPE_CHECKING:
    from flmodels.core.problem import Problem

_registry: Registry | None = None


def _built_in() -> Registry:
    known = Registry()
    home = "flmodels.problems.colouring"
    summary = "fewest conflicts, then least cost"
    colouring = known.add(ProblemEntry("colouring", f"{home}.problem:Colouring", summary, ("coloring",)))
    colouring.add(Method("auto", "strategy", f"{home}.auto:solve", "annealing, with bounds from growing lists"))
    colouring.add(Method("clique", "mip", f"{home}.clique:build", "a row for each clique and level"))
    colouring.add(Method("edge", "mip", f"{home}.edge:build", "a row for each pair and level"))
    colouring.add(Method("cp", "cp", f"{home}.cp:build", "a variable for each flight, a ≠ for each pair"))

    home = "flmodels.problems.routing"
    summary = "routes and levels for the smallest cluster, the fewest conflicts, the least cost"
    routing = known.add(ProblemEntry("route-level", f"{home}.problem:RouteLevel", summary))
    routing.add(Method("auto", "strategy", f"{home}.auto:solve", "annealing, with parts solved exactly"))
    routing.add(Method("compact", "mip", f"{home}.compact:build", "rows only for the cells that matter"))
    routing.add(Method("arc-path", "mip", f"{home}.arc_path:build", "the model (1) to (5), with rows for every cell"))
    routing.add(Method("by-level", "heuristic", f"{home}.by_level:search", "a flow for routes, then level by level"))

    summary = "routes and levels for the fewest conflicts on the worst route"
    equitable = known.add(ProblemEntry("equitable", f"{home}.problem:Equitable", summary))
    equitable.add(Method("auto", "strategy", f"{home}.auto:solve", "annealing, with parts solved exactly"))
    equitable.add(Method("arc-path", "mip", f"{home}.equitable:build", "the model (6) to (12)"))
    return known


def registry() -> Registry:
    """Ours, and then what installed packages add when their `flmodels.plugins` entry points are imported."""
    global _registry
    if _registry is None:
        _registry = _built_in()
        for plugin in entry_points(group="flmodels.plugins"):
            try:
                plugin.load()
            except Exception as error:
                logging.getLogger("flmodels").warning("plugin %s could not be loaded: %r", plugin.name, error)
    return _registry


def register_problem(name: str, problem: "type[Problem]", *, summary: str = "", replace: bool = False) -> None:
    """Add a subclass of `Problem`. Its methods are registered afterwards."""
    from flmodels.core.problem import Problem

    if not (isinstance(problem, type) and issubclass(problem, Problem)):
        raise InputError(f"a problem must be a subclass of flmodels.Problem, not {problem!r}")
    registry().add(ProblemEntry(name, problem, summary), replace=replace)


def register_formulation(
    problem: str,
    name: str,
    builder: Callable[[Any], Any],
    *,
    kind: Literal["mip", "cp"] = "mip",
    same_problem: bool = False,
    summary: str = "",
    replace: bool = False,
) -> None:
    """Add a builder: a function from the problem's data to a Pyomo model, or to a CP-SAT model.

    `same_problem` promises that the model rules out no plan of the problem. Reductions rely on that.
    """
    if kind not in ("mip", "cp"):
        raise unknown_choice("kind", kind, ("mip", "cp"))
    _register(problem, Method(name, kind, builder, summary, same_problem), replace)


def register_heuristic(
    problem: str, name: str, search: Callable[..., Any], *, summary: str = "", replace: bool = False
) -> None:
    """Add a function `search(data, options, start)` that returns a Plan, or None if it finds none."""
    _register(problem, Method(name, "heuristic", search, summary, same_problem=False), replace)


def _register(problem: str, method: Method, replace: bool) -> None:
    if not callable(method.target):
        raise InputError(f"method {method.name!r} must be a function, not {type(method.target).__name__}")
    registry().problem(problem).add(method, replace=replace)


def get_builder(problem: str, method: str) -> Callable[[Any], Any]:
    """A formulation's builder, to call from a builder of your own."""
    return registry().problem(problem).formulation(method).function
