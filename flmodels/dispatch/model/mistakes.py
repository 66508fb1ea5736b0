"""Mistakes in a Pyomo model, and what to say about them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.component import ActiveComponent

from flmodels.core.errors import InputError

MISTAKES = (PyomoException, ArithmeticError, TypeError, ValueError)  # what evaluating a faulty expression raises

_KNOWN = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix)
_TRANSFORMATIONS = {
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
    "Complementarity": "mpec.simple_disjunction",
    "Arc": "network.expand_arcs",
}


def as_number(value: Any) -> float:
    """From a number, an expression of parameters, or an array with one number."""
    value = value() if callable(value) else value
    if np.ndim(value) and np.size(value) != 1:
        raise ValueError(f"it has an array of {np.size(value)} numbers where one number is needed")
    if value is None:
        raise ValueError("it has a parameter with no value")
    return float(np.ravel(value)[0] if np.ndim(value) else value)


def cause_of(error: Exception) -> str:
    text = " ".join(str(error).split())
    if "Param value is currently set to an invalid value" in text:
        return f"the parameter {text.partition('(')[2].partition('):')[0]} has no value"
    return text


def refuse_other_components(model: Any) -> None:
    """A disjunction, for example, would otherwise be left out unseen."""
    if not model.is_constructed():
        raise InputError("the model is abstract; call its create_instance() and give the result")
    for part in _other_components(model):
        kind = part.ctype.__name__
        remedy = "rewrite it with linear constraints"
        if kind in _TRANSFORMATIONS:
            remedy = f'first call pyo.TransformationFactory("{_TRANSFORMATIONS[kind]}").apply_to(model)'
        raise InputError(f"the model is not a linear program: {part.name} is a {kind}; {remedy}")


def _other_components(model: Any) -> Iterator[Any]:
    for part in model.component_objects(active=True):
        is_foreign = isinstance(part, ActiveComponent) and part.ctype not in _KNOWN
        if is_foreign and any(getattr(member, "active", True) for member in part.values()):
            yield part
