"""The functions `build` and `describe`."""

import time
from typing import Any, Unpack

from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.dispatch.model.compiler import compile_model
from flmodels.dispatch.model.outline import model_size, outline
from flmodels.formats.loader import Source
from flmodels.run.case import Case
from flmodels.run.model import build_model
from flmodels.run.settings import settings_for
from flmodels.study.description import Description


@with_keywords
def build(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Any:
    """Build a formulation's model, to read it or to use it with other tools.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    problem : str, default "colouring"
        The name of a problem. `list` has them all.
    method : str, default "auto"
        The name of a formulation. Here "auto" is the problem's first one.
    reduce : bool, default False
        Whether to shrink the data before the model is built. The optimum stays the same.
    solver : str, optional
        The solver for a model that is found in rounds, such as `cuts`. By default it is HiGHS.
    time_limit : float, default 60
        Seconds for those rounds. The model of the last round is used.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    pyomo.environ.ConcreteModel or ortools.sat.python.cp_model.CpModel
        The model, which has not been solved.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> model = fl.build("wheel", method="edge")
    >>> print(model.apart.doc)
    (4): x_ik + x_jk ≤ 1 + y_ijk
    """
    case = Case(problem, instance, parameters, colours)
    chosen = case.entry.formulation(method)
    return build_model(case, chosen, settings_for(chosen, solver=solver, reduce=reduce, time_limit=time_limit))[0]


@with_keywords
def describe(
    instance: Source,
    problem: str = "colouring",
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    _began: float | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Description:
    """List a formulation's sets, variables and constraints, with their sizes and equations.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or anything that `load` takes, such as the name of a bundled day.
    problem : str, default "colouring"
        The name of a problem. `list` has them all.
    method : str, default "auto"
        The name of a formulation. Here "auto" is the problem's first one.
    reduce : bool, default False
        Whether to shrink the data before the model is built. The optimum stays the same.
    solver : str, optional
        The solver for a model that is found in rounds, such as `cuts`. By default it is HiGHS.
    time_limit : float, default 60
        Seconds for those rounds. The model of the last round is used.
    colours : int, optional
        The number of levels, for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Description
        It has `str()`, `to_latex()` and `to_dict()`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. The message gives the cause.

    Examples
    --------
    >>> import flmodels as fl
    >>> described = fl.describe("budgets", "robust", method="dual")
    >>> [rows["name"] for rows in described.to_dict()["constraints"]]
    ['one_level', 'not_all', 'budget', 'cover']
    """
    began = _began or time.monotonic()
    case = Case(problem, instance, parameters, colours)
    chosen = case.entry.formulation(method)
    settings = settings_for(chosen, solver=solver, reduce=reduce, time_limit=time_limit)
    built, notes = build_model(case, chosen, settings, began)
    model = compile_model(chosen.kind, built)
    title = f"{case.entry.name}, {chosen.name} formulation, on {case.problem.instance.name}"
    return Description(title, tuple(notes), model_size(model), outline(model))
