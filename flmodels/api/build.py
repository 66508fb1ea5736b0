"""The functions `build` and `describe`."""

from typing import Any, Unpack

from flmodels.api.keywords import ProblemKeywords, with_keywords
from flmodels.core.errors import InputError
from flmodels.dispatch.model.blocks import about_blocks, lists_linking_rows
from flmodels.dispatch.model.compiler import kind_of_model, outline_of
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.formats.loader import Source
from flmodels.run.model import build_model, compiled_model, run_for_rounds
from flmodels.run.request import Model, request_of
from flmodels.run.settings import settings_for
from flmodels.study.description import Description


@with_keywords
def build(
    instance: Source,
    problem: str | None = None,
    *,
    method: str = "auto",
    reduce: bool = False,
    solver: str | None = None,
    time_limit: float = 60.0,
    colours: int | None = None,
    **parameters: Unpack[ProblemKeywords],
) -> Any:
    """Build a formulation's model, to read it, to edit it, or to use it with other tools.

    The model keeps its instance, problem and parameters. You can therefore pass it to `solve`, `relax`, `explain`,
    `describe` and `export` in place of an instance.

    Parameters
    ----------
    instance : Instance, path, DataFrame or graph
        An instance, or any source that `load` accepts, such as the name of a bundled instance.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    method : str, default "auto"
        The name of a formulation. "auto" means the problem's first formulation.
    reduce : bool, default False
        Whether to apply reductions before the model is built. They make the data smaller and keep the optimum.
    solver : str, optional
        The solver for a model that is built in rounds, such as "cuts". Each round solves the model and adds violated
        constraints. The default is HiGHS.
    time_limit : float, default 60
        The time limit for those rounds, in seconds. The model of the last round is used.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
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
    if kind_of_model(instance):
        raise InputError("build takes an instance, and this is a model already")
    request = request_of(instance, problem, method, parameters, colours=colours, reduce=reduce, ours=())
    settings = settings_for(request.method, solver=solver, reduce=reduce, time_limit=time_limit)
    return build_model(request, run_for_rounds(settings))[0]


@with_keywords
def describe(
    instance: Source | Model,
    problem: str | None = None,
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
    instance : Instance, path, DataFrame, graph or model
        An instance, or any source that `load` accepts, such as the name of a bundled instance. You can also give a
        Pyomo or CP-SAT model, either from `build` or your own. A model needs no problem, method or parameters.
    problem : str, optional
        The name of a problem, as shown by `list`. The default is "colouring". For a library entry, the default is the
        entry's problem.
    method : str, default "auto"
        The name of a formulation. "auto" means the problem's first formulation.
    reduce : bool, default False
        Whether to apply reductions before the model is built. They make the data smaller and keep the optimum.
    solver : str, optional
        The solver for a model that is built in rounds, such as "cuts". Each round solves the model and adds violated
        constraints. The default is HiGHS.
    time_limit : float, default 60
        The time limit for those rounds, in seconds. The model of the last round is used.
    colours : int, optional
        The number of levels (colours), for a DIMACS or NetworkX graph.
    **parameters
        The problem's parameters, such as `max_shift`, and the keywords for reading files, such as `encoding`.

    Returns
    -------
    Description
        The description. Use `str()` for text, `to_latex()` for LaTeX, or `to_dict()` for data.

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
    request = request_of(instance, problem, method, parameters, colours=colours, reduce=reduce, ours=())
    settings = settings_for(request.method, solver=solver, reduce=reduce, time_limit=time_limit)
    model, notes = compiled_model(request, run_for_rounds(settings, _began))
    if model.ranking:
        notes.append(f"It is solved for these goals, in this order: {', '.join(map(str, model.ranking))}.")
    if model.separator is not None:
        notes.append("Its function separate adds more constraints during the solve.")
    if isinstance(model, CompiledMip) and lists_linking_rows(model):
        notes.append(about_blocks(model))
    return Description(request.title, tuple(notes), model.size(), outline_of(model))
