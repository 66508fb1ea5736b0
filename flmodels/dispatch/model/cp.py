"""A compiled CP-SAT model."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property, partial
from numbers import Real
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr
from ortools.sat.python.cp_model_helper import FlatFloatExpr

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.dispatch.model.compiled import Compiled, Figures
from flmodels.dispatch.model.hooks import function_on
from flmodels.dispatch.workers.job import CpText


class CompiledCp(Compiled):
    """Its families are the dictionaries of variables that the builder set on it."""

    payload: CpText

    def __init__(self, model: Any) -> None:
        if not isinstance(model, CpModel):
            raise InputError(f"a CP builder must return a CP-SAT CpModel, not {type(model).__name__}")
        if fault := model.validate():
            raise InputError(f"the CP model is invalid: {fault[:300]}")
        if function_on(model, "separate") or (getattr(model, "ranking", None) and hasattr(model, "goals")):
            raise InputError(
                "separate and ranking need a Pyomo model, which the solver cpsat also accepts;"
                " in a CP-SAT model, state every constraint and one objective"
            )
        self.model, proto = model, model.proto
        if proto.has_floating_point_objective():
            self.sign = -1 if proto.floating_point_objective.maximize else 1
        else:
            self.sign = -1 if proto.has_objective() and proto.objective.scaling_factor < 0 else 1
        self.payload = CpText(str(proto), self.sign)
        self.width, self.has_objective = len(proto.variables), model.has_objective()
        self.family_names = self._families = {name: one for name, one in vars(model).items() if _is_family(one)}

    def columns(self, family: str) -> Mapping[Any, int] | None:
        if family not in self._families:
            return None
        return {index: member.index for index, member in self._families[family].items() if isinstance(member, IntVar)}

    def family_values(self, family: str, vector: Floats) -> Mapping[Any, float]:
        return {index: _value(vector, member) for index, member in self._families[family].items()}

    @cached_property
    def named_columns(self) -> dict[str, Mapping[Any, int]]:
        """The families, and each other variable under its own name. Those that share a name are numbered."""
        named = {name: self.columns(name) or {} for name in self._families}
        others = defaultdict(list)
        for column in sorted(set(range(self.width)).difference(*(own.values() for own in named.values()))):
            name = self.model.proto.variables[column].name or "unnamed"
            others[f"_{name}" if name in named else name].append(column)
        return named | {name: dict(enumerate(own)) if own[1:] else {None: own[0]} for name, own in others.items()}

    @cached_property
    def constraint_families(self) -> dict[str, list[int]]:
        """The places of the constraints that share a name, or that have none and are of one kind."""
        families = defaultdict(list)
        for place, row in enumerate(self.model.proto.constraints):
            families[row.name or kind_of(row)].append(place)
        return dict(families)

    def by_name(self, vector: Floats) -> Figures:
        return {name: (list(own), vector[list(own.values())]) for name, own in self.named_columns.items()}

    def load(self, vector: Floats | None) -> None:
        """CP-SAT's variables hold no values, so the model gets a function `value`, like that of a CpSolver."""
        own = getattr(self.model, "value", None)
        if own is None or getattr(own, "func", None) is _value:
            self.model.value = None if vector is None else partial(_value, vector)

    def size(self) -> dict[str, Any]:
        return {"rows": len(self.model.proto.constraints), "columns": self.width, "nonzeros": None}


def kind_of(row: Any) -> str:
    """Such as "linear" or "all_diff"."""
    tests = (name for name in vars(type(row)) if name.startswith("has_"))
    return next((name.removeprefix("has_") for name in tests if getattr(row, name)()), "empty")


def _is_family(found: Any) -> bool:
    if not isinstance(found, dict) or not all(isinstance(one, LinearExpr | Real) for one in found.values()):
        return False
    return not found or any(isinstance(one, LinearExpr) for one in found.values())


def _value(vector: Floats, expression: Any) -> Any:
    if isinstance(expression, IntVar):
        return int(vector[expression.index])
    if not isinstance(expression, LinearExpr):
        return expression
    flat = FlatFloatExpr(expression)
    value = float(flat.offset + vector[[variable.index for variable in flat.vars]] @ flat.coeffs)
    return int(value) if value.is_integer() else value
