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
    summary = "annealing and exact parts, with bounds from cuts and growing lists"
    colouring.add(Method("auto", "strategy", f"{home}.auto:solve", summary, counts_moves=True))
    colouring.add(Method("clique", "mip", f"{home}.clique:build", "a row for each clique and level"))
    colouring.add(Method("edge", "mip", f"{home}.edge:build", "a row for each pair and level"))
    colouring.add(Method("cp", "cp", f"{home}.cp:build", "a variable for each flight, a ≠ for each pair"))
    colouring.add(Method("tabucol", "heuristic", f"{home}.tabucol:search", "the paper's search", counts_moves=True))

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
    _add_knapsacks(known)

    home = "flmodels.problems.interaction"
    summary = "departure times, levels and bends for the least interaction, then the least change"
    interaction = known.add(ProblemEntry("interaction", f"{home}.problem:Interaction", summary))
    summary = "first fit, then annealing that undoes change"
    interaction.add(Method("auto", "strategy", f"{home}.auto:solve", summary, needs_solver=False, counts_moves=True))
    interaction.add(Method("options", "mip", f"{home}.options:build", "the exact choice from a menu of alternatives"))
    summary = "the paper's annealing with local search"
    interaction.add(Method("hybrid", "heuristic", f"{home}.hybrid:search", summary, counts_moves=True))
    return known


def _add_knapsacks(known: Registry) -> None:
    home = "flmodels.problems.knapsack"
    auto = Method("auto", "strategy", f"{home}.auto:solve", "annealing, with bounds from groups", solver="cpsat")
    big_m = Method("big-m", "mip", f"{home}.big_m:build", "the paper's rows, with M the sum of the penalties")
    tight = Method("tight", "mip", f"{home}.tight:build", "the least M, and only the rows that can bind")
    dual = Method("dual", "mip", f"{home}.dual:build", "Bertsimas and Sim's model")
    subsets = Method("subsets", "mip", f"{home}.subsets:build", "a row for every Γ neighbours")
    hoeffding = Method("hoeffding", "mip", f"{home}.hoeffding:build", "Hoeffding's bound as one integer program")
    cuts = Method("cuts", "mip", f"{home}.cuts:build", "forbids the groups that overspend, round by round")
    per_level = Method(
        "per-level", "heuristic", f"{home}.per_level:search", "ApproxFLA", solver="cpsat", may_relax=True
    )
    for name, target, fits, formulations in (
        ("knapsack", "Knapsack", "all its penalties", (tight, big_m)),
        ("robust", "Robust", "its Γ worst penalties", (dual, subsets)),
        ("robust-share", "RobustShare", "all its penalties, or a share γ of all that could arise", (big_m,)),
        ("chance", "Chance", "its penalties, with a risk of at most ε", (hoeffding,)),
    ):
        summary = f"most profit, while each flight can pay {fits}"
        entry = known.add(ProblemEntry(name, f"{home}.problem:{target}", summary))
        for method in (auto, *formulations, cuts, per_level):
            entry.add(method)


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
    """Add a function `search(data, options, start)` that returns a Plan, or None if it finds none.

    `options` has `seed`, and `remaining()` in seconds. `start` is the warm start, or None.
    """
    _register(problem, Method(name, "heuristic", search, summary, same_problem=False), replace)


def _register(problem: str, method: Method, replace: bool) -> None:
    if not callable(method.target):
        raise InputError(f"method {method.name!r} must be a function, not {type(method.target).__name__}")
    registry().problem(problem).add(method, replace=replace)


def get_builder(problem: str, method: str) -> Callable[[Any], Any]:
    """A formulation's builder, to call from a builder of your own."""
    return registry().problem(problem).formulation(method).function
