"""The Pyomo model that our builders start from."""

from typing import Any

import pyomo.core as pyo
from pyomo.core.base.component import ComponentBase
from pyomo.core.base.constraint import IndexedConstraint

from flmodels.core.row_template import TemplateRows, keep_as_template

_HOOKS = ("linking", "notation", "separate")


class EditableModel(pyo.ConcreteModel):
    """A user may add a component under the name of one of its hooks. Pyomo would warn of that, or refuse it."""

    def __setattr__(self, name: str, value: Any) -> None:
        self._make_room(name, value)
        super().__setattr__(name, value)

    def add_component(self, name: str, val: Any) -> None:
        self._make_room(name, val)
        if val.__class__ is IndexedConstraint and _has_our_rule(val):
            keep_as_template(val, self)
        super().add_component(name, val)

    def del_component(self, name_or_object: Any) -> None:
        # A rule that has yet to run may need what is about to go.
        for rows in list(self.component_objects(pyo.Constraint, descend_into=False)):
            if isinstance(rows, TemplateRows):
                rows.build()
        super().del_component(name_or_object)

    def _make_room(self, name: str, value: Any) -> None:
        if name in _HOOKS and isinstance(value, ComponentBase) and self.component(name) is None:
            self.__dict__.pop(name, None)


def _has_our_rule(rows: Any) -> bool:
    """A user's rule may count its calls or draw numbers, so only Pyomo calls it."""
    function = getattr(rows.rule, "_fcn", None)
    return not rows.is_constructed() and str(getattr(function, "__module__", "")).startswith("flmodels.problems.")
