"""Compile a builder's model, once, to the form that solvers and writers take."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pyomo.core as pyo

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.core.run import Run
from flmodels.dispatch.model.linear import LinearModel
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.watchdog import within
from flmodels.dispatch.workers.job import CpText, Solvable


class Compiled(Solvable, ABC):
    """It keeps the builder's model, so that variables can be found by name."""

    model: Any
    width: int  # the number of columns
    family_names: Collection[str]

    @abstractmethod
    def columns(self, family: str) -> Mapping[Any, int] | None:
        """Index -> column, for the variables that the model holds under this name."""

    @property
    def in_rounds(self) -> bool:
        """Whether the model is a relaxation, which rounds of cuts are to tighten."""
        return bool(getattr(self.model, "in_rounds", False))

    def start_vector(self, families: Mapping[str, Mapping[Any, float]]) -> Floats:
        """Values for the columns of the given families, and NaN for the others."""
        vector = np.full(self.width, np.nan)
        for family, values in families.items():
            if columns := self.columns(family):
                vector[list(columns.values())] = [values.get(index, 0.0) for index in columns]
        return vector

    def families(self, vector: Floats) -> Mapping[str, Mapping[Any, float]]:
        """A solution by family and index. A family is unpacked only when it is asked for."""
        return _Families(self, vector)


class _Families(Mapping[str, Mapping[Any, float]]):
    def __init__(self, model: Compiled, vector: Floats) -> None:
        self._model, self._vector = model, vector

    def __getitem__(self, family: str) -> Mapping[Any, float]:
        columns = self._model.columns(family)
        if columns is None:
            raise KeyError(family)
        return dict(zip(columns, self._vector[list(columns.values())].tolist(), strict=True))

    def __contains__(self, family: object) -> bool:
        return family in self._model.family_names

    def __iter__(self) -> Iterator[str]:
        return iter(self._model.family_names)

    def __len__(self) -> int:
        return len(self._model.family_names)


class CompiledMip(Compiled):
    payload: Matrix

    def __init__(self, model: Any) -> None:
        if not isinstance(model, pyo.Model):
            raise InputError(f"a MIP builder must return a Pyomo ConcreteModel, not {type(model).__name__}")
        self.model = model
        self.linear = LinearModel(model)
        self.payload, self.sign = self.linear.matrix, self.linear.sign
        self.width, self.family_names = len(self.payload.cost), list(model.component_map(pyo.Var))

    def columns(self, family: str) -> Mapping[Any, int] | None:
        variables = self.model.component(family)
        if variables is None or variables.ctype is not pyo.Var:
            return None
        columns = self.linear.columns(np.fromiter(map(id, variables.values()), np.int64))
        return dict(zip(variables.keys(), columns.tolist(), strict=True))

    def goal(self, name: str) -> tuple[Floats, float]:
        """A member of the model's Expression `goals`, as a coefficient for each column and a constant."""
        goals = self.model.component("goals")
        if goals is None or goals.ctype is not pyo.Expression or name not in goals:
            raise InputError(f"to be solved in stages, the model needs an Expression goals[{name!r}]")
        return self.linear.row_of(goals[name])


class CompiledCp(Compiled):
    """A CP-SAT model. Its families are the dictionaries of variables that the builder set on it."""

    payload: CpText

    def __init__(self, model: Any) -> None:
        from ortools.sat.python.cp_model import CpModel, IntVar

        if not isinstance(model, CpModel):
            raise InputError(f"a CP builder must return a CP-SAT CpModel, not {type(model).__name__}")
        if fault := model.validate():
            raise InputError(f"the CP model is invalid: {fault[:300]}")
        self.model, proto = model, model.proto
        if proto.has_floating_point_objective():
            self.sign = -1 if proto.floating_point_objective.maximize else 1
        else:
            self.sign = -1 if proto.has_objective() and proto.objective.scaling_factor < 0 else 1
        self.payload = CpText(str(proto), self.sign)
        self.width = len(proto.variables)
        self.family_names = self._families = {
            name: {index: variable.index for index, variable in family.items()}
            for name, family in vars(model).items()
            if isinstance(family, dict) and all(isinstance(variable, IntVar) for variable in family.values())
        }

    def columns(self, family: str) -> Mapping[Any, int] | None:
        return self._families.get(family)


def compile_model(kind: str, model: Any) -> Compiled:
    return CompiledCp(model) if kind == "cp" else CompiledMip(model)


def build_in_time(kind: str, builder: Callable[[Any], Any], data: Any, run: Run) -> Compiled | None:
    """The compiled model, or None if the time runs out while it is built and compiled."""
    return within(run.stop, lambda: compile_model(kind, builder(data)))
