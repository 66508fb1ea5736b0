"""Compile a builder's model, once, to the form that solvers and writers take."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, cast

from pyomo.core.base.block import BlockData
from pyomo.core.kernel.block import IBlock

from flmodels.core.errors import InputError
from flmodels.core.run import Run
from flmodels.dispatch.model.compiled import Compiled
from flmodels.dispatch.model.mip import CompiledMip
from flmodels.dispatch.model.outline import Outline, mip_outline
from flmodels.dispatch.watchdog import within

if TYPE_CHECKING:
    from flmodels.dispatch.model.cp import CompiledCp


def kind_of_model(model: object) -> Literal["mip", "cp"] | None:
    """None for what is no model."""
    if isinstance(model, IBlock):
        raise InputError("a model of pyomo.kernel cannot be used; write it as a pyo.ConcreteModel")
    # OR-Tools is slow to import. Whoever has a CP model has imported it.
    cp_sat = sys.modules.get("ortools.sat.python.cp_model")
    return "mip" if isinstance(model, BlockData) else "cp" if cp_sat and isinstance(model, cp_sat.CpModel) else None


def compile_model(kind: str, model: Any, separate: Callable[[Any], Any] | None = None) -> Compiled:
    if kind != "cp":
        return CompiledMip(model, separate)
    if separate is not None:
        raise InputError("separate needs a Pyomo model, which the solver cpsat also accepts")
    from flmodels.dispatch.model.cp import CompiledCp

    return CompiledCp(model)


def outline_of(model: Compiled) -> Outline:
    if isinstance(model, CompiledMip):
        return mip_outline(model)
    from flmodels.dispatch.model.cp_outline import cp_outline

    return cp_outline(cast("CompiledCp", model))


def build_in_time(kind: str, builder: Callable[[Any], Any], data: Any, run: Run) -> Compiled | None:
    """The compiled model, or None if the time runs out while it is built and compiled."""
    return within(run.stop, lambda: compile_model(kind, builder(data)))
