"""Small tools that several lessons use."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from io import StringIO
from typing import Any

import pyomo.environ as pyo

import flmodels as fl


@contextmanager
def quietly() -> Iterator[None]:
    """Hide the warnings of flmodels, for a loop that would repeat one many times."""
    logger = logging.getLogger("flmodels")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def solver_log(model: pyo.ConcreteModel, solver: str = "scip", **keywords: Any) -> str:
    """Solve the model, and return the solver's log. The keywords are those of `fl.solve`."""
    narrow = {"display/width": 100} if solver == "scip" else {}
    options = narrow | keywords.pop("solver_options", {})
    with redirect_stderr(StringIO()) as log:
        fl.solve(model, solver=solver, log=True, progress=False, solver_options=options, **keywords)
    return log.getvalue()


def relaxed(model: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """A solved copy of the model with no integer variables. The course's first edition uses it."""
    relaxation = model.clone()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(relaxation)
    pyo.SolverFactory("highs").solve(relaxation)
    return relaxation
