"""Compile a builder's model, once, to the form that solvers and writers take."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from pyomo.repn.standard_repn import generate_standard_repn
from scipy.sparse import csr_array, hstack

from flmodels.core.arrays import Floats
from flmodels.core.errors import InputError
from flmodels.dispatch.job import CpText
from flmodels.dispatch.matrix import Matrix


class Compiled(ABC):
    """A model that is ready to solve. `payload` always minimises: its objective is `sign` × the model's."""

    payload: Matrix | CpText
    sign: int

    @abstractmethod
    def columns(self, family: str) -> Mapping[Any, int] | None:
        """Index -> column, for the variables that the model holds under this name."""

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of columns."""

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

    @abstractmethod
    def family_names(self) -> Collection[str]: ...


class _Families(Mapping[str, Mapping[Any, float]]):
    def __init__(self, model: Compiled, vector: Floats) -> None:
        self._model, self._vector = model, vector

    def __getitem__(self, family: str) -> Mapping[Any, float]:
        columns = self._model.columns(family)
        if columns is None:
            raise KeyError(family)
        return dict(zip(columns, self._vector[list(columns.values())].tolist(), strict=True))

    def __contains__(self, family: object) -> bool:
        return family in self._model.family_names()

    def __iter__(self) -> Iterator[str]:
        return iter(self._model.family_names())

    def __len__(self) -> int:
        return len(self._model.family_names())


class CompiledMip(Compiled):
    payload: Matrix

    def __init__(self, model: Any) -> None:
        if not isinstance(model, pyo.Model):
            raise InputError(f"a MIP builder must return a Pyomo ConcreteModel, not {type(model).__name__}")
        self.model = model
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            raise InputError(f"the model must have one active objective, but has {len(objectives)}")
        self.sign = 1 if objectives[0].sense == pyo.minimize else -1
        everything = list(model.component_data_objects(pyo.Var))
        fixed = [variable for variable in everything if variable.fixed]
        # Left fixed, they would become constants, and a row of constants that fails stops the compiler.
        for variable in fixed:
            if variable.value is None:
                raise InputError(f"variable {variable.name} is fixed, but has no value")
        try:
            for variable in fixed:
                variable.fixed = False
            try:
                form = _standard_form(model)
            except InputError:
                # A product with a fixed variable is linear only while that is a constant.
                for variable in fixed:
                    variable.fixed = True
                form = _standard_form(model)
        finally:
            for variable in fixed:
                variable.fixed = True

        # The compiler drops the variables that nothing uses; a plan may still be read from them.
        used = set(map(id, form.columns)) if form else set()
        self.variables = [*(form.columns if form else ()), *(v for v in everything if id(v) not in used)]
        self.constraints = [row.constraint for row in form.rows] if form else [None]
        self.payload = _matrix(form, self.variables)

    @cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def columns(self, family: str) -> Mapping[Any, int] | None:
        variables = self.model.component(family)
        if variables is None or variables.ctype is not pyo.Var:
            return None
        return {index: self._column_of[id(variable)] for index, variable in variables.items()}

    def family_names(self) -> Collection[str]:
        return list(self.model.component_map(pyo.Var))

    def goal(self, name: str) -> tuple[Floats, float]:
        """A member of the model's Expression `goals`, as a coefficient for each column and a constant."""
        goals = self.model.component("goals")
        if goals is None or goals.ctype is not pyo.Expression or name not in goals:
            raise InputError(f"to be solved in stages, the model needs an Expression goals[{name!r}]")
        form = generate_standard_repn(goals[name].expr, quadratic=False)
        if not form.is_linear():
            raise InputError(f"goals[{name!r}] is not linear")
        row = np.zeros(self.width)
        row[[self._column_of[id(variable)] for variable in form.linear_vars]] = form.linear_coefs
        return row, float(form.constant)

    @property
    def width(self) -> int:
        return len(self.variables)


def _standard_form(model: Any) -> Any:
    """Pyomo's matrix form, or None where a constraint with no variable fails."""
    try:
        return LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException:
        return None
    except (PyomoException, ValueError) as error:
        raise InputError(f"the model is not a linear program: {error}") from None


def _matrix(form: Any, variables: list[Any]) -> Matrix:
    width = len(variables)
    integer = np.array([variable.is_integer() for variable in variables], dtype=bool)
    for column in np.flatnonzero(~integer):
        if not variables[column].is_continuous():
            raise InputError(f"variable {variables[column].name} is neither integer nor continuous")
    bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in variables], dtype=float).reshape(-1, 2)
    lower = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
    upper = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
    # GLPK refuses an integer variable with a fractional bound.
    lower, upper = (np.where(integer, np.ceil(lower - 1e-9), lower), np.where(integer, np.floor(upper + 1e-9), upper))
    impossible = Matrix(np.zeros(width), 0.0, csr_array((1, width)), np.ones(1), np.ones(1), lower, upper, integer)
    if form is None:
        return impossible

    unused = width - len(form.columns)
    side = np.array([row.bound_type for row in form.rows], dtype=int)
    rhs = np.asarray(form.rhs, dtype=float)
    matrix = replace(
        impossible,
        cost=np.concatenate([form.c.toarray().ravel(), np.zeros(unused)]),
        offset=float(form.c_offset[0]),
        rows=csr_array(hstack([form.A, csr_array((len(rhs), unused))], format="csr"), dtype=float),
        row_lower=np.where(side <= 0, rhs, -np.inf),
        row_upper=np.where(side >= 0, rhs, np.inf),
    )
    if not all(np.isfinite(numbers).all() for numbers in (matrix.cost, matrix.offset, matrix.rows.data, rhs)):
        raise InputError("the model has a coefficient that is not a finite number")
    return matrix


class CompiledCp(Compiled):
    """A CP-SAT model. Its families are the dictionaries of variables that the builder set on it."""

    payload: CpText

    def __init__(self, model: Any) -> None:
        from ortools.sat.python.cp_model import CpModel, IntVar

        if not isinstance(model, CpModel):
            raise InputError(f"a CP builder must return a CP-SAT CpModel, not {type(model).__name__}")
        if fault := model.validate():
            raise InputError(f"the CP model is invalid: {fault[:300]}")
        proto = model.proto
        if proto.has_floating_point_objective():
            self.sign = -1 if proto.floating_point_objective.maximize else 1
        else:
            self.sign = -1 if proto.has_objective() and proto.objective.scaling_factor < 0 else 1
        self.payload = CpText(str(proto), self.sign)
        self._width = len(proto.variables)
        self._families = {
            name: {index: variable.index for index, variable in family.items()}
            for name, family in vars(model).items()
            if isinstance(family, dict) and all(isinstance(variable, IntVar) for variable in family.values())
        }

    def columns(self, family: str) -> Mapping[Any, int] | None:
        return self._families.get(family)

    def family_names(self) -> Collection[str]:
        return self._families

    @property
    def width(self) -> int:
        return self._width
