"""A compiled Pyomo model."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr.numeric_expr import NumericValue

from flmodels.core.arrays import Floats, Ints
from flmodels.core.errors import InputError
from flmodels.dispatch.model.compiled import Compiled, Figures
from flmodels.dispatch.model.hooks import function_on, goals_of, ranking_of, unused_hooks
from flmodels.dispatch.model.linear import Family, LinearModel, name_at
from flmodels.dispatch.model.matrix import Matrix
from flmodels.dispatch.model.mistakes import MISTAKES, as_number, cause_of
from flmodels.dispatch.model.rows import Rows
from flmodels.dispatch.model.separator import SEPARATED, Separator


class CompiledMip(Compiled):
    """`separate` is called besides the model's own."""

    payload: Matrix

    def __init__(self, model: Any, separate: Callable[[Any], Any] | None = None) -> None:
        if not isinstance(model, pyo.Model):
            raise InputError(f"a MIP builder must return a Pyomo ConcreteModel, not {type(model).__name__}")
        self.model, self.ranking, self.warnings = model, ranking_of(model), unused_hooks(model)
        self.linear = LinearModel(model, {f"goals[{name}]": model.goals[name] for name in self.ranking or ()})
        self.payload, self.sign = self.linear.matrix, self.linear.sign
        self.has_objective = self.linear.objective is not None
        if self.ranking and not self.has_objective:
            cost, offset = self.goal(self.ranking[0])
            self.payload = replace(self.payload, cost=cost, offset=offset)
        self.width = len(self.payload.cost)
        self.family_names = self._families = _families_on(model)
        hooks = [(function_on(block, "separate"), block) for block in model.block_data_objects(active=True)]
        if given := [(function, block) for function, block in (*hooks, (separate, model)) if function is not None]:
            self.separator = Separator(given, self.linear, self.load)

    def columns(self, family: str) -> Mapping[Any, int] | None:
        variables = self._families.get(family)
        if getattr(variables, "ctype", None) is not pyo.Var or variables is None:
            return None
        columns = self.linear.columns(np.fromiter(map(id, variables.values()), np.int64), family)
        return dict(zip(variables.keys(), columns.tolist(), strict=True))

    def family_values(self, family: str, vector: Floats) -> Mapping[Any, float]:
        if (columns := self.columns(family)) is not None:
            return dict(zip(columns, vector[list(columns.values())].tolist(), strict=True))
        self.load(vector)
        try:
            return {index: as_number(member) for index, member in self._families[family].items()}
        except MISTAKES as error:
            raise InputError(f"{family} cannot be evaluated: {cause_of(error)}") from None

    def by_name(self, vector: Floats) -> Figures:
        figures: Figures = {
            family.name: (family.indices, vector[family.places]) for family in self.linear.column_families
        }
        for name in self._families.keys() - figures.keys():
            if (columns := self.columns(name)) is not None:
                figures[name] = list(columns), vector[list(columns.values())]
        return figures

    def load(self, vector: Floats | None) -> None:
        values = [None] * self.width if vector is None else (vector + 0.0).tolist()
        for variable, value in zip(self.linear.variables, values, strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)

    def size(self) -> dict[str, Any]:
        rows = self.with_found_rows().rows
        return {"rows": rows.shape[0], "columns": self.width, "nonzeros": int(rows.nnz)}

    def separated_families(self, first: int) -> list[Family]:
        """One family for the rows that `separate` has given, if there are any."""
        name = SEPARATED if self.model.component(SEPARATED) is None else f"_{SEPARATED}"
        return [Family(None, first, range(1, len(self.separator) + 1), name)] if self.separator else []

    @property
    def constraint_families(self) -> list[Family]:
        """The constraints as the model declares them, and then those that `separate` has given."""
        declared = self.linear.declared
        return [*declared.families, *self.separated_families(len(declared.lower))]

    @property
    def constraint_count(self) -> int:
        return len(self.linear.declared.lower) + len(self.separator or ())

    @property
    def constraint_of_row(self) -> Ints:
        """For each row of `with_found_rows`."""
        declared = self.linear.declared
        return np.append(declared.source, np.arange(len(declared.lower), self.constraint_count))

    def row_name(self, row: int) -> str:
        if row < len(self.linear.matrix.row_lower):
            return name_at(self.linear.row_families, row)
        return "a constraint that was added for separate, an SOS or an earlier goal"

    def expressions_at(self, families: Mapping[str, Mapping[Any, float]]) -> Rows:
        """The rows that give these values to the families that are not variables."""
        equations = (
            member == values.get(index, 0.0)
            for name, values in families.items()
            if name in self._families and self.columns(name) is None
            for index, member in self._families[name].items()
            if isinstance(member, NumericValue) and not member.is_constant()
        )
        return self.linear.rows_of(equations, "start")

    def goal(self, name: Any) -> tuple[Floats, float]:
        """A member of the model's Expression `goals`, as a coefficient for each column and a constant."""
        if (goals := goals_of(self.model)) is None or name not in goals:
            raise InputError(
                f"to be solved in stages, the model needs an Expression goals[{name!r}];"
                " to solve it for its objective alone, set model.ranking = []"
            )
        return self.linear.row_of(goals[name].expr, goals[name].name)


def _families_on(model: Any) -> dict[str, Any]:
    """Its variables and Expressions, and the plain dictionaries of those that the builder set on it."""
    dictionaries = {
        name: family
        for name, family in vars(model).items()
        if isinstance(family, dict) and name[0] != "_" and any(isinstance(one, NumericValue) for one in family.values())
    }
    return dict(model.component_map((pyo.Var, pyo.Expression)).items()) | dictionaries
