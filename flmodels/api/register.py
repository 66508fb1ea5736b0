"""The functions that add a user's own problems and methods."""

from collections.abc import Callable
from typing import Any, Literal

from flmodels.core.errors import InputError, unknown_choice
from flmodels.core.outcome import Outcome
from flmodels.core.plan import Plan
from flmodels.core.problem import Problem
from flmodels.core.registry import Method, ProblemEntry
from flmodels.problems import registry


def register_problem(name: str, problem: type[Problem], *, summary: str = "", replace: bool = False) -> None:
    """Add a problem of your own. Register its methods afterwards.

    Parameters
    ----------
    name : str
        The name of the new problem, which you then give to functions such as `solve`.
    problem : type
        A subclass of `Problem`.
    summary : str, optional
        A one-line description, which `list` shows.
    replace : bool, default False
        Whether to replace an earlier registration with the same name.

    Raises
    ------
    InputError
        If the name is taken, or the class is not a `Problem`.

    Examples
    --------
    >>> import flmodels as fl
    >>> class Highest(fl.Problem):
    ...     def score(self, plan):
    ...         return fl.Score(objective=max(plan.levels.values()))
    >>> fl.register_problem("highest", Highest)
    >>> fl.check("wheel", fl.Plan({"HUB": 370}), "highest").objective
    370
    """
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
    """Add a formulation of your own. Every function that takes a method can then use it.

    Parameters
    ----------
    problem : str
        The name of a problem, as shown by `list`.
    name : str
        The name of the new method.
    builder : callable
        A function from the problem's data to a model.
    kind : {"mip", "cp"}, default "mip"
        "mip" if the builder returns a Pyomo model, or "cp" if it returns a CP-SAT model.
    same_problem : bool, default False
        Set this to True only if the model excludes no feasible plan of the problem. Reductions require this.
    summary : str, optional
        A one-line description, which `list` shows.
    replace : bool, default False
        Whether to replace an earlier registration with the same name.

    Raises
    ------
    InputError
        If the problem is unknown, the name is taken, or the method is not a function.

    Examples
    --------
    >>> import flmodels as fl
    >>> def hub_stays(data):
    ...     model = fl.get_builder("colouring", "clique")(data)
    ...     model.x["HUB", 350].fix(1)
    ...     return model
    >>> fl.register_formulation("colouring", "hub-stays", hub_stays)
    >>> fl.solve("wheel", method="hub-stays").objective
    6
    """
    if kind not in ("mip", "cp"):
        raise unknown_choice("kind", kind, ("mip", "cp"))
    _register(problem, Method(name, kind, builder, summary, same_problem), replace)


def register_heuristic(
    problem: str,
    name: str,
    search: Callable[[Any, Any, Plan | None], Plan | None],
    *,
    summary: str = "",
    replace: bool = False,
) -> None:
    """Add a heuristic of your own. Its plans are scored and checked like those of any other method.

    Parameters
    ----------
    problem : str
        The name of a problem, as shown by `list`.
    name : str
        The name of the new method.
    search : callable
        `search(data, options, start)` returns a Plan, or None if it finds none. `options` has the attribute `seed` and
        the methods `remaining()` (the seconds left), `progress(text)` and `keep(function)`. `start` is the warm start,
        or None.
    summary : str, optional
        A one-line description, which `list` shows.
    replace : bool, default False
        Whether to replace an earlier registration with the same name.

    Raises
    ------
    InputError
        If the problem is unknown, the name is taken, or the method is not a function.

    Examples
    --------
    >>> import flmodels as fl
    >>> def cheapest(data, options, start):
    ...     return fl.Plan({flight: data.levels[flight][0] for flight in data.flights})
    >>> fl.register_heuristic("colouring", "cheapest", cheapest)
    >>> fl.solve("wheel", method="cheapest").metrics["conflicts"]
    10
    """
    _register(problem, Method(name, "heuristic", search, summary, same_problem=False), replace)


def register_algorithm(
    problem: str,
    name: str,
    algorithm: Callable[[Any, Any, Plan | None], Outcome],
    *,
    same_problem: bool = True,
    summary: str = "",
    replace: bool = False,
) -> None:
    """Add an exact algorithm of your own: a method that gives a bound, and so can prove its plan optimal.

    Parameters
    ----------
    problem : str
        The name of a problem, as shown by `list`.
    name : str
        The name of the new method.
    algorithm : callable
        `algorithm(data, options, start)` returns an `Outcome`. Its arguments are those of a heuristic, and
        `options.report(objective, bound)` adds a point to the trace.
    same_problem : bool, default True
        Whether the bound is valid for every plan of the problem. If so, `compare` checks the bound against the plans of
        the other methods.
    summary : str, optional
        A one-line description, which `list` shows.
    replace : bool, default False
        Whether to replace an earlier registration with the same name.

    Raises
    ------
    InputError
        If the problem is unknown, the name is taken, or the method is not a function.

    Examples
    --------
    >>> import flmodels as fl
    >>> def by_relaxation(data, options, start):
    ...     model = fl.get_builder("colouring", "clique")(data)
    ...     return fl.Outcome(start, bound=fl.relax(model).bound)
    >>> fl.register_algorithm("colouring", "by-relaxation", by_relaxation)
    >>> result = fl.solve("wheel", method="by-relaxation", warm_start="auto")
    >>> result.objective, result.bound
    (5, 3.5)
    """
    _register(problem, Method(name, "algorithm", algorithm, summary, same_problem), replace)


def _register(problem: str, method: Method, replace: bool) -> None:
    if not callable(method.target):
        raise InputError(f"method {method.name!r} must be a function, not {type(method.target).__name__}")
    registry().problem(problem).add(method, replace=replace)


def get_builder(problem: str, method: str) -> Callable[[Any], Any]:
    """Get a formulation's builder, to call it from a builder of your own.

    Parameters
    ----------
    problem : str
        The name of a problem, as shown by `list`.
    method : str
        The name of a formulation. "auto" means the problem's first formulation.

    Returns
    -------
    callable
        A function from the problem's data to a model.

    Raises
    ------
    InputError
        If the problem has no such formulation.

    Examples
    --------
    >>> import flmodels as fl
    >>> fl.register_formulation("colouring", "same", fl.get_builder("colouring", "edge"))
    >>> fl.solve("wheel", method="same").objective
    5
    """
    return registry().problem(problem).formulation(method).function
