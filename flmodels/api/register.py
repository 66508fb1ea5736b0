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
        The name that the other functions will know it by.
    problem : type
        A subclass of `Problem`.
    summary : str, optional
        One line about it, for `list`.
    replace : bool, default False
        Whether it may take the place of one with the same name.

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
        The name of a problem. `list` has them all.
    name : str
        The name of the new method.
    builder : callable
        A function from the problem's data to a model.
    kind : {"mip", "cp"}, default "mip"
        Whether the model is Pyomo's or CP-SAT's.
    same_problem : bool, default False
        Your promise that the model rules out no plan of the problem. Reductions rely on that.
    summary : str, optional
        One line about it, for `list`.
    replace : bool, default False
        Whether it may take the place of one with the same name.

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
    """Add a heuristic of your own. Its plans are scored and checked like any others.

    Parameters
    ----------
    problem : str
        The name of a problem. `list` has them all.
    name : str
        The name of the new method.
    search : callable
        `search(data, options, start)` returns a Plan, or None if it finds none. `options` has `seed`, `remaining()` in
        seconds, `progress(text)` and `keep(function)`. `start` is the warm start, or None.
    summary : str, optional
        One line about it, for `list`.
    replace : bool, default False
        Whether it may take the place of one with the same name.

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
        The name of a problem. `list` has them all.
    name : str
        The name of the new method.
    algorithm : callable
        `algorithm(data, options, start)` returns an `Outcome`. Its arguments are those of a heuristic, and
        `options.report(objective, bound)` adds a point to the trace.
    same_problem : bool, default True
        Whether its bound holds for every plan of the problem. Then `compare` holds it against the others' plans.
    summary : str, optional
        One line about it, for `list`.
    replace : bool, default False
        Whether it may take the place of one with the same name.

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
        The name of a problem. `list` has them all.
    method : str
        The name of a formulation. Here "auto" is the problem's first one.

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
